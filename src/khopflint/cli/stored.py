"""The command that evaluates or reformats a stored result."""

import re
import sys
from pathlib import Path

import click

from ..algebra.names import read_name
from ..algebra.piecewise import PiecewisePolynomial
from ..algebra.tables import Result, from_json
from ..errors import InputError, show
from ..machine import memory
from . import options
from .output import FORMATS, deliver, destination, lines

_LOADED = 5  # about the bytes of memory that a byte of stored JSON takes while it is read


@click.command("eval")
@click.argument("file")
@options.option(
    "--set",
    "pairs",
    multiple=True,
    metavar="NAME=VALUE",
    help="Replace the variable NAME by a number or by a new name. Repeat it for other variables.",
)
@options.option("--tau", multiple=True, metavar="VALUE", help="Short for --set tau=VALUE.")
@options.option("--lam", multiple=True, metavar="VALUE", help="Short for --set lam=VALUE.")
@options.option(
    "--distance",
    multiple=True,
    metavar="VALUE",
    help="Set the distance of a piecewise result, whatever its variable is called.",
)
@options.output(*FORMATS)
def evaluate(
    file: str,
    pairs: tuple[str, ...],
    tau: tuple[str, ...],
    lam: tuple[str, ...],
    distance: tuple[str, ...],
    form: str,
    output: str | None,
) -> None:
    """Evaluate or reformat a stored result.

    FILE holds a moment or a cumulant, or a table of them, as written with --format json. Give - to
    read it from standard input.

    \b
    Examples:
      khopflint cumulant -k 4 -n 8 --all --format json -o c.json
      khopflint eval c.json --tau 1/2 --lam 400
      khopflint eval c.json --set lam=1 --format latex
    """
    path, stored = destination(output), _load(file)
    results = stored if isinstance(stored, list) else [stored]
    short = [("--tau", "tau", x) for x in tau] + [("--lam", "lam", x) for x in lam]
    short += [("--distance", _distance_name(results), x) for x in distance]
    values: dict[str, str] = {}
    flags: dict[str, str] = {}  # the flag that set each name, for error messages
    for flag, name, value in (*map(_read_pair, pairs), *short):
        if name in values:
            other = "" if flags[name] == flag else f" by {flags[name]}"
            raise InputError(
                flag,
                f"it is given twice, as {show(values[name])}{other} and as {show(value)};"
                " give one value, and run eval again for the other",
            )
        values[name], flags[name] = value, flag
    # A name need not occur in every row of a table. A name that occurs in no row is still passed to
    # `subs`, which raises the error for it.
    known = {name for result in results for name in result.variables}
    try:
        answers = [
            p.subs(**{x: v for x, v in values.items() if x in p.variables or x not in known})
            for p in results
        ]
    except InputError as error:
        raise InputError(flags.get(error.argument, error.argument), error.problem) from None
    deliver(path, lines(answers if isinstance(stored, list) else answers[0], form))


def _read_pair(pair: str) -> tuple[str, str, str]:
    """Split NAME=VALUE into "--set NAME" for error messages, the name, and the value."""
    typed, *value = re.split("[=＝]", pair, maxsplit=1)
    if not value:
        raise InputError("pairs", f"{show(pair)} has no value; write NAME=VALUE, like lam=2")
    return f"--set {typed.strip()}", read_name(typed, "pairs"), value[0]


def _distance_name(results: list[Result]) -> str:
    """The name of the distance variable, on which all piecewise `results` must agree."""
    names = {p._stored.distance for p in results if isinstance(p, PiecewisePolynomial)}
    if len(names) != 1:
        raise InputError("distance", "the file has no one variable for it; use --set NAME=VALUE")
    return names.pop()


def _load(file: str) -> Result | list[Result]:
    if file == "-" and sys.stdin is None:
        raise InputError("FILE", "standard input is closed; give a file")
    try:
        if file != "-":
            memory.require(_LOADED * Path(file).stat().st_size, "reading this file")
        return from_json(sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes())
    except OSError as error:
        raise InputError(
            "FILE", f"cannot read {file!r}: {error.strerror}; check the path"
        ) from None
    except InputError as error:
        raise InputError("standard input" if file == "-" else file, error.problem) from None
