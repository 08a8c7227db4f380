"""Arrays of counts, and of the points at which a law is evaluated, that stay exact past 2^53.

Such an array has the type `Counts`. It holds floats while all its finite entries are below 2^53 in
size, since a float holds every integer up to there. Otherwise it holds Python objects, each of
which is an exact number, a float below 2^53 in size, NaN or an infinity.
"""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..algebra.scalars import exactly, nearest, read_number, to_fmpq, to_fraction
from ..algebra.sequences import is_polynomial, read_floats, refuse_wrapped
from ..errors import InputError
from .floats import Floats

Counts: TypeAlias = NDArray[Any]

_EXACT, _LARGEST = 2**53, sys.float_info.max


def read_counts(x: Any, argument: str = "x") -> Counts:
    """Read an argument as `Counts` of any shape. A large float means the decimal it prints as."""
    refuse_wrapped(x, argument)
    if _may_hold_fractions(x):
        entries = np.asarray(x, object)
        counts, large = np.empty(entries.shape, object), np.ones(entries.shape, bool)
    else:
        floats: Floats = read_floats(x, argument)
        if not (large := _are_large(floats)).any():
            return floats
        # The large entries are read again from x. An array keeps its own type of float for that,
        # and a list becomes objects, so that integers among its floats are not rounded.
        counts = floats.astype(object)
        entries = np.asarray(x, None if hasattr(x, "dtype") else object)
    counts[large] = [_read_entry(entry, argument) for entry in entries[large]]
    return counts


def packed(counts: Counts) -> Counts:
    """An array of whole numbers, NaN and infinities, as floats if they fit and else as `int`s."""
    with suppress(OverflowError):
        if not _are_large(floats := counts.astype(float)).any():
            return floats
    return _objects(listed(counts), counts.shape)


def handed_back(counts: Counts) -> Any:
    """`packed` counts in the form that a user gets.

    An array with no axes becomes a scalar, and an array of objects becomes 64-bit integers if all
    its entries fit.
    """
    counts = packed(counts)
    if counts.dtype == object and counts.ndim:
        with suppress(OverflowError, ValueError):  # too large, infinite or NaN
            return counts.astype(np.int64)
    return counts[()]


def floor(points: Counts) -> Counts:
    """The greatest whole numbers that are not above the points."""
    whole: Counts = _by_kind(points, np.floor, math.floor, object)
    return whole


def offsets(points: Counts, origin: fmpq | int = 0) -> Floats:
    """The points minus `origin`, as floats.

    Each difference keeps its sign unless it underflows, and a finite difference stays finite.
    """

    def finite(x: fmpq) -> float:
        return min(max(nearest(x), -_LARGEST), _LARGEST)

    leading = finite(fmpq(origin))
    rest = finite(origin - exactly(leading)) if abs(leading) < _LARGEST else 0.0
    result: Floats = _by_kind(
        points, lambda x: x - leading - rest, lambda x: finite(to_fmpq(x) - origin), float
    )
    return result


def shifted(steps: NDArray[Any], origin: int) -> Counts:
    """`origin` plus each of these whole numbers."""
    if abs(origin) + int(np.abs(steps).max(initial=0)) < _EXACT:
        return np.asarray(steps + float(origin))
    return _objects([origin + int(step) for step in steps.flat], steps.shape)


def listed(counts: Counts) -> list[Any]:
    """Whole numbers as a flat list of `int`s, with floats for those that are not finite."""
    return [int(x) if _is_finite(x) else x for x in counts.ravel().tolist()]


def distinct(counts: Counts) -> tuple[list[Any], NDArray[np.intp]]:
    """The distinct entries, as `listed` gives them, and each entry's index in that list."""
    if counts.dtype != object:
        values, places = np.unique(counts.ravel(), return_inverse=True)
        return listed(values), places
    found: dict[Any, int] = {}
    places = np.array([found.setdefault(x, len(found)) for x in listed(counts)], np.intp)
    return list(found), places


def _may_hold_fractions(x: Any) -> bool:
    """Whether NumPy finds text or Python objects in `x`.

    For an invalid `x` that NumPy cannot convert this is False, so that `read_floats` reports it.
    """
    try:
        return x is not None and not is_polynomial(x) and np.asarray(x).dtype.kind in "OU"
    except (TypeError, ValueError):
        return False


def _read_entry(entry: Any, argument: str) -> Any:
    try:
        return to_fraction(read_number(entry, argument, signed=True))
    except InputError:  # NaN, an infinity, or a number like SymPy's √2 that converts to a float
        value = read_floats([entry], argument).item()
        return to_fraction(exactly(value)) if math.isfinite(value) else value


def _are_large(floats: Floats) -> Any:
    return np.asarray(np.isfinite(floats) & (np.abs(floats) >= _EXACT))


def _by_kind(
    points: Counts, on_floats: Callable[[Floats], Any], on_exact: Callable[[Any], Any], kind: type
) -> Any:
    """Apply `on_floats` to all the floats at once, and `on_exact` to each exact number."""
    if points.dtype != object:
        return np.asarray(on_floats(points))
    plain = np.reshape([isinstance(x, float) for x in points.flat], points.shape).astype(bool)
    result: Any = np.empty(points.shape, kind)
    result[plain] = on_floats(points[plain].astype(float))
    result[~plain] = [on_exact(x) for x in points[~plain]]
    return result


def _is_finite(x: Any) -> bool:
    return not isinstance(x, float) or math.isfinite(x)


def _objects(entries: list[Any], shape: tuple[int, ...]) -> Counts:
    return np.array(entries, object).reshape(shape)
