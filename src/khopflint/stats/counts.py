"""Arrays of counts, and of the points at which a law is asked, with no loss past 2^53.

Such an array holds floats while all its finite entries are below 2^53 in size, where a float holds
every integer. Otherwise it holds Python objects: exact numbers, and floats only for NaN and the
infinities.
"""

import math
import sys
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..algebra.scalars import exactly, nearest, read_number, to_fraction
from ..algebra.sequences import is_polynomial, read_floats, refuse_masked
from ..errors import InputError
from .floats import Floats

Counts: TypeAlias = NDArray[Any]

_EXACT = 2**53


def read_counts(x: Any, argument: str = "x") -> Counts:
    """Real numbers in an array of any shape. A large float is the decimal that it prints as."""
    if not _may_hold_fractions(x):
        floats: Floats = read_floats(x, argument)
        if _are_small(floats):
            return floats
    refuse_masked(x, argument)
    # An array keeps the width of its floats, and a list the integers that stand among floats.
    entries = np.asarray(x, None if hasattr(x, "dtype") else object)
    return _objects([_read_entry(entry, argument) for entry in entries.flat], entries.shape)


def packed(counts: Counts) -> Counts:
    """An array of whole numbers and floats that are not finite, in the form described above."""
    with suppress(OverflowError):
        if _are_small(floats := counts.astype(float)):
            return floats
    return _objects(listed(counts), counts.shape)


def floor(points: Counts) -> Counts:
    """The greatest whole numbers that are not above the points."""
    if points.dtype != object:
        return np.asarray(np.floor(points))
    return _objects([math.floor(x) if _is_finite(x) else x for x in points.flat], points.shape)


def offsets(points: Counts, origin: fmpq | int = 0) -> Floats:
    """The points less `origin`, as floats. They keep their sign, and stay finite if they are."""
    origin = fmpq(origin)
    if points.dtype != object and abs(origin) < _EXACT:
        leading = nearest(origin)
        return np.asarray(points - leading - nearest(origin - exactly(leading)))

    def offset(x: Any) -> float:
        largest = sys.float_info.max
        return min(max(nearest(fmpq(*x.as_integer_ratio()) - origin), -largest), largest)

    return np.reshape([offset(x) if _is_finite(x) else x for x in points.flat], points.shape)


def shifted(steps: NDArray[Any], origin: int) -> Counts:
    """`origin` plus each of these whole numbers."""
    if abs(origin) + int(np.abs(steps).max(initial=0)) < _EXACT:
        return np.asarray(steps + float(origin))
    return _objects([origin + int(step) for step in steps.flat], steps.shape)


def listed(counts: Counts) -> list[Any]:
    """Whole numbers as a flat list of `int`s, with floats for those that are not finite."""
    return [int(x) if _is_finite(x) else x for x in counts.ravel().tolist()]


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


def _are_small(floats: Floats) -> bool:
    return not (np.isfinite(floats) & (np.abs(floats) >= _EXACT)).any()


def _is_finite(x: Any) -> bool:
    return not isinstance(x, float) or math.isfinite(x)


def _objects(entries: list[Any], shape: tuple[int, ...]) -> Counts:
    return np.array(entries, object).reshape(shape)
