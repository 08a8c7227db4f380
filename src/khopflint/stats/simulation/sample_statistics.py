"""Estimates from samples, with their standard errors."""

from collections.abc import Callable
from math import nan
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.special import ndtri

from ...algebra.conversion import logarithm
from ...algebra.scalars import nearest
from ..floats import Floats

_GROUPS = 200

LARGE_SHARE = 0.03
"""Above this `largest_share`, a sample gives no upper limit; see `bench/road.py intervals`."""


class Measured(NamedTuple):
    """An estimate and its standard error."""

    value: float
    error: float


def as_floats(samples: NDArray[Any]) -> Floats:
    """Counts of any size as floats."""
    if samples.dtype == object:
        return np.array([nearest(fmpq(count)) for count in samples])
    return samples.astype(float)


def measure(samples: NDArray[Any], quantity: str, n: int) -> Measured:
    """The sample's n-th "moment", "cumulant" or "standardised" cumulant.

    The standard error comes from the jackknife, which leaves out one of up to 200 groups at a time.
    """
    with np.errstate(all="ignore"):
        # Large counts may differ only in digits that floats would lose, so the least count is
        # subtracted first. That changes no cumulant but the mean.
        least = 0 if quantity == "moment" else int(samples.min())
        x = as_floats(samples - least if least else samples)
        # Dividing by a power of two rounds nothing, and keeps the n-th powers from overflowing.
        bits = int(np.frexp(np.abs(x).max())[1])
        x = np.ldexp(x, -bits)
        centre = 0.0 if quantity == "moment" else x.mean()

        def statistic(means: dict[tuple[int, ...], Any]) -> Any:
            if quantity == "moment":
                return means[n,]
            cumulants = logarithm(means)
            value = cumulants[n,] + centre * (n == 1)
            return value / cumulants[2,] ** (n / 2) if quantity == "standardised" else value

        scaled = _jackknife(x - centre, n, statistic)
        value, error = np.ldexp(scaled, 0 if quantity == "standardised" else n * bits).tolist()
        return Measured(value + nearest(fmpq(least)) if n == 1 else value, error)


def largest_share(samples: NDArray[Any], n: int) -> float:
    """The largest share that one graph has in Σ |count - mean|^n; NaN if all counts are equal."""
    with np.errstate(all="ignore"):
        x = as_floats(samples - samples.min())
        sizes = np.abs(x - x.mean())
        return float(1 / ((sizes / sizes.max()) ** n).sum())


def is_dominant(share: float, size: int, n: int) -> bool:
    """Whether a few graphs dominate a sample of this size, given its `largest_share` of order n.

    If they do, rare graphs that were not drawn may matter even more. The share must be above
    `LARGE_SHARE`. In a small sample some graph always has a large share, so the share must also be
    above a half, or above three times the largest share in a normal sample of the same size.
    """
    if not share > LARGE_SHARE:
        return False
    normal = ndtri((np.arange(size) + 0.5) / size)  # evenly spaced quantiles
    return share > min(3 * largest_share(normal, n), 0.5)


def _jackknife(
    x: NDArray[Any], n: int, statistic: Callable[[dict[tuple[int, ...], Any]], Any]
) -> Measured:
    """The value of `statistic` on the sample x, with the jackknife's standard error.

    `statistic` takes the means of x^p for p = 1 to n, under the keys (p,).
    """
    groups = min(_GROUPS, len(x))
    edges = np.arange(groups + 1) * len(x) // groups
    sums = {(p,): np.add.reduceat(x**p, edges[:-1]) for p in range(1, n + 1)}
    value = statistic({p: part.sum() / len(x) for p, part in sums.items()})
    rest = statistic(
        {p: (part.sum() - part) / (len(x) - np.diff(edges)) for p, part in sums.items()}
    )
    return Measured(float(value), float(np.std(rest) * (groups - 1) ** 0.5) if groups > 1 else nan)
