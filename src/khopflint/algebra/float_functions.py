"""Results as vectorised float functions, with a relative error below 1e-12.

A sum of terms is first taken in floats, together with a bound on its error. If the base x_i of a
power is known within the relative error δ_i, and ε is the unit roundoff, that bound is

    Σ_terms |term| (Σ_i e_i δ_i + c ε),

where the e_i are the term's exponents, and c counts the roundings in one term and in the sum. Where
the terms cancel, the bound is large against the sum, and that point is evaluated exactly.

An argument means the exact binary value of its float, not the decimal that it prints as. There is
one exception. When a polynomial on an interval is summed in floats in its Bernstein form (see
formats/bernstein.py), the float nearest to an end of the interval means that end. A point that is
evaluated exactly does not get this exception.

NumPy is loaded only when such a function is made.
"""

from collections.abc import Sequence
from itertools import pairwise
from operator import methodcaller
from typing import Any

from flint import fmpq, fmpq_mpoly

from ..errors import InputError
from .domain import Domain, outside
from .evaluation import evaluate
from .formats.bernstein import in_bernstein_form
from .formats.notation import Formula
from .names import by_variable
from .parts import Pieces
from .scalars import exactly, nearest, to_fraction
from .sequences import read_floats
from .sizes import degrees_of

_TOLERANCE = 1e-12
_ROUNDOFF = 2.0**-53
_CHUNK = 1 << 16  # the number of terms times the number of points in one NumPy operation

# The most roundings that a term meets in a sum. A sum of more terms than this is taken pairwise.
_SUM_ROUNDINGS = 40
_POWER_ROUNDINGS = 10  # the most roundings in one power
# `_powers` builds a high power from rounded 512th powers. Their rounding has the same effect as a
# relative error of _BASE_ERROR in the base.
_BASE_ERROR = _POWER_ROUNDINGS * _ROUNDOFF / 512

_Points = dict[str, Any]
"""Flat arrays of floats, all of one length, by name."""


class FloatFunction:
    """The function that `to_numpy` returns. It takes a float or an array for each variable by name.

    Its pickle holds `source`, the result that it came from, and calls `to_numpy` on that again.
    """

    def __init__(
        self, source: object, names: Sequence[str], domain: Domain, values: "Sum | Cases"
    ) -> None:
        self._source, self._names, self._domain, self._values = source, names, domain, values

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("to_numpy"), (self._source,)

    def __repr__(self) -> str:
        return f"<function of {', '.join(self._names) or 'no variable'}>"

    def __call__(self, /, **values: Any) -> Any:
        import numpy as np

        needed = self._values.needed
        values = by_variable(values, self._names, needed)
        with np.errstate(all="ignore"):  # whatever the caller has set
            arrays = {name: read_floats(value, name) for name, value in values.items()}
            try:
                shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
            except ValueError as error:
                problem = "give arrays of shapes that broadcast"
                raise InputError(", ".join(arrays), problem) from error
            _check_domain(arrays, self._domain)
            flat = {name: np.broadcast_to(arrays[name], shape).ravel() for name in needed}
            return self._values.at(flat, int(np.prod(shape))).reshape(shape)[()]


class Sum:
    """The float evaluator of one polynomial.

    The terms of `formula` are summed in floats. `poly` is the same polynomial in FLINT, for the
    points that must be evaluated exactly. The attribute `needed` lists the variables that occur.

    Every factor is carried as a mantissa and a binary exponent, so only the final value has
    to lie in the range of a float.
    """

    def __init__(self, formula: Formula, poly: fmpq_mpoly) -> None:
        import numpy as np

        self._poly, self._names, self._degrees = poly, formula.names, degrees_of(poly)
        self.needed = [x for x, degree in zip(self._names, self._degrees, strict=True) if degree]
        # The Bernstein form has a term for every power, so a sparse polynomial is left as it is.
        dense = max(self._degrees, default=0) <= 4 * len(formula.terms)
        if dense and any(value < 0 for _, value in formula.terms):
            formula = in_bernstein_form(formula)
        self._interval, terms = formula.interval, formula.terms
        split = [_mantissa_exponent(value) for _, value in terms]
        self._mantissas = np.array([mantissa for mantissa, _ in split])[:, None]
        self._scales = np.array([scale for _, scale in split], dtype=np.int64)[:, None]
        bases = len(self._names) + (self._interval is not None)
        table = np.array([key for key, _ in terms], dtype=np.int64).reshape(len(terms), bases).T
        self._columns = {
            i: np.unique(column, return_inverse=True)
            for i, column in enumerate(table)
            if column.any()
        }
        self._exponents = table[list(self._columns)].astype(float)

    def at(self, points: _Points, size: int) -> Any:
        """The polynomial's values at `points`, whose arrays have the length `size`."""
        import numpy as np

        result, count = np.zeros(size), len(self._mantissas)
        step = _CHUNK // max(count, 1) + 1
        for start in range(0, size if count else 0, step):
            chunk = {name: points[name][start : start + step] for name in self.needed}
            result[start : start + step], doubtful = self._in_floats(chunk)
            for i in np.flatnonzero(doubtful):
                result[start + i] = self._exactly({name: x[i] for name, x in chunk.items()})
        return result

    def _in_floats(self, points: _Points) -> tuple[Any, Any]:
        """The sums in floats at `points`, and a mask of those whose error may pass `_TOLERANCE`."""
        import numpy as np

        mantissa, scale, errors = self._mantissas, self._scales, []
        for i, (degrees, row) in self._columns.items():
            base, error = self._base(i, points)
            factor, shift = _powers(base, degrees)
            mantissa, carry = np.frexp(mantissa * factor[row])
            scale = scale + shift[row] + carry
            errors.append(error)
        top = np.where(mantissa == 0, -(1 << 60), scale).max(axis=0)
        terms = np.ldexp(mantissa, np.clip(scale - top, -2000, 0).astype(np.intc))
        # NumPy adds pairwise only along the axis that is contiguous in memory.
        total = (np.asfortranarray(terms) if len(terms) > _SUM_ROUNDINGS else terms).sum(axis=0)
        sizes = np.abs(terms)
        bound = (_SUM_ROUNDINGS + _POWER_ROUNDINGS * len(errors)) * _ROUNDOFF * sizes.sum(axis=0)
        for error, weighted in zip(errors, self._exponents @ sizes, strict=True):
            bound += error * weighted
        top, size = np.clip(top, -3000, 3000).astype(np.intc), np.abs(total)
        # A value that is surely beyond the range of floats needs no digits. At an infinite or NaN
        # argument the comparisons are false, so the float result is kept there too.
        in_range = (np.ldexp(size - bound, top) < np.inf) & (np.ldexp(size + bound, top) > 0)
        return np.ldexp(total, top), (bound > _TOLERANCE * size) & in_range

    def _base(self, i: int, points: _Points) -> tuple[Any, Any]:
        """The base of the i-th exponent in a term, and a bound on its relative error.

        The base is variable i, except in the Bernstein form on low <= t <= high. There t - low
        takes the place of t, and high - t is the base of one more exponent at the end.
        """
        import numpy as np

        interval, last = self._interval, i == len(self._names)
        if interval is None or not (last or self._names[i] == interval.name):
            return points[self._names[i]], _BASE_ERROR
        t, end = points[interval.name], interval.high if last else interval.low
        rounded = nearest(end)
        gap = rounded - t if last else t - rounded
        rounding = abs(nearest(end - exactly(rounded)))
        # The float that is nearest to an end of the interval stands for that end.
        return gap, np.where(gap == 0, 0, rounding / np.abs(gap)) + _ROUNDOFF + _BASE_ERROR

    def _exactly(self, point: dict[str, float]) -> float:
        """The value at one point, computed in rationals and then rounded to the nearest float."""
        values = [exactly(point.get(name, 0.0)) for name in self._names]
        return nearest(evaluate(self._poly, self._degrees, values))


class Cases:
    """The float evaluator of a piecewise result.

    `pieces` has a `Sum` for each piece, and then a `Sum` for the polynomial past the last knot, if
    the result has that polynomial.
    """

    def __init__(self, stored: Pieces, pieces: Sequence[Sum]) -> None:
        self._stored, self._pieces = stored, pieces
        self._knots = read_floats([to_fraction(knot) for knot in stored.knots], "knots")
        used = {stored.distance}.union(*(piece.needed for piece in pieces))
        self.needed = [name for name in stored.variables if name in used]

    def at(self, points: _Points, size: int) -> Any:
        """The value of the right piece at each of `points`, whose arrays have the length `size`."""
        import numpy as np

        stored, knots = self._stored, self._knots
        t = points[stored.distance]
        index: Any = np.searchsorted(knots, t) - 1
        if stored.polys:
            index[t == knots[0]] = 0
        if (index < 0).any() or (stored.beyond is None and (t > knots[-1]).any()):
            raise stored.outside("a value")
        result = np.full(size, np.nan)
        for i, piece in enumerate(self._pieces):
            inside = (index == i) & ~np.isnan(t)
            local = {name: array[inside] for name, array in points.items()}
            result[inside] = piece.at(local, int(inside.sum()))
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
    """A float m and an integer e with value ≈ m · 2^e, even for a value past the floats' range."""
    top, bottom = int(value.p), int(value.q)
    scale = top.bit_length() - bottom.bit_length()
    return (top << max(-scale, 0)) / (bottom << max(scale, 0)), scale


def _powers(x: Any, degrees: Any) -> tuple[Any, Any]:
    """The mantissas and binary exponents of x ** degree, with a row for each of `degrees`.

    A degree is taken one digit at a time in base 512, so that no step overflows or underflows.
    """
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
