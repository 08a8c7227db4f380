"""Results written in plain text and as Mathematica input, and what LaTeX shares with them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from flint import fmpq

from ..domain import Chain
from ..rings import Exponents

Terms = Sequence[tuple[Exponents, fmpq]]
Base = TypeVar("Base")

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
    " upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = {
    unicodedata.lookup(
        f"GREEK {'CAPITAL' if word.istitle() else 'SMALL'} LETTER {word.replace('mbd', 'md')}"
    ): word
    for word in _GREEK_WORDS.split()
}
"""The Greek letters that look like no Latin one, and their names."""


class Interval(NamedTuple):
    """The condition low <= name <= high."""

    name: str
    low: fmpq
    high: fmpq


class Formula(NamedTuple):
    """A polynomial as it is written, and where it holds.

    `omitted` is the number of further terms that an abbreviation has left out. If `strict`, the
    chains are written with < in place of <=.

    With an `interval` low <= t <= high, the terms are in Bernstein form. The exponent in the place
    of t then belongs to t - low, and each term has one more exponent at the end, for high - t.
    """

    terms: Terms
    names: Sequence[str]
    chains: Sequence[Chain]
    omitted: int = 0
    strict: bool = False
    interval: Interval | None = None

    def bases(
        self,
        variables: Sequence[Base],
        above: Callable[[Base, fmpq], Base],
        below: Callable[[Base, fmpq], Base],
    ) -> list[Base]:
        """The base of each exponent of a term, in the caller's notation.

        `variables` are the names in that notation. For the Bernstein form, `above(t, low)` must
        give t - low in that notation, and `below(t, high)` must give high - t.
        """
        bases = list(variables)
        if self.interval is not None:
            place = self.names.index(self.interval.name)
            bases.append(below(bases[place], self.interval.high))
            bases[place] = above(bases[place], self.interval.low)
        return bases

    def abbreviated(self, most_terms: int, most_bits: int) -> "Formula":
        """The formula cut to its first terms: at most `most_terms`, with `most_bits` in all."""
        shown = bits = 0
        for _, value in self.terms[:most_terms]:
            bits += value.p.bit_length() + value.q.bit_length()
            shown += bits <= most_bits
        return self._replace(terms=self.terms[:shown], omitted=len(self.terms) - shown)


@dataclass(frozen=True)
class Notation:
    """How powers, products, quotients and `<=` are written."""

    power: str
    times: str
    over: Callable[[str, str], str]
    at_most: str

    def factors(self, exponents: Exponents, names: Sequence[str]) -> list[str]:
        """The powers in a monomial."""
        return [
            name if e == 1 else self.power.format(name, e)
            for name, e in zip(names, exponents, strict=True)
            if e
        ]

    def summands(self, formula: Formula, names: Sequence[str]) -> Iterator[str]:
        """Each term with its sign: `-x`, `+ y`, `- z`."""
        for i, (exponents, value) in enumerate(formula.terms):
            factors = self.factors(exponents, names)
            top = abs(value.p)
            if top != 1 or not factors:
                factors.insert(0, str(top))
            body = self.times.join(factors)
            sign = ("- " if i else "-") if value.p < 0 else ("+ " if i else "")
            yield sign + (body if value.q == 1 else self.over(body, str(value.q)))
        if not formula.terms and not formula.omitted:
            yield "0"

    def conditions(self, formula: Formula, spelling: dict[str, str]) -> list[str]:
        """The text of each chain of inequalities, with the names written as in `spelling`."""
        relation = " < " if formula.strict else self.at_most
        return [
            relation.join(spelling[x] if isinstance(x, str) else str(x) for x in chain)
            for chain in formula.chains
        ]


_PLAIN = Notation("{}**{}", "*", "{}/{}".format, " <= ")
_MATHEMATICA = Notation("{}^{}", "*", "{}/{}".format, " <= ")


def plain(formula: Formula) -> str:
    """The formula in Python syntax, followed by its chamber."""
    text = " ".join(_PLAIN.summands(formula, formula.names))
    if formula.omitted:
        text = f"{text + ' + ' if text else ''}... ({omission(formula.omitted)})"
    conditions = _PLAIN.conditions(formula, {name: name for name in formula.names})
    return f"{text}  for {' and '.join(conditions)}" if conditions else text


def mathematica(formula: Formula) -> str:
    """The formula as Mathematica input, in a `ConditionalExpression` if it has a chamber."""
    text, condition = _mathematica_case(formula)
    return f"ConditionalExpression[{text}, {condition}]" if condition else text


def mathematica_cases(cases: Sequence[Formula]) -> str:
    """The cases as a Mathematica `Piecewise`.

    Where no case applies it is `Indeterminate`, since Mathematica's default of 0 would be wrong.
    """
    rows = ", ".join("{{{}, {}}}".format(*_mathematica_case(case)) for case in cases)
    return f"Piecewise[{{{rows}}}, Indeterminate]"


def spell(names: Sequence[str], rule: Callable[[str], str], mark: str) -> dict[str, str]:
    """Map each name to its spelling `rule(name)`.

    If that spelling is already taken, the format string `mark` is applied until it is unique.
    """
    spelling: dict[str, str] = {}
    taken = set()
    for name in names:
        text = rule(name)
        while text in taken:
            text = mark.format(text)
        spelling[name] = text
        taken.add(text)
    return spelling


def ascii_name(name: str) -> str:
    """A name in ASCII: Greek letters by name, others by code point.

    >>> ascii_name("τ1"), ascii_name("é")
    ('tau1', 'u00e9')
    """
    return "".join(c if c.isascii() else GREEK.get(c, f"u{ord(c):04x}") for c in name)


def omission(count: int) -> str:
    """The words that stand for terms left out."""
    return f"{count:,} {'term' if count == 1 else 'terms'} not shown"


def _mathematica_case(formula: Formula) -> tuple[str, str]:
    """The polynomial and its condition as Mathematica input. The condition may be empty."""
    spelling = spell(formula.names, _mathematica_name, "{}$")
    bases = formula.bases(
        list(spelling.values()),
        lambda t, low: f"({t} {'-' if low > 0 else '+'} {abs(low)})" if low else t,
        lambda t, high: f"({high} - {t})",
    )
    text = " ".join(_MATHEMATICA.summands(formula, bases))
    return text, " && ".join(_MATHEMATICA.conditions(formula, spelling))


def _mathematica_name(name: str) -> str:
    # `_` would make a pattern, and Mathematica's own symbols (E, I, N, Pi) are capitalised.
    text = "".join(c if c.isascii() else _mathematica_letter(c) for c in name.replace("_", "$"))
    reserved = name in ("π", *"CDEIKNO") or re.fullmatch(r"[A-Z_][A-Za-z].*", name)
    return f"{text}$" if reserved else text


def _mathematica_letter(letter: str) -> str:
    code = ord(letter)
    return f"\\:{code:04x}" if code <= 0xFFFF else f"\\|{code:06x}"
