"""Converting results to SymPy expressions. SymPy is imported only when a conversion needs it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...errors import InputError, show
from ...machine.loading import import_extra
from ..names import normalised
from ..scalars import to_fraction
from .notation import Formula, ascii_name


def sympy_expression(formula: Formula, symbols: Sequence[Any]) -> Any:
    """The formula as a SymPy expression, without its chamber, using any `symbols` given."""
    return _sympy_sum(formula, _symbols_for(formula.names, symbols))


def sympy_cases(cases: Sequence[Formula], symbols: Sequence[Any]) -> Any:
    """A SymPy `Piecewise`. All cases have the same names, and each has one chain as its chamber."""
    sympy = import_extra("sympy", "sympy")
    names = cases[0].names
    matched = _symbols_for(names, symbols)
    rows = []
    for case in cases:
        links = [
            matched[names.index(x)] if isinstance(x, str) else sympy.Rational(to_fraction(x))
            for x in case.chains[0]
        ]
        condition = sympy.And(*(a < b if case.strict else a <= b for a, b in pairwise(links)))
        rows.append((_sympy_sum(case, matched), condition))
    return sympy.Piecewise(*rows)


def _sympy_sum(formula: Formula, symbols: Sequence[Any]) -> Any:
    sympy, terms = import_extra("sympy", "sympy"), formula.terms
    bases = formula.bases(
        symbols,
        lambda t, low: t - sympy.Rational(to_fraction(low)),
        lambda t, high: sympy.Rational(to_fraction(high)) - t,
    )
    powers = [
        {e: base**e for e in {exponents[i] for exponents, _ in terms}}
        for i, base in enumerate(bases)
    ]
    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(to_fraction(value)),
                *(power[e] for power, e in zip(powers, exponents, strict=True) if e),
            )
            for exponents, value in terms
        )
    )


def _symbols_for(names: Sequence[str], symbols: Sequence[Any]) -> list[Any]:
    """The SymPy symbol for each of `names`, from the user's `symbols`.

    If every symbol matches a different variable by its name, those matches are used, and the other
    variables get new symbols. Otherwise there must be one symbol for each variable, in order, and
    it is an error if a symbol's name matches only variables in other positions.
    """
    sympy = import_extra("sympy", "sympy")
    for symbol in symbols:
        if not isinstance(symbol, sympy.Symbol):
            raise InputError(
                "symbols", f"{show(symbol)} is not a symbol; give sympy.Symbol objects"
            )
    meant = [_named_by(symbol.name, names) for symbol in symbols]
    given = {own[0]: symbol for own, symbol in zip(meant, symbols, strict=True) if len(own) == 1}
    if len(given) == len(symbols):
        return [given.get(name, sympy.Symbol(str(name))) for name in names]
    if len(symbols) != len(names) or any(
        own and name not in own for own, name in zip(meant, names, strict=True)
    ):
        raise InputError(
            "symbols", f"give symbols named after some of {tuple(names)}, or one for each in order"
        )
    return list(symbols)


def _named_by(text: str, names: Sequence[str]) -> list[str]:
    """The variables that a symbol named `text` may mean.

    An exact match wins. Otherwise they are the names that read the same, as lam does for λ.
    """

    def as_read(name: str) -> str:
        return re.sub("lamb?da", "lam", re.sub(r"[\\{}_ ]", "", ascii_name(name)))

    text = normalised(text)
    return [text] if text in names else [name for name in names if as_read(name) == as_read(text)]
