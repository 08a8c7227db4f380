"""The distribution of the count, in the user's own units."""

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf, nan
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from ..algebra.scalars import Number, nearest, read_integer, to_fmpq, to_fraction
from ..algebra.sequences import read_sequence
from ..errors import ApproximationWarning, InputError, KhopflintError, ResourceLimitError, show
from ..exact.any_distance import exact_values, order_in_reach
from ..exact.arguments import MAX_ORDER, read_distance, read_order
from ..exact.density import Density
from ..exact.line import Line
from ..runtime.settings import Runtime, read_runtime
from . import normal
from .approximations.edgeworth import GAUGED, Edgeworth, series_of
from .approximations.stieltjes import bounds_at
from .arguments import DEFAULT_DENSITY, moved, read_flag, read_least, read_line
from .counts import Counts, floor, handed_back, offsets, read_counts
from .defaults import methods_with_defaults
from .description import in_numbers
from .floats import read_probabilities, root
from .law.distributions import ACCURACY, Law, Table
from .law.true_law import true_law
from .normal import NormalDistance, NormalLimit
from .route.connection import Connection, connection
from .simulation.sampling import Seed, read_entropy, read_shape, read_size, sample_counts
from .summary import Summary, standardised
from .tail import Tail, tails


@methods_with_defaults
class HopCount:
    """The number σ of k-hop routes between two nodes `distance` apart, with a range of `radius`.

    `density` is the number of relays per unit of length: one number, one for each of the first
    k - 1 radii, or a `Density` in the position along the line. In its place, `nodes` relays may be
    uniform on a `length` that holds both ends. As with a frozen SciPy distribution, functions of
    x or q take arrays and give arrays.

    >>> h = HopCount(k=4, distance=250, radius=100, density="0.03")
    >>> h.mean(), h.var()
    (Fraction(207, 16), Fraction(62577, 160))
    >>> print(f"{h.connection_probability():.4f}")
    0.7297
    >>> h.tail(20, random_state=1)  # at least 20 routes
    Tail(value=0.2..., low=0.2..., high=0.2..., method='simulation')
    """

    __slots__ = ("_law", "_line", "_runtime")

    def __init__(
        self,
        k: int,
        distance: Number,
        radius: Number = 1,
        density: Number | Density | Iterable[Number] = DEFAULT_DENSITY,
        *,
        nodes: int | None = None,
        length: Number | None = None,
        runtime: Runtime | None = None,
    ) -> None:
        self._line = read_line(k, distance, radius, density, nodes, length)
        self._runtime = read_runtime(runtime)
        self._law: Law | None = None

    def __copy__(self) -> "HopCount":
        return self  # it is immutable

    def __deepcopy__(self, memo: object) -> "HopCount":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """All but the executor, which belongs to this process."""
        folder = self._runtime.checkpoint
        runtime = replace(self._runtime, executor=None, checkpoint=folder and os.fspath(folder))
        build = partial(HopCount, nodes=self.nodes, length=self.length, runtime=runtime)
        return build, (self.k, self.distance, self.radius, self.density)

    def __repr__(self) -> str:
        line, density = self._line, self.density
        if line.nodes:
            relays = f"nodes={line.nodes.count}, length='{line.nodes.length}'"
        elif isinstance(density, Density):
            terms = list(map(str, line.spans[0].density.coeffs()))
            relays = f"density={density!r}" if density.edges else f"density=Density({terms})"
        elif isinstance(density, tuple):
            relays = f"density={[str(to_fmpq(x)) for x in density]}"
        else:
            relays = f"density='{line.uniform}'"
        return f"HopCount(k={line.k}, distance='{line.distance}', radius='{line.radius}', {relays})"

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
    def density(self) -> Fraction | tuple[Fraction, ...] | Density | None:
        """The density of relays; None for a fixed number of nodes."""
        return self._line.density

    @property
    def nodes(self) -> int | None:
        """The fixed number of nodes; None for a density."""
        return self._line.nodes.count if self._line.nodes else None

    @property
    def length(self) -> Fraction | None:
        """The length on which those nodes lie; None for a density."""
        return to_fraction(self._line.nodes.length) if self._line.nodes else None

    @property
    def tau(self) -> Fraction:
        """k radius - distance, which from k - 1 radii on is the length of a lens."""
        return to_fraction(self._line.tau)

    def mean(self) -> Fraction:
        """E σ."""
        return to_fraction(self._cumulants(1)[1])

    def var(self) -> Fraction:
        """Var σ."""
        return to_fraction(self._cumulants(2)[2])

    def moment(self, order: int) -> Fraction:
        """E σ^order."""
        return to_fraction(self._moments(read_integer(order, "order", 0, MAX_ORDER))[-1])

    def moments(self, n: int) -> list[Fraction]:
        """The moments of orders 0 to n."""
        return list(map(to_fraction, self._moments(read_order(n))))

    def cumulants(self, n: int) -> list[Fraction]:
        """The cumulants of orders 0 to n."""
        return list(map(to_fraction, self._cumulants(read_order(n))))

    def std(self) -> float:
        """The standard deviation."""
        return root(self._cumulants(2)[2])

    def skewness(self) -> float:
        """The third standardised cumulant; NaN if the count is certain."""
        return standardised(self._cumulants(3), 3)

    def kurtosis(self) -> float:
        """The excess kurtosis; NaN if the count is certain."""
        return standardised(self._cumulants(4), 4)

    def stats(self, moments: str = "mv") -> Any:
        """Some of the mean, variance, skewness and excess kurtosis, as SciPy gives them.

        They are named by the letters of "mvsk", and come in that order; a single one comes alone.
        """
        if not isinstance(moments, str) or set(moments) - set("mvsk"):
            raise InputError("moments", f"{show(moments)} is unknown; give letters of 'mvsk'")
        orders = [n for n, letter in enumerate("mvsk", 1) if letter in moments]
        known = self._cumulants(max(orders, default=0))
        values = tuple(to_fraction(known[n]) if n < 3 else standardised(known, n) for n in orders)
        return values[0] if len(values) == 1 else values

    def support(self) -> tuple[int, int | float]:
        """The least count and the greatest, which a density leaves infinite.

        For a fixed number of nodes between 2 and k - 1 radii, the second is an upper bound.
        """
        return self._line.support

    def connection_probability(self, at_most: bool = False) -> float:
        """P(σ > 0), with a small relative error down to the range of a float.

        With `at_most`, the probability of some route of k hops or fewer.
        """
        return float(self._connection(at_most).route)

    def outage_probability(self, at_most: bool = False) -> float:
        """1 less that, with a small relative error of its own."""
        return float(self._connection(at_most).outage)

    def tail(self, x: ArrayLike, *, size: int | None = None, random_state: Seed = None) -> Tail:
        """P(σ >= x) with its error, by the best method in reach; see `Tail`.

        A simulation draws `size` graphs: by default 100,000, or as many as take about a second.
        """
        size, law = read_size(size), self._law_or_refusal
        return tails(Summary(self._line, self._runtime, size, random_state, law=law), x)

    def describe(
        self,
        *,
        at_least: int | None = None,
        at_most: bool = False,
        size: int | None = None,
        random_state: Seed = None,
        exact: bool = False,
    ) -> dict[str, Any]:
        """A flat dict with the columns of `khopflint describe --format csv`; a list is a DataFrame.

        It has the parameters, the first four cumulants, the probabilities of a route and of none,
        and three quantiles. `at_least` adds the probability of at least that many routes. With
        `at_most`, the probabilities of a route and of none are for k hops or fewer.

        A figure is exact if that takes about a second, and is otherwise simulated from `size`
        graphs, as for `tail`. With `exact`, it waits for exact figures and simulates none. Each
        NAME comes with NAME_method, and unless that is "exact", with NAME_low and NAME_high.
        Quantiles are integers, other figures are floats, and a number that is not known is NaN.

        >>> row = HopCount(6, 1000, 250, 0.02).describe(random_state=1)
        >>> round(row["connection_probability"], 4), row["connection_probability_method"]
        (0.8939, 'exact')
        >>> row["quantile_0.5_low"] < 295 < row["quantile_0.5_high"], row["quantile_0.5_method"]
        (True, 'simulation')
        """
        least, at_most = read_least(at_least), read_flag(at_most, "at_most")
        seconds = inf if read_flag(exact, "exact") else 1
        summary = Summary(self._line, self._runtime, read_size(size), random_state, seconds)
        return in_numbers(summary, least, at_most)

    def pmf(self, x: ArrayLike) -> Any:
        """P(σ = x), from the true law, within 1e-12.

        Out of its reach this is refused, except below 1, where the probability of a route will do.
        """
        points = read_counts(x)
        return self._from_law(points, lambda law, whole: law.pmf(whole) * (whole == points.ravel()))

    def cdf(self, x: ArrayLike) -> Any:
        """P(σ <= x); see `pmf`."""
        return self._tail(x, False)

    def sf(self, x: ArrayLike) -> Any:
        """P(σ > x); see `pmf`."""
        return self._tail(x, True)

    def ppf(self, q: ArrayLike) -> Any:
        """The least x with `cdf(x) >= q`; as in SciPy, a float, and -1 at q = 0.

        If a quantile is 2^53 or more, which a float may not hold, they are integers: NumPy's of 64
        bits in an array whose entries all fit, and otherwise Python's.
        """
        return self._quantile(q, False)

    def isf(self, q: ArrayLike) -> Any:
        """The least x with `sf(x) <= q`."""
        return self._quantile(q, True)

    def median(self) -> Any:
        """`ppf(0.5)`."""
        return self._quantile(0.5, False)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The quantiles that leave equal tails outside, and at least `confidence` inside."""
        level = read_probabilities(confidence, "confidence")
        return self._quantile((1 - level) / 2, False), self._quantile((1 + level) / 2, False)

    def dropped_mass(self) -> float:
        """The probability that `pmf` leaves out in all; it is below 1e-13."""
        return self._true_law().dropped

    def edgeworth(self, order: int = 8) -> Edgeworth:
        """The approximation from that many cumulants; order 2 is the normal law."""
        order = read_integer(order, "order", 2, MAX_ORDER)
        self._require_chance("the Edgeworth series")
        try:
            return series_of(self._line, self._cumulants(max(order, GAUGED)), order)
        except ResourceLimitError as error:
            raise ResourceLimitError(f"{error}; the series needs order {GAUGED} or more") from None

    def cdf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """Proven (low, high) for P(σ <= x), from the moments up to `order`; rounded outward."""
        return self._bounds(x, order, False)

    def sf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """The same for P(σ > x), without the rounding of 1 - cdf."""
        return self._bounds(x, order, True)

    def rvs(self, size: int | Iterable[int] | None = None, random_state: Seed = None) -> Any:
        """The counts in `size` random graphs; a seed gives the same for any number of threads.

        They are 64-bit integers, or Python's if one is too large for that. `np.random.seed` has no
        effect: give the seed, or a generator, as `random_state`.
        """
        ends, shape = [self._line.distance], read_shape(size)
        counts = sample_counts(self._line, ends, shape, read_entropy(random_state), self._runtime)
        return counts[..., 0] if shape else int(counts[0])

    def joint_rvs(
        self,
        distances: Iterable[Number],
        size: int | Iterable[int] | None = None,
        random_state: Seed = None,
    ) -> Any:
        """The counts from 0 to each of `distances` in the same graphs, along the last axis."""
        given = read_sequence(distances, "distances", MAX_ORDER)
        ends = [read_distance(x, self.radius, "distances") for x in given]
        line = moved(self._line, max(ends, default=fmpq(0)))
        return sample_counts(
            line, ends, read_shape(size), read_entropy(random_state), self._runtime
        )

    def normal_distance(self, size: int = 200_000, random_state: Seed = None) -> NormalDistance:
        """The Kolmogorov and Wasserstein distances of (σ - mean)/std from the normal law.

        They come from the true law where it is in reach, and otherwise from `size` samples.
        """
        size = read_integer(size, "size", 2)
        self._require_chance("the normalised count")
        mean = self._cumulants(1)[1]
        scale = nearest(mean), self.std()
        if not (scale[0] < inf and 0 < scale[1] < inf):
            raise ResourceLimitError("this count's mean or deviation is past the range of a float")
        try:
            law = self._law_or_refusal()
        except (InputError, ResourceLimitError):
            return normal.from_samples(self.rvs(size, random_state), *scale)
        return normal.from_law(law, mean, scale[1])

    def normal_limit(self) -> NormalLimit:
        """The constants C in distance ~ C / √(λτ), as the densities grow in proportion."""
        self._require_chance("the normal limit")
        return normal.limit_constants(self._line, self._runtime)

    def _moments(self, n: int) -> list[fmpq]:
        return exact_values(False, self._line, n, self._runtime)

    def _cumulants(self, n: int) -> list[fmpq]:
        return exact_values(True, self._line, n, self._runtime)

    def _require_chance(self, what: str) -> None:
        line = self._line
        if line.certain is not None:
            relays = "nodes" if line.nodes else "density"
            raise InputError(
                "k" if self.k == 1 else relays if line.tau > 0 and line.distance else "distance",
                f"the count is always {line.certain} here, so {what} does not exist;"
                " use k >= 2, a distance between 0 and k * radius, and relays all the way",
            )

    def _connection(self, at_most: object) -> Connection:
        at_most = read_flag(at_most, "at_most")
        try:
            return connection(self._line, at_most)
        except (InputError, ResourceLimitError) as refusal:
            tools = ("describe(at_most=True)" if at_most else "tail(1)") + " for an estimate"
            raise _with_advice(refusal, tools) from None

    def _law_or_refusal(self) -> Law:
        if self._law is None:
            self._law = true_law(self._line, self._runtime)
        return self._law

    def _true_law(self, enough: Callable[[Law], bool] = lambda _: False) -> Law:
        """The true law, or out of its reach that of min(σ, 1), if that is `enough`."""
        try:
            return self._law_or_refusal()
        except (InputError, ResourceLimitError) as refusal:
            with suppress(InputError, ResourceLimitError):
                route, outage = map(float, connection(self._line))
                if enough(atom := Table(0, np.array([outage, route]))):
                    return atom
            raise _with_advice(refusal, _beyond_the_law(self._line, self._runtime)) from None

    def _from_law(self, points: Counts, function: Callable[[Law, Counts], Any]) -> Any:
        """`function` of the law and the whole parts of the points, in their shape."""
        counts = floor(points).ravel()
        rough = offsets(counts)
        law = self._true_law(lambda _: not ((rough >= 1) & (rough < inf)).any())
        return np.where(np.isnan(rough), nan, function(law, counts)).reshape(points.shape)[()]

    def _tail(self, x: ArrayLike, upper: bool) -> Any:
        return self._from_law(read_counts(x), lambda law, counts: law.tail(counts, upper))

    def _quantile(self, q: ArrayLike, upper: bool) -> Any:
        levels, (first, last) = read_probabilities(q), self._line.support
        within = (levels > 0) & (levels < 1)
        inner, counts = levels[within], np.full(levels.shape, nan, object)
        law = self._true_law(lambda atom: not atom.quantile(inner, upper).any())
        counts[within] = found = law.quantile(inner, upper)
        counts[levels == upper], counts[levels == (not upper)] = first - 1, last
        outside = np.minimum(inner, 1 - inner)
        if law.dropped and ((outside < ACCURACY) & (found > 0)).any():
            warnings.warn(
                f"the law is known within {ACCURACY:g}, so a quantile further out than that is not"
                " to be trusted; use cdf_bounds or sf_bounds",
                ApproximationWarning,
                stacklevel=4,
            )
        return handed_back(counts)

    def _bounds(self, x: ArrayLike, order: int, upper: bool) -> tuple[Any, Any]:
        points = read_counts(x)
        moments = self._moments(read_integer(order, "order", 0, MAX_ORDER))
        return bounds_at(points, upper, moments, self._line.support, self._runtime)


def parts_of(h: object) -> tuple[Line, Runtime]:
    """What the argument `h` of a plot is made of."""
    if not isinstance(h, HopCount):
        raise InputError("h", f"{show(h)} is not a HopCount; give HopCount(k, distance, ...)")
    return h._line, h._runtime


def _beyond_the_law(line: Line, runtime: Runtime) -> str:
    """The methods that work here."""
    tools = [
        "tail for a probability with its error",
        "describe() for the median and two other quantiles",
        "rvs for samples",
    ]
    order, masses = order_in_reach(False, line, 16, 2, runtime), line.lens_masses
    # The series is sound in the bulk once every lens holds many nodes.
    if order >= 8 and masses is not None and min(masses) >= 4 * line.k**2:
        tools.append("edgeworth for an approximation")
    if order >= 2:
        tools.append(f"cdf_bounds(x, order={order}) for proven bounds")
    return f"{', '.join(tools[:-1])}, or {tools[-1]}"


def _with_advice(refusal: KhopflintError, tools: str) -> KhopflintError:
    if isinstance(refusal, InputError):
        return InputError(refusal.argument, f"{refusal.problem}; use {tools}")
    return ResourceLimitError(f"{refusal}; use {tools}")
