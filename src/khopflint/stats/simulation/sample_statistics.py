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
"""From this `largest_share` on, a sample gives no upper limit; see `bench/road.py intervals`."""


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

    The error is the jackknife's, leaving out one of 200 groups at a time.
    """
    with np.errstate(all="ignore"):
        # Counts may differ only in digits that their floats would lose, so the least is taken off.
        least = 0 if quantity == "moment" else int(samples.min())
        x = as_floats(samples - least if least else samples)
        # In units of a power of two, which rounds nothing, the powers stay in the range of a float.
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
    """The share of one graph in the sum of the n-th powers of the deviations; NaN if all are 0."""
    with np.errstate(all="ignore"):
        x = as_floats(samples - samples.min())
        sizes = np.abs(x - x.mean())
        return float(1 / ((sizes / sizes.max()) ** n).sum())


def is_dominant(share: float, size: int, n: int) -> bool:
    """Whether this `largest_share` of order n is more than a sample of that size explains.

    A few graphs then dominate, and those that were not drawn may matter more. In a small sample one
    graph always has a large share, so it must also be three times that in a normal one, or a half.
    """
    if not share > LARGE_SHARE:
        return False
    normal = ndtri((np.arange(size) + 0.5) / size)  # evenly spaced quantiles
    return share > min(3 * largest_share(normal, n), 0.5)


def _jackknife(
    x: NDArray[Any], n: int, statistic: Callable[[dict[tuple[int, ...], Any]], Any]
) -> Measured:
    groups = min(_GROUPS, len(x))
    edges = np.arange(groups + 1) * len(x) // groups
    sums = {(r,): np.add.reduceat(x**r, edges[:-1]) for r in range(1, n + 1)}
    value = statistic({r: part.sum() / len(x) for r, part in sums.items()})
    rest = statistic(
        {r: (part.sum() - part) / (len(x) - np.diff(edges)) for r, part in sums.items()}
    )
    return Measured(float(value), float(np.std(rest) * (groups - 1) ** 0.5) if groups > 1 else nan)
