"""Options that several commands share, and their translation into the library's arguments."""

import re
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import PurePath
from typing import Any, TypeAlias

import click

from ..algebra.numerals import in_ascii, trimmed
from ..algebra.scalars import read_number
from ..errors import InputError, show
from ..exact.density import Density
from ..machine import memory
from ..runtime.settings import Runtime

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

# The format that a user probably expects in an output file with each ending.
_ENDINGS = {
    **dict.fromkeys((".tsv", ".xls", ".xlsx"), "a spreadsheet"),  # which no --format writes
    ".csv": "csv",
    **dict.fromkeys((".m", ".wl"), "mathematica"),
    ".json": "json",
    ".tex": "latex",
}


def option(*flags: str, **settings: Any) -> Decorator:
    """`click.option`, but with a warning where a later value overrides an earlier one."""
    if settings.get("multiple") or settings.get("is_flag"):
        return click.option(*flags, **settings)
    if "default" in settings:
        settings["default"] = [settings["default"]]
    settings["callback"] = lambda _, parameter, values: last(values, parameter.opts[-1])
    return click.option(*flags, multiple=True, **settings)


def last(values: Sequence[str], flag: str) -> Any:
    """The value of an option that takes only one, with a warning if it was given several."""
    if len(set(values)) > 1:
        given = " and ".join(map(show, values))
        click.echo(f"Warning: {flag} takes one value, and has {given}; the last is used", err=True)
    return values[-1] if values else None


def choice(words: Sequence[str]) -> "click.Choice[str]":
    """The type of an option that takes one of `words`, in upper or lower case."""
    return click.Choice(words, case_sensitive=False)


def together(*options: Decorator) -> Decorator:
    """Several options as one decorator, in this order."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


hops = option("-k", required=True, metavar="K", help="The number of hops.")
resources = together(
    option("--threads", metavar="N", help="The most threads to use.  [default: one for each core]"),
    option(
        "--max-memory",
        metavar="SIZE",
        help="The most memory that a job may use, such as 8GB.  [default: 90% of what is free]",
    ),
)


def output(*formats: str) -> Decorator:
    """The options `--format` and `-o`. The first of `formats` is the default."""

    def with_a_look_at_the_ending(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def run(**given: Any) -> Any:
            source = click.get_current_context().get_parameter_source("form")
            writes = given["output"] and not given.get("dry_run")
            if writes and source is click.core.ParameterSource.DEFAULT:
                _warn_of_ending(given["output"], formats)
            return command(**given)

        return run

    return together(
        option(
            "--format",
            "form",
            type=choice(formats),
            default=formats[0],
            show_default=True,
            help="The format of the output.",
        ),
        option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write to FILE, not to standard output. A failed write leaves FILE as it was.",
        ),
        with_a_look_at_the_ending,
    )


def _warn_of_ending(output: str, formats: Sequence[str]) -> None:
    """Warn that the file gets the default format, if its ending suggests another format."""
    if (meant := _ENDINGS.get(PurePath(output).suffix.lower())) is None:
        return
    fix = f"add --format {meant}" if meant in formats else f"--format may be {', '.join(formats)}"
    click.echo(
        f"Warning: {show(output)} gets {formats[0]}, since --format chooses the format and the"
        f" file's ending does not; {fix}",
        err=True,
    )


running = together(
    resources,
    option(
        "--checkpoint",
        metavar="FOLDER",
        help="Save progress in FOLDER, and resume from what is saved there.",
    ),
    option(
        "--scheduler",
        metavar="ADDRESS",
        help="Compute on the Dask cluster with this scheduler, such as tcp://host:8786.",
    ),
    option(
        "--dry-run",
        is_flag=True,
        help="Print the time and the memory that the job would take, without running it.",
    ),
)


def rates(texts: Sequence[str], argument: str) -> str | Density | list[str | Density]:
    """The library's argument for the values of --lam or --density, which errors call `argument`.

    A single value is for all lenses, and several make a list with one for each lens. `poly:...` and
    `steps:...` become a `Density`, and other text is left for the library to read.
    """
    try:
        values = [_rate(text) for text in texts]
    except InputError as error:
        raise InputError(argument, error.problem) from None
    return values[0] if len(values) == 1 else values


def _rate(text: str) -> str | Density:
    prefix, *rest = re.split("[:：]", text, maxsplit=1)
    if not rest:
        return text
    kind, entries = in_ascii(prefix).lower(), [trimmed(x) for x in re.split("[,，]", rest[0])]
    if kind not in ("poly", "steps"):
        raise InputError("rate", f"{show(prefix)} is no kind of density; write poly: or steps:")
    if not entries[-1]:  # a comma at the end
        entries.pop()
    if not all(entries):
        raise InputError("rate", f"{show(text)} has an empty entry; write 0 there, or drop a comma")
    if kind == "poly":
        return Density(entries)
    if len(entries) < 3 or len(entries) % 2 == 0:
        raise InputError(
            "rate",
            f"{show(text)} does not run from an edge to an edge;"
            " write edge, density, edge, ..., like steps:0,2,0.75,5,3",
        )
    return Density.steps(entries[::2], entries[1::2])


def local_runtime(threads: Any, max_memory: str | None, checkpoint: str | None = None) -> Runtime:
    """The `Runtime` for these options. It shows progress only if standard error is a terminal."""
    size = None if max_memory is None else _bytes(max_memory)
    # A limit above the default holds for the whole command, so also while the answer is written. A
    # lower limit holds only for the job, since a refusal to write would lose finished work.
    if size is not None and size > memory.available():
        click.get_current_context().with_resource(memory.capped(size))
    return Runtime(threads, None, checkpoint, bool(sys.stderr and sys.stderr.isatty()), size)


def _bytes(text: str) -> int:
    """The number of bytes in a size such as 500MB or 8GiB."""
    parts = re.fullmatch(r"([0-9][0-9.e]*)\s*(?:([kmgt])(i?))?b?", in_ascii(text).lower())
    if parts is None:
        raise InputError("max_memory", f"{show(text)} is not a size; give one like 500MB or 8GiB")
    unit = (1024 if parts[3] else 1000) ** " kmgt".index(parts[2] or " ")
    return int((read_number(parts[1], "max_memory") * unit).floor())
