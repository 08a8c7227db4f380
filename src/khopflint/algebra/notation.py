"""Polynomials written for people: plain text, LaTeX and Mathematica input."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq

from .domain import Chain
from .rings import Exponents

Terms = Sequence[tuple[Exponents, fmpq]]

_GREEK = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "pi",
    "rho",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
    "Gamma",
    "Delta",
    "Theta",
    "Lambda",
    "Xi",
    "Pi",
    "Sigma",
    "Upsilon",
    "Phi",
    "Psi",
    "Omega",
]
_LATEX_WORDS = {word: f"\\{word}" for word in _GREEK} | {"lam": "\\lambda"}
_LATEX_LETTERS = {
    unicodedata.lookup(
        f"GREEK {'CAPITAL' if word.istitle() else 'SMALL'} LETTER {word.replace('mbd', 'md')}"
    ): f"\\{word}"
    for word in _GREEK
}
_LATEX_WIDTH = 64  # characters as printed; that fills a line of the article class


@dataclass(frozen=True)
class _Notation:
    power: str
    times: str
    over: Callable[[str, str], str]
    at_most: str

    def summands(self, terms: Terms, names: Sequence[str]) -> Iterator[str]:
        """Each term with its sign: `-x`, `+ y`, `- z`."""
        for i, (exponents, value) in enumerate(terms):
            factors = [
                name if e == 1 else self.power.format(name, e)
                for name, e in zip(names, exponents, strict=True)
                if e
            ]
            top = abs(value.p)
            if top != 1 or not factors:
                factors.insert(0, str(top))
            body = self.times.join(factors)
            sign = ("- " if i else "-") if value.p < 0 else ("+ " if i else "")
            yield sign + (body if value.q == 1 else self.over(body, str(value.q)))
        if not terms:
            yield "0"

    def conditions(self, chains: Iterable[Chain], spelling: dict[str, str]) -> list[str]:
        return [
            self.at_most.join(spelling[x] if isinstance(x, str) else str(x) for x in chain)
            for chain in chains
        ]


_PLAIN = _Notation("{}**{}", "*", "{}/{}".format, " <= ")
_MATHEMATICA = _Notation("{}^{}", "*", "{}/{}".format, " <= ")
_LATEX = _Notation("{}^{{{}}}", " ", "\\frac{{{}}}{{{}}}".format, " \\le ")


def plain(terms: Terms, names: Sequence[str], chains: Iterable[Chain], omitted: int = 0) -> str:
    """Python syntax, followed by the chamber; `omitted` terms are said to follow."""
    text = " ".join(_PLAIN.summands(terms, names))
    if omitted:
        text = f"{text + ' + ' if terms else ''}... ({_omission(omitted)})"
    conditions = _PLAIN.conditions(chains, dict(zip(names, names, strict=True)))
    return f"{text}  for {' and '.join(conditions)}" if conditions else text


def mathematica(terms: Terms, names: Sequence[str], chains: Iterable[Chain]) -> str:
    """Input form; a chamber makes it a `ConditionalExpression`."""
    spelling = spell(names, _mathematica_name, "{}$")
    text = " ".join(_MATHEMATICA.summands(terms, list(spelling.values())))
    conditions = _MATHEMATICA.conditions(chains, spelling)
    return f"ConditionalExpression[{text}, {' && '.join(conditions)}]" if conditions else text


def latex(terms: Terms, names: Sequence[str], chains: Iterable[Chain], omitted: int = 0) -> str:
    """Math-mode LaTeX; what is too long for a line is broken in amsmath's `aligned`."""
    spelling = spell(names, _latex_name, "{{{}'}}")
    pieces = list(_LATEX.summands(terms, list(spelling.values()))) if terms or not omitted else []
    if omitted:
        pieces.append(f"{'+ ' if terms else ''}\\cdots \\text{{ ({_omission(omitted)})}}")
    pieces += [f"\\quad \\text{{for }} {text}" for text in _LATEX.conditions(chains, spelling)]
    lines: list[list[str]] = [[]]
    used = 0
    for piece in pieces:
        width = _printed_width(piece)
        if lines[-1] and used + width > _LATEX_WIDTH:
            lines.append([])
            used = 0
        lines[-1].append(piece)
        used += width
    if len(lines) == 1:
        return " ".join(pieces)
    body = " \\\\\n".join(f"& {' '.join(line)}" for line in lines)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


def spell(names: Sequence[str], rule: Callable[[str], str], mark: str) -> dict[str, str]:
    """Each name by `rule`; where two would look alike, the later one is marked."""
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
    return "".join(c if c.isascii() else _LATEX_LETTERS.get(c, f" u{ord(c):04x}")[1:] for c in name)


def _omission(count: int) -> str:
    return f"{count:,} {'term' if count == 1 else 'terms'} not shown"


def _printed_width(piece: str) -> int:
    rows = piece.replace("\\frac", "").split("}{")
    return 2 + max(len(re.sub(r"[{}^_ ]", "", re.sub(r"\\[a-zA-Z]+", "x", row))) for row in rows)


def _latex_name(name: str) -> str:
    parts = re.fullmatch(r"([^_]*[^_0-9])(?:_([^_]+)|([0-9]+))", name)
    if parts is None:
        return _latex_word(name)
    index = parts[2] or parts[3]
    below = index if index.isascii() and index.isdigit() else _latex_word(index)
    return f"{_latex_word(parts[1])}_{{{below}}}"


def _latex_word(word: str) -> str:
    text = ascii_name(word)
    if text in _LATEX_WORDS or (len(text) == 1 and text != "_"):
        return _LATEX_WORDS.get(text, text)
    return "\\mathit{" + text.replace("_", "\\_") + "}"


def _mathematica_name(name: str) -> str:
    # `_` would make a pattern, and Mathematica's own symbols (E, I, N, Pi) are capitalised.
    text = "".join(c if c.isascii() else _mathematica_letter(c) for c in name.replace("_", "$"))
    reserved = name in ("π", *"CDEIKNO") or re.fullmatch(r"[A-Z_][A-Za-z].*", name)
    return f"{text}$" if reserved else text


def _mathematica_letter(letter: str) -> str:
    code = ord(letter)
    return f"\\:{code:04x}" if code <= 0xFFFF else f"\\|{code:06x}"
