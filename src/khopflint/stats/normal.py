"""How far the normalised count is from the normal law."""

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

_RISK = 0.05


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

    `HopCount.normal_limit` returns this named tuple. λτ is the mean number of nodes in a lens.

    Attributes
    ----------
    kolmogorov, wasserstein : float
        The constant for each of the two distances in a `NormalDistance`.
    """

    kolmogorov: float
    wasserstein: float


def from_law(law: Law, mean: fmpq, deviation: float) -> NormalDistance:
    """The distances of a true law.

    Values with a probability of ACCURACY² in all are left out. By the Cauchy–Schwarz inequality
    they add at most ACCURACY to either distance.
    """
    x = law.values(ACCURACY**2)
    z, below, above = offsets(x, mean) / deviation, law.tail(x, False), law.tail(x, True)
    errors = np.minimum(ACCURACY, RELATIVE_ERROR * above if law.relative else np.ones(len(x)))
    margin = max(float(errors[:-1] @ np.diff(z)), ACCURACY)
    return NormalDistance(*_distances(z, below, above), ACCURACY, margin, 0)


def from_samples(samples: NDArray[Any], mean: float, deviation: float) -> NormalDistance:
    """The distances of the samples' law, and how far that may be from the true one.

    For Kolmogorov's that is the Dvoretzky–Kiefer–Wolfowitz margin. Wasserstein's has a mean of at
    most ∫ √(F (1 - F) / size), and a standard deviation of at most 1/√size.
    """
    x, counts = np.unique(as_floats(samples), return_counts=True)
    z, cdf, size = (x - mean) / deviation, np.cumsum(counts) / len(samples), len(samples)
    spread = float(np.sqrt(cdf * (1 - cdf))[:-1] @ np.diff(z))
    margins = sqrt(log(2 / _RISK) / (2 * size)), (spread + 2) / sqrt(size)
    return NormalDistance(*_distances(z, cdf, 1 - cdf), *margins, size)


def _distances(z: Floats, cdf: Floats, sf: Floats) -> tuple[float, float]:
    """Of the law that has atoms at z, with these lower and upper tails there."""
    normal = ndtr(z)
    kolmogorov = max(np.abs(cdf - normal).max(), np.abs(np.append(0, cdf[:-1]) - normal).max())

    def area(t: Any) -> Any:  # under Φ, up to t
        return t * ndtr(t) + normal_density(t)

    # The upper half is mirrored, or the areas would be large and cancel.
    upper = cdf[:-1] > 0.5
    low, high, level = np.where(upper, [-z[1:], -z[:-1], sf[:-1]], [z[:-1], z[1:], cdf[:-1]])
    cross = np.clip(ndtri(level), low, high)
    between = level * (2 * cross - low - high) + area(low) + area(high) - 2 * area(cross)
    return float(kolmogorov), float(area(z[0]) + between.sum() + area(-z[-1]))


def limit_constants(line: Line, runtime: Runtime) -> NormalLimit:
    """From the first Edgeworth term, skewness (1 - z²) φ(z) / 6, with exact leading terms."""
    masses = line.lens_masses
    if masses is None:
        raise InputError(
            "nodes" if line.nodes else "density" if line.disjoint else "distance",
            "the constants need a distance of k - 1 radii or more, and a constant density in each"
            " lens; use normal_distance",
        )
    if line.k == 2:
        # The atoms are then as heavy as that term, and add a sawtooth from -φ/2 to φ/2 to it.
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
