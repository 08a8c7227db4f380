"""Results handed to SymPy and NumPy, which load only here."""

import re
from collections.abc import Sequence
from itertools import pairwise
from operator import methodcaller
from typing import Any

from flint import fmpq, fmpq_poly

from ..errors import InputError, show
from ..loading import import_extra
from .domain import Domain, outside
from .names import by_variable, normalised
from .notation import Formula, Terms, ascii_name
from .scalars import scalar_bits, to_fraction
from .sequences import read_floats
from .sizes import require_terms
from .storage import Pieces

_BLOCK = 1 << 16  # terms times points in one NumPy operation


def sympy_expression(terms: Terms, names: Sequence[str], symbols: Sequence[Any]) -> Any:
    """The sum of `terms`, in `symbols` where given."""
    return _sympy_sum(terms, _symbols_for(names, symbols))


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
        rows.append((_sympy_sum(case.terms, matched), condition))
    return sympy.Piecewise(*rows)


def _sympy_sum(terms: Terms, symbols: Sequence[Any]) -> Any:
    sympy = import_extra("sympy", "sympy")
    powers = [
        {e: symbol**e for e in {exponents[i] for exponents, _ in terms}}
        for i, symbol in enumerate(symbols)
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


class _Function:
    """A float function of arrays, called by name. It is pickled as the result that it came from."""

    def __init__(
        self, source: object, names: Sequence[str], needed: Sequence[str], domain: Domain
    ) -> None:
        self._source, self._names, self._needed, self._domain = source, names, needed, domain

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("to_numpy"), (self._source,)

    def __repr__(self) -> str:
        return f"<function of {', '.join(self._names) or 'no variable'}>"

    def __call__(self, /, **values: Any) -> Any:
        import numpy as np

        values = by_variable(values, self._names, self._needed)
        arrays = {name: read_floats(value, name) for name, value in values.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError as error:
            raise InputError(", ".join(arrays), "give arrays of shapes that broadcast") from error
        _check_domain(arrays, self._domain)
        flat = {name: np.broadcast_to(arrays[name], shape).ravel() for name in self._needed}
        result = np.zeros(shape).ravel()
        self._fill(result, flat)
        return result.reshape(shape)[()]

    def _fill(self, result: Any, points: dict[str, Any]) -> None:
        raise NotImplementedError


class PolynomialFunction(_Function):
    """The sum of `terms`.

    Every factor is carried as a mantissa and a binary exponent, so only the final value has
    to lie in the range of a float.
    """

    def __init__(self, source: object, terms: Terms, names: Sequence[str], domain: Domain) -> None:
        import numpy as np

        split = [_mantissa_exponent(value) for _, value in terms]
        self._mantissas = np.array([mantissa for mantissa, _ in split])[:, None]
        self._scales = np.array([scale for _, scale in split], dtype=np.int64)[:, None]
        table = np.array([key for key, _ in terms], dtype=np.int64).reshape(len(terms), len(names))
        self._columns = {
            name: np.unique(column, return_inverse=True)
            for name, column in zip(names, table.T, strict=True)
            if column.any()
        }
        super().__init__(source, names, list(self._columns), domain)

    def _fill(self, result: Any, points: dict[str, Any]) -> None:
        count = len(self._mantissas)
        step = _BLOCK // max(count, 1) + 1
        for start in range(0, result.size if count else 0, step):
            part = slice(start, start + step)
            result[part] = self._block({name: array[part] for name, array in points.items()})

    def _block(self, points: dict[str, Any]) -> Any:
        import numpy as np

        mantissa, scale = self._mantissas, self._scales
        for name, (degrees, row) in self._columns.items():
            factor, shift = _powers(points[name], degrees)
            mantissa, carry = np.frexp(mantissa * factor[row])
            scale = scale + shift[row] + carry
        top = np.where(mantissa == 0, -(1 << 60), scale).max(axis=0)
        total = np.ldexp(mantissa, np.clip(scale - top, -2000, 0).astype(np.intc)).sum(axis=0)
        return np.ldexp(total, np.clip(top, -3000, 3000).astype(np.intc))


class PiecewiseFunction(_Function):
    """The pieces, each in the Bernstein basis of its interval.

    In powers of t, the terms of a piece far from 0 cancel so heavily that floats keep no digit.
    With u = t - low and v = high - t, neither of which is negative, it is Σ b_j u^j v^(D - j),
    and for moments and cumulants of counts these terms hardly cancel.
    """

    def __init__(self, source: object, stored: Pieces, pieces: Sequence[Terms]) -> None:
        self._stored = stored
        self._knots = read_floats([to_fraction(knot) for knot in stored.knots], "knots")
        names, place = stored.variables, stored.variables.index(stored.distance)
        self._pieces = [
            PolynomialFunction(None, _bernstein(terms, place, *ends), (*names, _V), Domain())
            for terms, ends in zip(pieces, pairwise(stored.knots), strict=True)
        ]
        used = {stored.distance}.union(*(piece._needed for piece in self._pieces))
        needed = [name for name in names if name in used]
        super().__init__(source, names, needed, Domain(stored.nonnegative))

    def _fill(self, result: Any, points: dict[str, Any]) -> None:
        import numpy as np

        stored, knots = self._stored, self._knots
        t = points[stored.distance]
        index = np.searchsorted(knots, t) - 1
        if self._pieces:
            index[t == knots[0]] = 0
        past = t > knots[-1]
        if (index < 0).any() or (stored.beyond is None and past.any()):
            raise stored.outside("a value")
        result[:] = np.where(past, float(to_fraction(stored.beyond or fmpq(0))), np.nan)
        for i, piece in enumerate(self._pieces):
            inside = index == i
            local = {name: array[inside] for name, array in points.items()}
            local |= {stored.distance: t[inside] - knots[i], _V: knots[i + 1] - t[inside]}
            values = np.zeros(inside.sum())
            piece._fill(values, local)
            result[inside] = values


_V = "(high - t)"  # no variable has this name


def _bernstein(terms: Terms, place: int, low: fmpq, high: fmpq) -> Terms:
    """`terms` with powers of u for those of the variable at `place`, and powers of v last."""
    rows: dict[tuple[int, ...], dict[int, fmpq]] = {}
    for exponents, value in terms:
        rows.setdefault(exponents[:place] + exponents[place + 1 :], {})[exponents[place]] = value
    result = []
    for others, row in rows.items():
        degree, length = max(row), high - low
        bits = degree * (2 + scalar_bits(low) + scalar_bits(length))
        require_terms("this function", degree + 1, len(others), bits)
        in_t = fmpq_poly([row.get(e, 0) for e in range(degree + 1)])
        # With x = u / length, Σ a_j x^j = x^D Σ a_j (1 + v/u)^(D - j).
        in_x = in_t(fmpq_poly([low, length])).coeffs()
        in_ratio = fmpq_poly(in_x[::-1])(fmpq_poly([1, 1])) / length**degree
        for j, value in enumerate(in_ratio.coeffs()):
            if value:
                result.append(((*others[:place], degree - j, *others[place:], j), value))
    return result


def _check_domain(arrays: dict[str, Any], domain: Domain) -> None:
    for name in sorted(domain.nonnegative & arrays.keys()):
        if (arrays[name] < 0).any():
            raise InputError(name, "a value is negative; give numbers that are 0 or more")
    for chain in domain.chains:
        known = [
            (x, arrays[x] if isinstance(x, str) else read_floats(to_fraction(x), "chamber"))
            for x in chain
            if not isinstance(x, str) or x in arrays
        ]
        for (left, low), (right, high) in pairwise(known):
            if (low > high).any():
                raise outside(str(left if isinstance(left, str) else right), chain)


def _mantissa_exponent(value: fmpq) -> tuple[float, int]:
    top, bottom = int(value.p), int(value.q)
    scale = top.bit_length() - bottom.bit_length()
    return (top << max(-scale, 0)) / (bottom << max(scale, 0)), scale


def _powers(x: Any, degrees: Any) -> tuple[Any, Any]:
    """Mantissas and exponents of x ** degree, a row for each degree."""
    import numpy as np

    base, base_scale = np.frexp(x)
    base_scale = base_scale.astype(np.int64)
    mantissa, scale = 1.0, 0
    rest = degrees[:, None]
    while rest.any():
        # A mantissa is at least 1/2, so its 512th power is still a normal float.
        rest, digit = np.divmod(rest, 512)
        mantissa, carry = np.frexp(mantissa * base**digit)
        scale = scale + base_scale * digit + carry
        base, carry = np.frexp(base**512)
        base_scale = base_scale * 512 + carry
    return mantissa, scale
