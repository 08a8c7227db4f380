"""Statistics with their errors, and the 99% intervals that a sample gives."""

from decimal import Decimal
from fractions import Fraction
from math import inf, isfinite, isnan, nan
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, betaincinv, ndtri

from .sample_statistics import LARGE_SHARE, is_dominant, largest_share, measure

CONFIDENCE = 0.99

Value: TypeAlias = Fraction | Decimal | float | int
Method: TypeAlias = Literal["exact", "law", "bounds", "simulation"]

_RISK = (1 - CONFIDENCE) / 2  # on each side
# A sample's cumulant errs low, and its standard error with it. So the margin above is doubled.
# `bench/road.py intervals` measures the coverage that this gives.
_SKEW = 2


class Statistic(NamedTuple):
    """A value, and an interval that holds the truth: surely, or for a simulation with 99%.

    `value` is NaN if there is no estimate. The interval then has no upper end.
    """

    value: Value
    low: Value
    high: Value
    method: Method

    @property
    def estimated(self) -> bool:
        """Whether there is a value."""
        return not (isinstance(self.value, float) and isnan(self.value))


def exact(value: Value) -> Statistic:
    """A figure that is at most rounded."""
    return Statistic(value, value, value, "exact")


def proportion(hits: int, size: int) -> Statistic:
    """A probability, with the interval of Clopper and Pearson. With no hit it is the upper limit.

    >>> print("{:.4f} {:.4f} {:.4f}".format(*proportion(10, 100)))
    0.1000 0.0382 0.2020
    """
    low = float(betaincinv(hits, size - hits + 1, _RISK)) if hits else 0.0
    high = float(betaincinv(hits + 1, size - hits, 1 - _RISK)) if hits < size else 1.0
    return Statistic(hits / size if hits else high, low, high, "simulation")


def sample_quantile(ordered: NDArray[Any], q: float) -> Statistic:
    """The q-quantile, between two order statistics that hold it for any distribution."""
    size = len(ordered)
    # The i-th from 0 is above the quantile only if at most i samples are not.
    at_most = bdtr(np.arange(size), size, q)
    low, high = np.searchsorted(at_most, [_RISK, 1 - _RISK])
    return Statistic(
        Fraction(int(ordered[max(int(np.ceil(q * size)) - 1, 0)])),
        Fraction(int(ordered[low - 1]) if low else 0),
        Fraction(int(ordered[high])) if high < size else inf,
        "simulation",
    )


def sample_cumulant(samples: NDArray[Any], n: int) -> Statistic | None:
    """The mean, variance, skewness or excess kurtosis (n = 1 to 4); None if the sample has none.

    The interval is approximate, and comes from the jackknife. Where one graph has a large share, it
    is open on the side of the long tail. Where a few graphs dominate, there is no estimate either.
    """
    value, error = measure(samples, "cumulant" if n < 3 else "standardised", n)
    if not (isfinite(value) and 0 < error < inf):
        return None
    margin = float(ndtri(1 - _RISK)) * error
    share = largest_share(samples, n)
    wide = inf if share > LARGE_SHARE else _SKEW * margin
    estimate = nan if is_dominant(share, len(samples), n) else value
    if n == 3 and value < 0:  # with a fixed number of nodes, the long tail may be the lower one
        return Statistic(
            estimate, value - wide, inf if wide == inf else value + margin, "simulation"
        )
    # By Markov's inequality, a sample's mean or variance is rarely 1/_RISK times the true one.
    low = max(value - margin, (_RISK * value, _RISK * value, -inf, -2.0)[n - 1])
    # No excess kurtosis is below -2, so that limit without an estimate is reported as "not known".
    if n == 4 and low == -2 and isnan(estimate):
        low = -inf
    return Statistic(estimate, low, value + wide, "simulation")
