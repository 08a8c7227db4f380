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

_RISK = (1 - CONFIDENCE) / 2  # the probability that an interval misses on one given side
# A sample that lacks the rare large counts gives both a low cumulant and a low standard error. So
# the margin on the side of the long tail is multiplied by this factor. `bench/road.py intervals`
# measures the coverage that this gives.
_SKEW = 2


class Statistic(NamedTuple):
    """A value, an interval that holds the true value, and the method that gave them.

    The interval of a simulation holds with a confidence of 99%, and any other holds surely. `value`
    is NaN if there is no estimate. The interval then has no upper end.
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
    """A statistic whose value has no error apart from rounding."""
    return Statistic(value, value, value, "exact")


def proportion(hits: int, size: int) -> Statistic:
    """The probability of an event seen in `hits` of `size` graphs, with a Clopper–Pearson interval.

    If there is no hit, the value is the upper end of the interval.

    >>> print("{:.4f} {:.4f} {:.4f}".format(*proportion(10, 100)))
    0.1000 0.0382 0.2020
    """
    low = float(betaincinv(hits, size - hits + 1, _RISK)) if hits else 0.0
    high = float(betaincinv(hits + 1, size - hits, 1 - _RISK)) if hits < size else 1.0
    return Statistic(hits / size if hits else high, low, high, "simulation")


def sample_quantile(ordered: NDArray[Any], q: float) -> Statistic:
    """The q-quantile of a sorted sample, with an interval that is valid for any distribution.

    The ends of the interval are two order statistics, or 0 and infinity if the sample is too small.
    """
    size = len(ordered)
    # ordered[i] is above the true quantile only if at most i samples are at or below that quantile.
    at_most = bdtr(np.arange(size), size, q)
    low, high = np.searchsorted(at_most, [_RISK, 1 - _RISK])
    return Statistic(
        Fraction(int(ordered[max(int(np.ceil(q * size)) - 1, 0)])),
        Fraction(int(ordered[low - 1]) if low else 0),
        Fraction(int(ordered[high])) if high < size else inf,
        "simulation",
    )


def sample_cumulant(samples: NDArray[Any], n: int) -> Statistic | None:
    """A sample's mean, variance, skewness or excess kurtosis (n = 1 to 4), with its interval.

    The interval is approximate, and comes from the jackknife. If `largest_share` is above
    `LARGE_SHARE`, the interval has no upper end, and for a negative skewness no lower end either.
    If a few graphs dominate the sample, the value is also NaN. The result is None if the sample
    gives no finite value with a positive, finite error, as when all its counts are equal.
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
    # Every excess kurtosis is at least -2. Without an estimate, that limit alone says nothing, so
    # the lower end is reported as not known.
    if n == 4 and low == -2 and isnan(estimate):
        low = -inf
    return Statistic(estimate, low, value + wide, "simulation")
