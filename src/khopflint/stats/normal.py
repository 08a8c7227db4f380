"""How far the standardised count (σ - mean) / std is from the normal law.

With F for its distribution function and Φ for the normal one, the Kolmogorov distance is
sup |F - Φ|, and the Wasserstein distance is ∫ |F - Φ|. φ is the normal density.
"""

from math import log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from ..algebra.scalars import to_fmpq
from ..errors import InputError
from ..exact.arguments import read_single
from ..exact.line import Line
from ..exact.quantities import answers
from ..runtime.settings import Runtime
from .approximations.expansions import normal_density
from .counts import offsets
from .floats import RELATIVE_ERROR, Floats, root
from .law.distributions import ACCURACY, Law
from .simulation.sample_statistics import as_floats

_RISK = 0.05  # the probability that a sample's Kolmogorov distance is off by more than its margin


class NormalDistance(NamedTuple):  # numpydoc ignore=PR01
    """The distances of a standardised count from the normal law, as a named tuple.

    `HopCount.normal_distance` returns this type.

    Attributes
    ----------
    kolmogorov : float
        The largest difference between the two distribution functions.
    wasserstein : float
        The area between the two distribution functions, in standard deviations of the count.
    kolmogorov_error, wasserstein_error : float
        How far each distance may be from the truth. For a sample this is a margin of about 95%.
    samples : int
        The number of graphs that were drawn, or 0 if the distances come from the true law.
    """

    kolmogorov: float
    wasserstein: float
    kolmogorov_error: float
    wasserstein_error: float
    samples: int


class NormalLimit(NamedTuple):  # numpydoc ignore=PR01
    """The constants C with which the distances from the normal law fall like C / √(λτ).

    `HopCount.normal_limit` returns this named tuple. λτ is the mean number of nodes in a lens,
    averaged over the lenses if their densities differ.

    Attributes
    ----------
    kolmogorov, wasserstein : float
        The constant for each of the two distances in a `NormalDistance`.
    """

    kolmogorov: float
    wasserstein: float


def from_law(law: Law, mean: fmpq, deviation: float) -> NormalDistance:
    """The distances of a true law from the normal law.

    The largest counts are left out, up to a total probability of ACCURACY². By the Cauchy–Schwarz
    inequality they add at most ACCURACY to either distance.
    """
    x = law.values(ACCURACY**2)
    z, below, above = offsets(x, mean) / deviation, law.tail(x, False), law.tail(x, True)
    errors = np.minimum(ACCURACY, RELATIVE_ERROR * above if law.relative else np.ones(len(x)))
    margin = max(float(errors[:-1] @ np.diff(z)), ACCURACY)
    return NormalDistance(*_distances(z, below, above), ACCURACY, margin, 0)


def from_samples(samples: NDArray[Any], mean: float, deviation: float) -> NormalDistance:
    """The distances of a sample's law from the normal law, with margins for the sampling error.

    The margin of the Kolmogorov distance is that of Dvoretzky, Kiefer and Wolfowitz. The error of
    the Wasserstein distance has a mean of at most ∫ √(F (1 - F) / size), and a standard deviation
    of at most 1/√size. Its margin is that mean plus two standard deviations.
    """
    x, counts = np.unique(as_floats(samples), return_counts=True)
    z, cdf, size = (x - mean) / deviation, np.cumsum(counts) / len(samples), len(samples)
    spread = float(np.sqrt(cdf * (1 - cdf))[:-1] @ np.diff(z))
    margins = sqrt(log(2 / _RISK) / (2 * size)), (spread + 2) / sqrt(size)
    return NormalDistance(*_distances(z, cdf, 1 - cdf), *margins, size)


def _distances(z: Floats, cdf: Floats, sf: Floats) -> tuple[float, float]:
    """The Kolmogorov and Wasserstein distances of a discrete law from the normal law.

    The law has its atoms at the increasing points z, and `cdf` and `sf` are its two tails there.
    """
    normal = ndtr(z)
    kolmogorov = max(np.abs(cdf - normal).max(), np.abs(np.append(0, cdf[:-1]) - normal).max())

    def area(t: Any) -> Any:  # the integral of Φ up to t
        return t * ndtr(t) + normal_density(t)

    # Intervals above the median are reflected about 0. Otherwise their areas would be differences
    # of large numbers, and lose digits.
    upper = cdf[:-1] > 0.5
    low, high, level = np.where(upper, [-z[1:], -z[:-1], sf[:-1]], [z[:-1], z[1:], cdf[:-1]])
    cross = np.clip(ndtri(level), low, high)
    between = level * (2 * cross - low - high) + area(low) + area(high) - 2 * area(cross)
    return float(kolmogorov), float(area(z[0]) + between.sum() + area(-z[-1]))


def limit_constants(line: Line, runtime: Runtime) -> NormalLimit:
    """The constants C with which the two distances fall like C / √(λτ).

    F - Φ tends to the first Edgeworth term, skewness (1 - z²) φ(z) / 6, and the skewness comes from
    the exact leading terms of the cumulants.
    """
    masses = line.lens_masses
    if masses is None:
        raise InputError(
            "nodes" if line.nodes else "density" if line.disjoint else "distance",
            "the constants need a distance of k - 1 radii or more, and a constant density in each"
            " lens; use normal_distance",
        )
    if line.k == 2:
        # The count is Poisson, and its atoms are of the same order as the Edgeworth term. They add
        # to that term a sawtooth from -φ/2 to φ/2, over which `gap` averages |F - Φ|.
        def gap(z: float) -> float:
            smooth = abs(1 - z * z) / 6
            return float(normal_density(z) * (smooth if z > 2 else smooth**2 + 0.25))

        return NormalLimit(2 / (3 * sqrt(2 * pi)), 2 * (quad(gap, 0, 2)[0] + quad(gap, 2, 40)[0]))
    rates = [mass * len(masses) / sum(masses, fmpq(0)) for mass in masses]
    lenses = read_single(line.k, 1, rates)
    leading = answers("asymptotic_cumulant", lenses, 3, True, "auto", runtime)
    second, third = (to_fmpq(term()) for term in leading[2:])
    skewness = root(third**2 / second**3)
    return NormalLimit(skewness / (6 * sqrt(2 * pi)), skewness * 2 / 3 * float(normal_density(1.0)))
