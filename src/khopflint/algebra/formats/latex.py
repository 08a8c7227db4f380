"""Results in LaTeX with amsmath, broken into rows that fit the text block of the article class.

TeX breaks neither a display nor a fraction, so the rows are made here. Widths are counted in
digits, which are half an em wide in any size of Computer Modern.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import starmap
from math import inf
from typing import NamedTuple

from flint import fmpq

from ..numerals import in_digits
from .notation import GREEK, Formula, Notation, ascii_name, omission, spell

# The width of a row, and the rows on a page. At 12 pt the text block is 65 digits wide, of which a
# label such as `\kappa_{100} =` takes 7. At 10 pt it holds 21 rows of fractions.
_ROW = 58
_PAGE = 21
# amsmath holds a whole align* in TeX's memory, which has room for only a few thousand rows.
_ROWS_PER_ALIGN = 500

_SIGN = 3  # the width of a +, with the space around it and around a fraction
_INDENT = 4  # the width of \qquad
_WIDTHS = dict.fromkeys("{}^_ ", 0.0) | dict.fromkeys("0123456789/'", 1.0)
_WIDTHS |= dict.fromkeys("abcdefghijklnopqrstuvxyz", 1.2) | dict.fromkeys("<MW", 2.7)
_WIDE = 1.8  # the width of any other character, such as m, w and most capitals

_QUAD = "\\quad "
_NEXT_ROW = " \\\\\n"
_NEXT_CASE = " \\\\[1.5ex]\n"
_NOTATION = Notation("{}^{{{}}}", " ", "\\frac{{{}}}{{{}}}".format, " \\le ")
_WORDS = {word: f"\\{word}" for word in GREEK.values()} | {"lam": "\\lambda"}
_LETTERS = (
    {letter: f"\\{word}" for letter, word in GREEK.items()}
    | {x: f"\\mathrm{{{y}}}" for x, y in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)}
    | {"ς": "\\varsigma", "ħ": "\\hbar"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c",
        ["grave", "acute", "hat", "tilde", "bar", "breve", "dot", "ddot", "mathring", "check"],
        strict=True,
    )
)


class _Box(NamedTuple):
    """Text inside which a row is never broken.

    An `inner` box continues a term or a chain of inequalities, and is indented if it starts a row.
    """

    text: str
    width: float
    inner: bool = False


class Layout:
    """The rows of one formula, or of the `cases` of a piecewise result.

    If `display` is true, the rows make a display for text mode, which can break across pages.
    Otherwise they make one expression for math mode, which cannot.
    """

    def __init__(
        self, formulas: Sequence[Formula], *, cases: bool = False, display: bool = False
    ) -> None:
        self._cases, self._display = cases, display
        # In math mode a term longer than a page cannot fit however it is broken, so it stays whole.
        longest = inf if display else _ROW * _PAGE
        self._parts = [_boxes(formula, longest) for formula in formulas]
        self._rows = [_fill([*terms, *conditions]) for terms, conditions in self._parts]

    @property
    def fits_a_page(self) -> bool:
        """Whether the rows fit on one page, with no term wider than a row."""
        whole = all(box.width <= _ROW for terms, _ in self._parts for box in terms)
        gaps = len(self._rows) // 3  # the gaps after three cases add up to the height of a row
        return whole and sum(map(len, self._rows)) + gaps <= _PAGE

    def text(self, label: str = "") -> str:
        """The LaTeX source. In a display with a `label`, each case starts with `label =`."""
        start = f"{label} = " if label else ""
        if not self._cases and len(rows := self._rows[0]) == 1:
            return f"\\[ {start}{rows[0]} \\]" if self._display else rows[0]
        if self._cases and not self._display and self._fits_two_columns():
            return _environment("cases", _NEXT_CASE.join(starmap(_in_two_columns, self._parts)))
        head = f"{start}{{}}& " if label else "& "
        rows = [
            ("& " if i else head) + row + (_NEXT_ROW if i + 1 < len(case) else _NEXT_CASE)
            for case in self._rows
            for i, row in enumerate(case)
        ]
        if self._display:
            chunks = (
                _joined(rows[i : i + _ROWS_PER_ALIGN], start)
                for i in range(0, len(rows), _ROWS_PER_ALIGN)
            )
            body = "\n".join(_environment("align*", chunk) for chunk in chunks)
            return f"\\begingroup\\allowdisplaybreaks\n{body}\n\\endgroup"
        box = _environment("aligned", _joined(rows, start))
        return f"\\left\\{{{box}\\right." if self._cases else box

    def _fits_two_columns(self) -> bool:
        """Whether the widest polynomial and the widest condition fit side by side in one row."""
        columns = zip(*self._parts, strict=True)
        return (
            sum(max(sum(x.width for x in entry) for entry in column) for column in columns) <= _ROW
        )


def _environment(name: str, body: str) -> str:
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


def _joined(rows: list[str], start: str) -> str:
    """Join rows that each end in a line break, and drop the last break.

    `start` is the text `label = ` that opens each case. If the first row is in the middle of a
    case, an invisible copy of `start` keeps these rows aligned with the earlier ones.
    """
    text = "".join(rows).removesuffix(_NEXT_ROW).removesuffix(_NEXT_CASE)
    return f"\\phantom{{{start}{{}}}}{text}" if start and text.startswith("&") else text


def _in_two_columns(terms: list[_Box], conditions: list[_Box]) -> str:
    left, right = (" ".join(box.text for box in entry) for entry in (terms, conditions))
    return f"\\displaystyle {left} & {right.removeprefix(_QUAD)}"


def _boxes(formula: Formula, longest: float) -> tuple[list[_Box], list[_Box]]:
    """The boxes of the polynomial, and the boxes of its conditions.

    A term that is wider than a row is broken into several boxes, unless it is wider than `longest`.
    """
    spelling = spell(formula.names, _name, "{{{}'}}")
    names = list(spelling.values())
    boxes = []
    summands = _NOTATION.summands(formula, names)
    for text, (exponents, value) in zip(summands, formula.terms, strict=False):
        factors = _NOTATION.factors(exponents, names)
        above = _digits(value.p.bit_length()) + sum(map(_width, factors))
        width = _SIGN + max(above, _digits(value.q.bit_length()))
        if not _ROW < width <= longest:
            boxes.append(_Box(text, width))
        else:
            boxes += _broken(value, factors, first=not boxes)
    if formula.omitted:
        text = f"{'+ ' if boxes else ''}\\cdots \\text{{ ({omission(formula.omitted)})}}"
        boxes.append(_Box(text, _width(text)))
    conditions = []
    for chain in _NOTATION.conditions(formula, spelling):
        whole = f"{_QUAD}\\text{{for }} {chain}"
        links = [whole] if _width(whole) <= _ROW else re.split(r" (?=\\le )", whole)
        conditions += [_Box(link, _width(link), i > 0) for i, link in enumerate(links)]
    return boxes or [_Box("0", 1)], conditions


def _broken(value: fmpq, factors: list[str], first: bool) -> Iterator[_Box]:
    """The boxes of a term that is wider than a row, written as `numerator x y / denominator`."""
    yield from _digit_rows("- " if value < 0 else "" if first else "+ ", str(abs(value.p)), False)
    for factor in factors:
        yield _Box(f"\\, {factor}", 0.4 + _width(factor), True)
    if value.q != 1:
        yield from _digit_rows("\\big/ ", str(value.q), True)


def _digit_rows(sign: str, digits: str, inner: bool) -> Iterator[_Box]:
    """The digits of a long integer after `sign`, cut into boxes that each fit in a row.

    As in Mathematica and Maple, a backslash says that the number goes on in the next row.
    """
    length = _ROW - _INDENT - _SIGN - 1
    for start in range(0, len(digits), length):
        text = ("" if start else sign) + digits[start : start + length]
        if start + length < len(digits):
            yield _Box(f"{text}\\backslash", _ROW, inner or start > 0)
        else:
            yield _Box(text, _SIGN + len(digits) - start, inner or start > 0)


def _fill(boxes: Sequence[_Box]) -> list[str]:
    """Pack the boxes into rows in order, starting a new row whenever the next box does not fit."""
    rows: list[list[str]] = []
    room = 0.0
    for box in boxes:
        if box.width > room:
            rows.append(["\\qquad"] if box.inner else [])
            room = _ROW - _INDENT * box.inner
        rows[-1].append(box.text)
        room -= box.width
    return [" ".join(row) for row in rows]


def _digits(bits: int) -> int:
    """An upper bound on the decimal digits of an integer of `bits` bits."""
    return in_digits(bits) + 1


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    """An upper estimate of the width of `text`. Exponents and indices count at full size."""
    text = re.sub(r"\\(mathit|mathrm|text)\b", "", text).replace("\\le ", "<")
    letters = re.sub(r"\\[a-z]+", "x", re.sub(r"\\([A-Z][a-z]*|quad)", "X", text))
    return sum(_WIDTHS.get(letter, _WIDE) for letter in letters)


def _name(name: str) -> str:
    """A variable's name in LaTeX. Final digits, or what follows a single `_`, are a subscript."""
    parts = re.fullmatch(r"([^_]*[^_0-9])(?:_([^_]+)|([0-9]+))", name)
    if parts is None:
        return _word(name)
    index = parts[2] or parts[3]
    below = index if index.isascii() and index.isdigit() else _word(index)
    return f"{_word(parts[1])}_{{{below}}}"


def _word(word: str) -> str:
    """A name or a subscript in LaTeX: tau is `\\tau`, and Δt is `{\\Delta t}`.

    A word that does not name a Greek letter is cut into *runs*. A run is a stretch of ASCII, or any
    other single letter with its accents.
    """
    if word in _WORDS:
        return _WORDS[word]
    runs = re.findall(r"[\x00-\x7f]+(?![\u0300-\u036f])|.[\u0300-\u036f]*", word)
    text = " ".join(map(_run, runs))
    return text if len(runs) == 1 else f"{{{text}}}"


def _run(run: str) -> str:
    """One run of a word in LaTeX: a known letter with its accents, or else ASCII in italics."""
    letter, *marks = list(unicodedata.normalize("NFD", run))
    known = letter in _LETTERS or (letter.isascii() and letter.isalnum())
    if not known or not all(mark in _ACCENTS for mark in marks):
        return "\\mathit{" + ascii_name(run).replace("_", "\\_") + "}"
    text = _LETTERS.get(letter, letter)
    for mark in marks:
        text = f"\\{_ACCENTS[mark]}{{{text}}}"
    return text
