"""`HopCount.tail`: its argument, and its result."""

from collections.abc import Iterator
from math import inf, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from ..algebra.scalars import exactly, read_number
from ..algebra.sequences import is_sequence, read_floats
from .summary import Summary


class Tail(NamedTuple):
    """A probability, which lies from `low` to `high`. For several points each field is an array.

    `method` is "law" for the true law, "bounds" for proven bounds, or "simulation", whose interval
    holds with a probability of at least 99%. Where a method finds no positive lower limit, as with
    no hit in a sample, `value` is the upper limit.
    """

    value: Any
    low: Any
    high: Any
    method: Any


def tails(summary: Summary, x: Any) -> Tail:
    """P(σ >= x). One point is read exactly, since counts go past the integers that floats hold."""
    if not is_sequence(x) and not isinstance(x, (float, np.floating, np.ndarray)):
        return _at_least(summary, int(read_number(x, "x", signed=True).ceil()))
    points = read_floats(x, "x")
    if not points.ndim:
        return _at_float(summary, float(points))
    distinct, index = np.unique(np.ceil(points.ravel()), return_inverse=True)
    rows = [_at_float(summary, point) for point in distinct]
    columns: Iterator[Any] = (
        np.array([row[i] for row in rows], kind)
        for i, kind in enumerate((float, float, float, str))
    )
    return Tail(*(column[index].reshape(points.shape) for column in columns))


def _at_float(summary: Summary, x: float) -> Tail:
    if isnan(x) or abs(x) == inf:
        value = nan if isnan(x) else float(x < 0)
        return Tail(value, value, value, "law")
    return _at_least(summary, int(exactly(x).ceil()))


def _at_least(summary: Summary, least: int) -> Tail:
    figure = summary.tail(least)
    value, low, high = map(float, figure[:3])
    return Tail(
        value if low else high, low, high, "law" if figure.method == "exact" else figure.method
    )
