"""Results handed to SymPy, which loads only here."""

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
    """The formula without its chamber, in `symbols` where given."""
    return _sympy_sum(formula, _symbols_for(formula.names, symbols))


def sympy_cases(cases: Sequence[Formula], symbols: Sequence[Any]) -> Any:
    """A `Piecewise` of formulas in the same names, each with one chain."""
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
    """A symbol for each name: by name if all can be, else in order unless a name says otherwise."""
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
    """The variable of that name, or else those that a reader would take it for: lam for λ."""

    def as_read(name: str) -> str:
        return re.sub("lamb?da", "lam", re.sub(r"[\\{}_ ]", "", ascii_name(name)))

    text = normalised(text)
    return [text] if text in names else [name for name in names if as_read(name) == as_read(text)]
