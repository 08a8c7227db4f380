"""Arrays of counts, and of the points at which a law is asked, with no loss past 2^53.

Such an array holds floats while all its finite entries are below 2^53 in size, where a float holds
every integer. Otherwise it holds Python objects: exact numbers, among which such small floats, NaN
and the infinities may stand.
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
from ..algebra.sequences import is_polynomial, read_floats, refuse_masked
from ..errors import InputError
from .floats import Floats

Counts: TypeAlias = NDArray[Any]

_EXACT, _LARGEST = 2**53, sys.float_info.max


def read_counts(x: Any, argument: str = "x") -> Counts:
    """Real numbers in an array of any shape. A large float is the decimal that it prints as."""
    if _may_hold_fractions(x):
        refuse_masked(x, argument)
        entries = np.asarray(x, object)
        counts, large = np.empty(entries.shape, object), np.ones(entries.shape, bool)
    else:
        floats: Floats = read_floats(x, argument)
        if not (large := _are_large(floats)).any():
            return floats
        # An array keeps the width of its floats, and a list the integers that stand among floats.
        counts = floats.astype(object)
        entries = np.asarray(x, None if hasattr(x, "dtype") else object)
    counts[large] = [_read_entry(entry, argument) for entry in entries[large]]
    return counts


def packed(counts: Counts) -> Counts:
    """An array of whole numbers and floats that are not finite, in the form described above."""
    with suppress(OverflowError):
        if not _are_large(floats := counts.astype(float)).any():
            return floats
    return _objects(listed(counts), counts.shape)


def handed_back(counts: Counts) -> Any:
    """As `packed`, but a scalar comes alone, and objects that all fit 64 bits come as such."""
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
    """The points less `origin`, as floats. They keep their sign, and stay finite if they are."""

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
    """The different entries as in `listed`, and the place among them of each entry in turn."""
    if counts.dtype != object:
        values, places = np.unique(counts.ravel(), return_inverse=True)
        return listed(values), places
    found: dict[Any, int] = {}
    places = np.array([found.setdefault(x, len(found)) for x in listed(counts)], np.intp)
    return list(found), places


def _may_hold_fractions(x: Any) -> bool:
    """Whether NumPy finds text or Python objects in `x`. If not, `read_floats` has the errors."""
    try:
        return x is not None and not is_polynomial(x) and np.asarray(x).dtype.kind in "OU"
    except (TypeError, ValueError):
        return False


def _read_entry(entry: Any, argument: str) -> Any:
    try:
        return to_fraction(read_number(entry, argument, signed=True))
    except InputError:  # NaN, an infinity, or what only has a float, like SymPy's square roots
        value = read_floats([entry], argument).item()
        return to_fraction(exactly(value)) if math.isfinite(value) else value


def _are_large(floats: Floats) -> Any:
    return np.asarray(np.isfinite(floats) & (np.abs(floats) >= _EXACT))


def _by_kind(
    points: Counts, on_floats: Callable[[Floats], Any], on_exact: Callable[[Any], Any], kind: type
) -> Any:
    """One function on all the floats at once, and another on each exact number."""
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
