"""The distribution of the count, in the user's own units."""

import warnings
from collections.abc import Iterable
from fractions import Fraction
from math import inf, nan
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from ..algebra.scalars import (
    Number,
    read_floats,
    read_integer,
    read_number,
    read_sequence,
    to_fmpq,
    to_fraction,
)
from ..errors import ApproximationWarning, InputError, ResourceLimitError
from ..exact import closed_forms, quantities
from ..exact.arguments import MAX_ORDER, read_order
from ..exact.density import Density
from ..runtime.settings import Runtime, read_runtime
from . import normal
from .connection import connection_and_outage
from .edgeworth import GAUGED, Edgeworth
from .floats import nearest, read_probabilities, root, rounded
from .law import ACCURACY, Law, Table, true_law
from .line import read_line
from .normal import NormalDistance, NormalLimit
from .simulation import Seed, read_shape, sample_counts
from .stieltjes import MomentBounds


class HopCount:
    """The number σ of k-hop routes between two nodes `distance` apart, with a range of `radius`.

    `density` is the number of relays per unit of length: one number, one for each of the k - 1
    lenses, or a `Density` in the position along the line. As with a frozen SciPy distribution,
    functions of x or q take arrays and give arrays.

    >>> h = HopCount(k=4, distance=350, radius=100, density="0.06")
    >>> h.mean(), h.var()
    (Fraction(9, 2), Fraction(1143, 20))
    >>> print(f"{h.sf(19):.6f}")  # at least 20 routes
    0.04...

    Below a distance of (k - 1) radius there are only `mean`, at a constant density, and samples.
    """

    __slots__ = ("_law", "_line", "_runtime")

    def __init__(
        self,
        k: int,
        distance: Number,
        radius: Number = 1,
        density: Number | Density | Iterable[Number] = 1,
        *,
        runtime: Runtime | None = None,
    ) -> None:
        self._line = read_line(k, distance, radius, density)
        self._runtime = read_runtime(runtime)
        self._law: Law | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return HopCount, (self.k, self.distance, self.radius, self.density)

    def __repr__(self) -> str:
        line = self._line
        values = str([str(x) for x in line.stretches or line.polynomial])
        density = values[1:-1] if len(line.polynomial) == 1 else values
        return (
            f"HopCount(k={line.k}, distance='{line.distance}', radius='{line.radius}',"
            f" density={f'Density({values})' if len(line.polynomial) > 1 else density})"
        )

    @property
    def k(self) -> int:
        """The number of hops."""
        return self._line.k

    @property
    def distance(self) -> Fraction:
        """How far apart the two nodes are."""
        return to_fraction(self._line.distance)

    @property
    def radius(self) -> Fraction:
        """The longest hop."""
        return to_fraction(self._line.radius)

    @property
    def density(self) -> Fraction | tuple[Fraction, ...] | Density:
        """The density of relays."""
        line = self._line
        if line.stretches:
            return tuple(map(to_fraction, line.stretches))
        return Density(line.polynomial) if line.polynomial[1:] else to_fraction(line.polynomial[0])

    @property
    def tau(self) -> Fraction:
        """k radius - distance, which is the length of a lens."""
        return to_fraction(self._line.tau)

    def mean(self) -> Fraction:
        """E σ."""
        line = self._line
        if line.certain is not None:
            return Fraction(line.certain)
        if len(line.polynomial) == 1:
            return to_fraction(line.mean_at_any_distance())
        return closed_forms.mean(**self._question("the mean at a varying density"))()

    def var(self) -> Fraction:
        """Var σ."""
        if self._line.certain is not None:
            return Fraction(0)
        return closed_forms.variance(**self._question("the variance"))()

    def moments(self, n: int) -> list[Fraction]:
        """The moments of orders 0 to n."""
        if self._line.certain is not None:
            return [Fraction(self._line.certain**i) for i in range(read_order(n) + 1)]
        question = self._question("a moment")
        return [p() for p in quantities.moments(n=n, runtime=self._runtime, **question)]

    def cumulants(self, n: int) -> list[Fraction]:
        """The cumulants of orders 0 to n."""
        if self._line.certain is not None:
            return [Fraction(self._line.certain * (i == 1)) for i in range(read_order(n) + 1)]
        question = self._question("a cumulant")
        return [p() for p in quantities.cumulants(n=n, runtime=self._runtime, **question)]

    def std(self) -> float:
        """The standard deviation."""
        return root(to_fmpq(self.var()))

    def skewness(self) -> float:
        """The third standardised cumulant; NaN if the count is certain."""
        _, _, second, third = map(to_fmpq, self.cumulants(3))
        return root(third**2 / second**3) if second else nan

    def kurtosis(self) -> float:
        """The excess kurtosis; NaN if the count is certain."""
        _, _, second, _, fourth = map(to_fmpq, self.cumulants(4))
        return nearest(fourth / second**2) if second else nan

    def connection_probability(self) -> float:
        """P(σ > 0), with a small relative error however small it is."""
        return self._connection()[0]

    def outage_probability(self) -> float:
        """P(σ = 0), with a small relative error however small it is."""
        return self._connection()[1]

    def pmf(self, x: ArrayLike) -> Any:
        """P(σ = x), from the true law, within 1e-12. Out of its reach, this is refused."""
        points = read_floats(x, "x")
        return np.where(np.isnan(points), nan, self._true_law().pmf(points))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """P(σ <= x); see `pmf`."""
        return self._tail(x, False)

    def sf(self, x: ArrayLike) -> Any:
        """P(σ > x); see `pmf`."""
        return self._tail(x, True)

    def ppf(self, q: ArrayLike) -> Any:
        """The least x with `cdf(x) >= q`; as in SciPy, a float, and -1 at q = 0."""
        return self._quantile(q, False)

    def isf(self, q: ArrayLike) -> Any:
        """The least x with `sf(x) <= q`."""
        return self._quantile(q, True)

    def dropped_mass(self) -> float:
        """The probability that `pmf` leaves out in all; it is below 1e-13."""
        return self._true_law().dropped

    def edgeworth(self, order: int = 8) -> Edgeworth:
        """The approximation from that many cumulants; order 2 is the normal law."""
        order = read_integer(order, "order", 2, MAX_ORDER)
        self._require_chance("the Edgeworth series")
        cumulants = [to_fmpq(x) for x in self.cumulants(max(order, GAUGED))]
        # At k = 2 the atom at 0 is one of a regular lattice, which the series corrects for.
        return Edgeworth(cumulants, order, self.outage_probability() if self.k > 2 else 0.0)

    def cdf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """Proven (low, high) for P(σ <= x), from the moments up to `order`; rounded outward."""
        return self._bounds(x, order, False)

    def sf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """The same for P(σ > x), without the rounding of 1 - cdf."""
        return self._bounds(x, order, True)

    def rvs(self, size: int | Iterable[int] | None = None, random_state: Seed = None) -> Any:
        """The counts in `size` random graphs; a seed gives the same for any number of threads.

        They are 64-bit integers, or Python's if one is too large for that.
        """
        ends, shape = [self._line.distance], read_shape(size)
        counts = sample_counts(self._line, ends, shape, random_state, self._runtime)
        return counts[..., 0] if shape else int(counts[0])

    def joint_rvs(
        self,
        distances: Iterable[Number],
        size: int | Iterable[int] | None = None,
        random_state: Seed = None,
    ) -> Any:
        """The counts from 0 to each of `distances` in the same graphs, along the last axis."""
        given = read_sequence(distances, "distances", MAX_ORDER)
        ends = [read_number(x, "distances") for x in given]
        line = read_line(self.k, max(ends, default=0), self.radius, self.density)
        return sample_counts(line, ends, read_shape(size), random_state, self._runtime)

    def normal_distance(self, size: int = 200_000, random_state: Seed = None) -> NormalDistance:
        """The Kolmogorov and Wasserstein distances of (σ - mean)/std from the normal law.

        They come from the true law where it is in reach, and otherwise from `size` samples.
        """
        size = read_integer(size, "size", 2)
        self._require_chance("the normalised count")
        scale = nearest(to_fmpq(self.mean())), self.std()
        if not (scale[0] < inf and 0 < scale[1] < inf):
            raise ResourceLimitError("this count's mean or deviation is past the range of a float")
        try:
            law = self._true_law()
        except (InputError, ResourceLimitError):
            return normal.from_samples(self.rvs(size, random_state), *scale)
        if not isinstance(law, Table):
            raise ResourceLimitError("the law is too wide to tabulate or sample; use normal_limit")
        return normal.from_law(law, *scale)

    def normal_limit(self) -> NormalLimit:
        """The constants C in distance ~ C / √(λτ), as the densities grow in proportion."""
        self._require_chance("the normal limit")
        return normal.limit_constants(self._line, self._runtime)

    def _question(self, what: str) -> dict[str, Any]:
        line = self._line
        line.require_covered(what)
        rates = [Density(rate.coeffs()) for rate in line.lens_rates()]
        return {"k": line.k, "tau": line.tau, "lam": rates}

    def _require_chance(self, what: str) -> None:
        if self._line.certain is not None:
            raise InputError(
                "k" if self.k == 1 else "distance" if self.tau <= 0 else "density",
                f"the count is always {self._line.certain} here, so {what} does not exist;"
                " use k >= 2, a distance below k * radius and a positive density",
            )
        self._line.require_covered(what)

    def _connection(self) -> tuple[float, float]:
        if self._line.certain is None:
            self._line.require_covered("the probability of a route")
        return connection_and_outage(self._line)

    def _true_law(self) -> Law:
        if self._law is None:
            self._law = true_law(self._line, self._runtime)
        return self._law

    def _tail(self, x: ArrayLike, upper: bool) -> Any:
        points = read_floats(x, "x")
        return np.where(np.isnan(points), nan, self._true_law().tail(points, upper))[()]

    def _quantile(self, q: ArrayLike, upper: bool) -> Any:
        levels, certain = read_probabilities(q), self._line.certain
        cases = [np.isnan(levels), levels == upper, levels == (not upper)]
        ends = [nan, -1, inf] if certain is None else [nan, certain - 1, certain]
        law = self._true_law()
        counts = np.select(cases, ends, law.quantile(levels, upper))
        tails = np.minimum(levels, 1 - levels)
        if law.dropped and ((tails > 0) & (tails < ACCURACY) & (counts > 0)).any():
            warnings.warn(
                f"the law is known within {ACCURACY:g}, so a quantile further out than that is not"
                " to be trusted; use cdf_bounds or sf_bounds",
                ApproximationWarning,
                stacklevel=3,
            )
        return counts[()]

    def _bounds(self, x: ArrayLike, order: int, upper: bool) -> tuple[Any, Any]:
        points, certain = np.floor(read_floats(x, "x")), self._line.certain
        moments = [to_fmpq(m) for m in self.moments(read_integer(order, "order", 0, MAX_ORDER))]
        known = MomentBounds(moments) if certain is None else None

        def at(point: float) -> tuple[float, float]:
            if np.isnan(point):
                return nan, nan
            if known is not None and 0 <= point < inf:
                low, high = known.cdf(int(point))
            else:
                low = high = fmpq(int(point >= (certain or 0)))
            if upper:
                low, high = 1 - high, 1 - low
            return rounded(low, -inf), rounded(high, inf)

        distinct, index = np.unique(points.ravel(), return_inverse=True)
        pairs = np.array([at(point) for point in distinct]).reshape(-1, 2)[index]
        return pairs[:, 0].reshape(points.shape)[()], pairs[:, 1].reshape(points.shape)[()]
