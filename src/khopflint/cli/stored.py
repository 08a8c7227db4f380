"""The command that evaluates or reformats a stored result."""

import sys
from pathlib import Path

import click

from .. import memory
from ..algebra.names import read_name
from ..algebra.polynomial import Polynomial
from ..algebra.tables import from_json
from ..errors import InputError, show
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
@options.output(*FORMATS)
def evaluate(
    file: str,
    pairs: tuple[str, ...],
    tau: tuple[str, ...],
    lam: tuple[str, ...],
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
    values: dict[str, str] = {}
    for pair in (*pairs, *(f"tau={x}" for x in tau), *(f"lam={x}" for x in lam)):
        name, equals, value = pair.partition("=")
        if not equals or read_name(name.strip(), "pairs") in values:
            raise InputError("pairs", f"{show(pair)} is no new NAME=VALUE; set each name once")
        values[read_name(name.strip(), "pairs")] = value
    path, stored = destination(output), _load(file)
    if isinstance(stored, Polynomial):
        deliver(path, lines(stored.subs(**values), form))
        return
    known = {name for result in stored for name in result.variables}
    own = [{x: v for x, v in values.items() if x in p.variables or x not in known} for p in stored]
    deliver(path, lines([p.subs(**v) for p, v in zip(stored, own, strict=True)], form))


def _load(file: str) -> Polynomial | list[Polynomial]:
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
