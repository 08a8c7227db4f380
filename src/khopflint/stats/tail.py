"""The result of `HopCount.tail`, for one number of routes or an array of them."""

from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from .counts import distinct, floor, read_counts
from .summary import Summary


class Tail(NamedTuple):  # numpydoc ignore=PR01
    """A tail probability with its error, as `HopCount.tail` gives it.

    It is a named tuple. For an array of counts, each field is an array of the same shape.

    Attributes
    ----------
    value : float
        The probability. Where the method finds no positive lower limit, as when no graph of a
        sample had enough routes, it is the upper limit.
    low, high : float
        The ends of an interval that holds the true probability.
    method : {"law", "bounds", "simulation"}
        Whether the value comes from the true law or an exact formula, from proven bounds, or from a
        simulation. The interval of a simulation holds with a probability of at least 99%.
    """

    value: Any
    low: Any
    high: Any
    method: Any


def tails(summary: Summary, x: Any) -> Tail:
    """P(σ >= x), for one point or an array of them."""
    points = read_counts(x)
    negatives, places = distinct(floor(np.negative(points.ravel())))  # ⌈x⌉ is -⌊-x⌋
    rows = [_at_least(summary, -negative) for negative in negatives]
    if not points.ndim:
        return rows[0]
    kinds = float, float, float, str
    columns: list[Any] = [np.array([row[i] for row in rows], x) for i, x in enumerate(kinds)]
    return Tail(*(column[places].reshape(points.shape) for column in columns))


def _at_least(summary: Summary, least: Any) -> Tail:
    if isinstance(least, float):  # NaN or infinite
        certain = nan if isnan(least) else float(least < 0)
        return Tail(certain, certain, certain, "law")
    statistic = summary.tail(least)
    value, low, high = map(float, statistic[:3])
    return Tail(
        value if low else high,
        low,
        high,
        "law" if statistic.method == "exact" else statistic.method,
    )
