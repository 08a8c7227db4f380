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
    "--set", "pairs", multiple=True, metavar="NAME=VALUE", help="A number or a new name."
)
@options.option("--tau", multiple=True, metavar="VALUE", help="Short for --set tau=VALUE.")
@options.option("--lam", multiple=True, metavar="VALUE", help="Short for --set lam=VALUE.")
@options.option("--distance", multiple=True, metavar="VALUE", help="For a piecewise result.")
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
    """Evaluate or reformat a stored result or table; FILE - is standard input.

    \b
    Examples:
      khopflint cumulant -k 4 -n 8 --all --format json -o c.json
      khopflint eval c.json --tau 1/2 --lam 400
      khopflint eval c.json --set lam=1 --format latex
    """
    path, stored = destination(output), _load(file)
    results = stored if isinstance(stored, list) else [stored]
    short = [("tau", tau), ("lam", lam), (_distance_name(results) if distance else "", distance)]
    values: dict[str, str] = {}
    for pair in (*pairs, *(f"{name}={x}" for name, given in short for x in given)):
        name, *value = re.split("[=＝]", pair, maxsplit=1)
        if not value or read_name(name, "pairs") in values:
            raise InputError("pairs", f"{show(pair)} is no new NAME=VALUE; set each name once")
        values[read_name(name, "pairs")] = value[0]
    # A name need not be in every row of a table; one that is in none gets its error from `subs`.
    known = {name for result in results for name in result.variables}
    answers = [
        p.subs(**{x: v for x, v in values.items() if x in p.variables or x not in known})
        for p in results
    ]
    deliver(path, lines(answers if isinstance(stored, list) else answers[0], form))


def _distance_name(results: list[Result]) -> str:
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
