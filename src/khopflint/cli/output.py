"""Where a command's answer goes, and how results are written."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..algebra.polynomial import Polynomial
from ..algebra.scalars import decimal_text, to_fmpq
from ..algebra.tables import Result, to_json
from ..errors import InputError, KhopflintError
from ..runtime.files import check_writable, replacing

FORMATS = ("text", "latex", "latex-display", "mathematica", "json")

# The LaTeX symbol that stands before each row of a table of this quantity.
_SYMBOLS = {"moment": "m", "cumulant": "\\kappa", "asymptotic_cumulant": "\\tilde\\kappa"}


def destination(output: str | None) -> Path | None:
    """The file of `-o`, checked before any work is done; None for standard output."""
    if output is None or output == "-":
        return None
    if output.endswith(("/", os.sep)):
        raise InputError("output", f"{output!r} names a folder; give a file")
    try:
        check_writable(Path(output))
    except OSError as error:
        raise InputError(
            "output", f"cannot write {output!r}: {error.strerror}; choose a file that you may write"
        ) from None
    return Path(output)


def deliver(path: Path | None, parts: Iterable[str | bytes]) -> None:
    """Write `parts` to `path`, or to standard output if it is None.

    Each string is written as a line in UTF-8, and bytes are written as they are.
    """
    chunks = (x if isinstance(x, bytes) else f"{x}\n".encode() for x in parts)
    if path is None:
        if sys.stdout is None:
            raise KhopflintError("standard output is closed; use -o FILE")
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
        return
    try:
        with replacing(path) as stream:
            stream.writelines(chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise KhopflintError(
            f"--output: cannot write {path}: {error.strerror}; make room, or choose another file"
        ) from None


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """A line of text for each row, with the entries padded so that the columns line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def lines(answer: Result | list[Result], form: str) -> Iterator[str]:
    """The text of one result or of a list of results, in `form`, which is one of `FORMATS`."""
    if form == "json":
        yield to_json(answer)
    elif not isinstance(answer, list):
        yield _written(answer, form)
    elif form == "mathematica":
        yield "{" + ",\n ".join(result.mathematica() for result in answer) + "}"
    else:
        for index, result in enumerate(answer):
            question = result.question or {}
            order = question["n"] if type(question.get("n")) is int else index
            if form == "text":
                head = f"{order}: "
                yield head + _written(result, form).replace("\n", "\n" + " " * len(head))
            else:
                quantity = str(question.get("quantity")).removeprefix("piecewise_")
                yield result._layout(True).text(f"{_SYMBOLS.get(quantity, 'p')}_{{{order}}}")


def _written(result: Result, form: str) -> str:
    """One result in any format but JSON.

    LaTeX that does not fit a page becomes a display. As text, a constant also gets its decimal
    value, unless that reads the same.
    """
    if form == "mathematica":
        return result.mathematica()
    if form == "latex" and (box := result._layout(False)).fits_a_page:
        return box.text()
    if form != "text":
        return result.latex(display=True)
    text = str(result)
    if not isinstance(result, Polynomial) or result.degree() > 0:
        return text
    decimal = decimal_text(value := to_fmpq(result()))
    return text if decimal == str(value) else f"{text}  ~ {decimal}"
