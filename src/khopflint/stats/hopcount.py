"""The distribution of the count, in the user's own units."""

from __future__ import annotations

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
from ..engines.select import Planner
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
from .shared_work import SharedWork
from .simulation.sampling import Seed, read_entropy, read_shape, read_size, sample_counts
from .summary import Summary, standardised
from .tail import Tail, tails


@methods_with_defaults
class HopCount:
    """The distribution of the number σ of k-hop routes between two nodes on a line.

    The source is at position 0 and the sink at `distance`, and relays lie at random between them. A
    route has exactly k hops, each of which moves forward by at most `radius`. Past k radii there is
    none. All lengths are in one unit of your choice.

    The object is used like a frozen distribution of SciPy. Moments are exact, `tail` and `describe`
    answer in every setting and state their error, and `pmf`, `cdf`, `sf` and the quantiles come
    only from the true law. `connection_probability` is the probability of any route, `cdf_bounds`
    and `edgeworth` give bounds and a series from the moments, and `rvs` simulates.

    Parameters
    ----------
    k : int
        The number of hops.
    distance : number
        The distance from the source to the sink.
    radius : number, default 1
        The longest hop, which is the range of a node.
    density : number, list of numbers or Density, default 1
        The mean number of relays per unit of length, which form a Poisson process. A list has k - 1
        densities: the j-th holds from j - 1 to j radii, and the last one up to the sink. A
        `Density` is a function of the position.
    nodes : int, optional
        A fixed number of relays, in place of a density. They are independent and uniform on
        `length`.
    length : number, optional
        The length of the stretch that holds the `nodes` and both ends. The default is the distance.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Notes
    -----
    The object is immutable. A copy keeps its `Runtime`, and a pickle keeps the `Runtime` without
    its executor. :doc:`/distribution` is a guide to this class and says what is in reach, and
    :doc:`/distribution-method` derives the formulas.

    Examples
    --------
    With a range of 100 m and 30 relays per kilometre, at a distance of 250 m:

    >>> h = HopCount(k=4, distance=250, radius=100, density=0.03)
    >>> h.mean(), h.var()
    (Fraction(207, 16), Fraction(62577, 160))
    >>> print(f"{h.connection_probability():.4f}")
    0.7297
    >>> h.tail(20, random_state=1)  # at least 20 routes
    Tail(value=0.2..., low=0.2..., high=0.2..., method='simulation')
    """

    __slots__ = ("_law", "_line", "_planner", "_runtime")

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
        self._planner = Planner(self._runtime)
        self._law: Law | None = None

    def __copy__(self) -> HopCount:
        return self  # it is immutable

    def __deepcopy__(self, memo: object) -> HopCount:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the arguments, except for the executor, which belongs to this process."""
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
        """The distance from the source to the sink."""
        return to_fraction(self._line.distance)

    @property
    def radius(self) -> Fraction:
        """The longest hop."""
        return to_fraction(self._line.radius)

    @property
    def density(self) -> Fraction | tuple[Fraction, ...] | Density | None:
        """The relays per unit of length, or None for a fixed number of nodes."""
        return self._line.density

    @property
    def nodes(self) -> int | None:
        """The fixed number of relays, or None for a density."""
        return self._line.nodes.count if self._line.nodes else None

    @property
    def length(self) -> Fraction | None:
        """The length on which a fixed number of relays lie, or None for a density."""
        return to_fraction(self._line.nodes.length) if self._line.nodes else None

    @property
    def tau(self) -> Fraction:
        """The length ``k * radius - distance``. From k - 1 radii on it is the length of a lens."""
        return to_fraction(self._line.tau)

    def mean(self) -> Fraction:
        """Compute the mean number of routes.

        Returns
        -------
        fractions.Fraction
            The exact mean.
        """
        return to_fraction(self._cumulants(1)[1])

    def var(self) -> Fraction:
        """Compute the variance of the number of routes.

        Returns
        -------
        fractions.Fraction
            The exact variance.
        """
        return to_fraction(self._cumulants(2)[2])

    def moment(self, order: int) -> Fraction:
        """Compute one moment of the number of routes.

        Parameters
        ----------
        order : int
            The power n in E[σ^n].

        Returns
        -------
        fractions.Fraction
            The exact moment.
        """
        return to_fraction(self._moments(read_integer(order, "order", 0, MAX_ORDER))[-1])

    def moments(self, n: int) -> list[Fraction]:
        """Compute the moments of orders 0 to n, all at once.

        Parameters
        ----------
        n : int
            The highest order.

        Returns
        -------
        list of fractions.Fraction
            Entry j is the exact E[σ^j].
        """
        return list(map(to_fraction, self._moments(read_order(n))))

    def cumulants(self, n: int) -> list[Fraction]:
        """Compute the cumulants of orders 0 to n, all at once.

        Parameters
        ----------
        n : int
            The highest order.

        Returns
        -------
        list of fractions.Fraction
            Entry j is the exact cumulant of order j. Entry 0 is 0.

        Raises
        ------
        ResourceLimitError
            If the order is out of reach at this k and distance. The message names an order that
            fits, if one is known.
        """
        return list(map(to_fraction, self._cumulants(read_order(n))))

    def std(self) -> float:
        """Compute the standard deviation of the number of routes.

        Returns
        -------
        float
            The square root of the exact variance, rounded.
        """
        return root(self._cumulants(2)[2])

    def skewness(self) -> float:
        """Compute the skewness of the number of routes.

        Returns
        -------
        float
            The third cumulant over the cube of the standard deviation, or NaN if the count is
            certain.
        """
        return standardised(self._cumulants(3), 3)

    def kurtosis(self) -> float:
        """Compute the excess kurtosis of the number of routes, which is 0 for a normal law.

        Returns
        -------
        float
            The fourth cumulant over the square of the variance, or NaN if the count is certain.
        """
        return standardised(self._cumulants(4), 4)

    def stats(self, moments: str = "mv") -> Any:
        """Compute some of the mean, the variance, the skewness and the excess kurtosis.

        Parameters
        ----------
        moments : str, default "mv"
            Which of the four to compute, by the letters of "mvsk", as in SciPy.

        Returns
        -------
        tuple or number
            The values in the order of "mvsk", or a single one alone. The mean and the variance are
            exact fractions, and the other two are floats.
        """
        if not isinstance(moments, str) or set(moments) - set("mvsk"):
            raise InputError("moments", f"{show(moments)} is unknown; give letters of 'mvsk'")
        orders = [n for n, letter in enumerate("mvsk", 1) if letter in moments]
        known = self._cumulants(max(orders, default=0))
        values = tuple(to_fraction(known[n]) if n < 3 else standardised(known, n) for n in orders)
        return values[0] if len(values) == 1 else values

    def support(self) -> tuple[int, int | float]:
        """Find the least and the greatest number of routes that can occur.

        Returns
        -------
        low : int
            The least count.
        high : int or float
            The greatest count, which at k >= 2 is infinite for a density that allows a route. For a
            fixed number of nodes, between 2 and k - 1 radii, it is only an upper bound.
        """
        return self._line.support

    def connection_probability(self, at_most: bool = False) -> float:
        """Compute the probability that there is a route, P(σ > 0).

        Parameters
        ----------
        at_most : bool, default False
            Whether a route may also have fewer than k hops.

        Returns
        -------
        float
            The probability. It keeps its relative accuracy down to 1e-300.

        Notes
        -----
        It is evaluated from an exact formula, which :doc:`/distribution-method` derives. For a
        density that varies there is a formula only at k = 2, within one radius, and from k - 1
        radii on. Elsewhere this method raises an error, and `describe` simulates the probability.

        Examples
        --------
        >>> round(HopCount(6, 1000, 250, 0.02).connection_probability(), 4)
        0.8939

        For a route of any number of hops, give `at_most` and a k of at least twice the distance in
        radii:

        >>> round(HopCount(8, 1000, 250, 0.02).connection_probability(at_most=True), 4)
        0.8949
        """
        return float(self._connection(at_most).route)

    def outage_probability(self, at_most: bool = False) -> float:
        """Compute the probability that there is no route, P(σ = 0).

        Parameters
        ----------
        at_most : bool, default False
            Whether a route may also have fewer than k hops.

        Returns
        -------
        float
            The probability. It keeps its relative accuracy when it is tiny, which
            ``1 - connection_probability()`` does not.

        Examples
        --------
        >>> print(f"{HopCount(50, 40.1, 1, 100).outage_probability():.4e}")
        1.4549e-40
        """
        return float(self._connection(at_most).outage)

    def tail(self, x: ArrayLike, *, size: int | None = None, random_state: Seed = None) -> Tail:
        """Estimate the probability of at least x routes, P(σ >= x), with its error.

        The method is the best one in reach: the true law, or else proven bounds from the moments,
        or else a simulation. So this works in every setting.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.
        size : int, optional
            The number of graphs in a simulation. The default is 100,000, or as many as take about a
            second, but at least 200. If 200 would take over half a minute, none are drawn.
        random_state : int, Generator, SeedSequence or RandomState, optional
            The seed of the random graphs, or NumPy's source of them. By default each call differs.

        Returns
        -------
        Tail
            The probability, an interval that holds it, and the name of the method.

        Examples
        --------
        >>> h = HopCount(k=4, distance=350, radius=100, density=0.06)
        >>> h.tail(20)
        Tail(value=0.046947..., low=0.046947..., high=0.046947..., method='law')
        """
        return tails(self._summary(size, random_state), x)

    def describe(
        self,
        *,
        at_least: int | None = None,
        at_most: bool = False,
        size: int | None = None,
        random_state: Seed = None,
        exact: bool = False,
    ) -> dict[str, Any]:
        """Summarise the distribution as one row of a table.

        The row has the parameters, the mean, the variance, the standard deviation, the skewness and
        the excess kurtosis, the probabilities of a route and of none, and the quantiles at 5%, 50%
        and 95%. Each statistic is exact if that takes about a second, or ten seconds for the mean
        and the variance. Otherwise it is simulated or bounded.

        Parameters
        ----------
        at_least : int, optional
            Also give the probability of at least this many routes, as `tail` finds it.
        at_most : bool, default False
            Whether the probabilities of a route and of none also count routes of fewer than k hops.
        size : int, optional
            The number of graphs in a simulation. The default is 100,000, or as many as take about a
            second, but at least 200. If 200 would take over half a minute, none are drawn.
        random_state : int, Generator, SeedSequence or RandomState, optional
            The seed of the random graphs, or NumPy's source of them. By default each call differs.
        exact : bool, default False
            Whether to wait for every statistic that can be exact, and to simulate none.

        Returns
        -------
        dict
            The columns of ``khopflint describe --format csv``, so that a list of rows makes a
            pandas ``DataFrame``. Each statistic NAME comes with NAME_method, and unless that is
            "exact", with the interval from NAME_low to NAME_high. Quantiles are integers. Other
            statistics are floats, except that an exact value too large or too small for a float
            stays a fraction. A probability too small for a float has the bounds 0 and 1e-300. A
            number that is not known is NaN, and so is an open end of an interval. The method is
            None if there is neither a value nor a limit.

        Examples
        --------
        >>> row = HopCount(6, 1000, 250, 0.02).describe(random_state=1)
        >>> round(row["connection_probability"], 4), row["connection_probability_method"]
        (0.8939, 'exact')
        >>> row["quantile_0.5_low"] < 295 < row["quantile_0.5_high"], row["quantile_0.5_method"]
        (True, 'simulation')
        """
        least, at_most = read_least(at_least), read_flag(at_most, "at_most")
        seconds = inf if read_flag(exact, "exact") else 1
        return in_numbers(self._summary(size, random_state, seconds), least, at_most)

    def pmf(self, x: ArrayLike) -> Any:
        """Compute the probability of exactly x routes, from the true law.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The probabilities in the shape of `x`, each within 1e-12.

        Raises
        ------
        InputError, ResourceLimitError
            If the true law is out of reach, unless every `x` is below 1 and the probability of a
            route is known. The message names the methods that work instead.

        Notes
        -----
        The true law is in reach at k = 2, within one radius, and from k - 1 radii on at low
        densities; :doc:`/distribution` has the limits.

        Examples
        --------
        >>> HopCount(k=4, distance=350, radius=100, density=0.06).pmf([0, 1, 2]).round(4).tolist()
        [0.4232, 0.0622, 0.0893]
        """
        points = read_counts(x)
        return self._from_law(points, lambda law, whole: law.pmf(whole) * (whole == points.ravel()))

    def cdf(self, x: ArrayLike) -> Any:
        """Compute the probability of at most x routes, from the true law.

        It is refused where `pmf` is.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The probabilities in the shape of `x`, each within 1e-12.
        """
        return self._tail(x, False)

    def sf(self, x: ArrayLike) -> Any:
        """Compute the probability of more than x routes, from the true law.

        It is refused where `pmf` is, and `tail` then gives an estimate.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The probabilities in the shape of `x`, each within 1e-12.
        """
        return self._tail(x, True)

    def ppf(self, q: ArrayLike) -> Any:
        """Compute a quantile of the true law: the least x with ``cdf(x) >= q``.

        Where the true law is out of reach, only a quantile that is 0 is given; `describe` estimates
        the quantiles at 5%, 50% and 95%. If `dropped_mass` is not 0, a positive quantile further
        out than the law's accuracy of 1e-12 gives an `ApproximationWarning`.

        Parameters
        ----------
        q : array_like
            A probability, or an array of them.

        Returns
        -------
        float, int or ndarray
            The counts in the shape of `q`. As in SciPy they are floats, and at q = 0 one less than
            the least count. If one of them is 2^53 or more, which a float may not hold, they are
            integers as from `rvs`.
        """
        return self._quantile(q, False)

    def isf(self, q: ArrayLike) -> Any:
        """Compute a quantile of the true law from above: the least x with ``sf(x) <= q``.

        Parameters
        ----------
        q : array_like
            A probability, or an array of them.

        Returns
        -------
        float, int or ndarray
            The counts in the shape of `q`, of the same types as from `ppf`.
        """
        return self._quantile(q, True)

    def median(self) -> Any:
        """Compute the median of the true law, which is ``ppf(0.5)``.

        Where the true law is out of reach, `describe` estimates the median.

        Returns
        -------
        float or int
            The median number of routes.
        """
        return self._quantile(0.5, False)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """Compute a central interval of the true law, with equal tails on both sides.

        Parameters
        ----------
        confidence : array_like
            The least probability that the interval is to hold.

        Returns
        -------
        low : float, int or ndarray
            The quantile ``ppf((1 - confidence) / 2)``.
        high : float, int or ndarray
            The quantile ``ppf((1 + confidence) / 2)``.
        """
        level = read_probabilities(confidence, "confidence")
        return self._quantile((1 - level) / 2, False), self._quantile((1 + level) / 2, False)

    def dropped_mass(self) -> float:
        """Give the total probability that the computation of the true law left out.

        Returns
        -------
        float
            The probability that is missing from `pmf`. It is below 1e-13.
        """
        return self._true_law().dropped

    def edgeworth(self, order: int = 8) -> Edgeworth:
        """Approximate the distribution by its Edgeworth series, which suits high densities.

        Parameters
        ----------
        order : int, default 8
            The number of cumulants to use. Order 2 gives the normal law.

        Returns
        -------
        Edgeworth
            An object with the methods ``pdf``, ``cdf``, ``sf`` and ``ppf``. They give an
            `ApproximationWarning` where the series is not to be trusted.

        Examples
        --------
        >>> dense = HopCount(k=4, distance=350, radius=100, density=4)
        >>> print(f"{dense.edgeworth().sf(2_000_000):.5f}")
        0.00260
        """
        order = read_integer(order, "order", 2, MAX_ORDER)
        self._require_chance("the Edgeworth series")
        try:
            return series_of(self._line, self._cumulants(max(order, GAUGED)), order)
        except ResourceLimitError as error:
            raise ResourceLimitError(f"{error}; the series needs order {GAUGED} or more") from None

    def cdf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """Compute proven bounds on the probability of at most x routes, from the exact moments.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.
        order : int, default 16
            The highest moment to use. More moments give narrower bounds, and take longer.

        Returns
        -------
        low : float or ndarray
            The lower bounds in the shape of `x`, rounded down.
        high : float or ndarray
            The upper bounds, rounded up.

        Notes
        -----
        These are the Chebyshev–Markov–Stieltjes bounds; see :doc:`/distribution-method`.
        """
        return self._bounds(x, order, False)

    def sf_bounds(self, x: ArrayLike, order: int = 16) -> tuple[Any, Any]:
        """Compute proven bounds on the probability of more than x routes, from the exact moments.

        Far in the tail they keep the digits that subtracting `cdf_bounds` from 1 would lose.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.
        order : int, default 16
            The highest moment to use. More moments give narrower bounds, and take longer.

        Returns
        -------
        low : float or ndarray
            The lower bounds in the shape of `x`, rounded down.
        high : float or ndarray
            The upper bounds, rounded up.

        Examples
        --------
        >>> dense = HopCount(k=4, distance=350, radius=100, density=4)
        >>> print("{:.5f} {:.5f}".format(*dense.sf_bounds(2_000_000, order=24)))
        0.00039 0.00764
        """
        return self._bounds(x, order, True)

    def rvs(self, size: int | Iterable[int] | None = None, random_state: Seed = None) -> Any:
        """Draw random graphs, and count the routes in each.

        A seed gives the same counts for any number of threads. NumPy's global state is neither read
        nor changed, so ``np.random.seed`` has no effect.

        Parameters
        ----------
        size : int or tuple of int, optional
            The number of graphs, or the shape of an array of them. By default there is one.
        random_state : int, Generator, SeedSequence or RandomState, optional
            The seed of the random graphs, or NumPy's source of them. By default each call differs.

        Returns
        -------
        int or ndarray
            The counts. An array holds 64-bit integers, or Python's if one is too large for that.

        Examples
        --------
        >>> HopCount(4, 250, 100, 0.03).rvs(1000, random_state=1).shape
        (1000,)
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
        """Draw random graphs, and count in each the routes to several distances.

        Parameters
        ----------
        distances : list of numbers
            The positions of the sinks, in the same unit of length as the radius. They take the
            place of `distance`.
        size : int or tuple of int, optional
            The number of graphs, or the shape of an array of them. By default there is one.
        random_state : int, Generator, SeedSequence or RandomState, optional
            The seed of the random graphs, or NumPy's source of them. By default each call differs.

        Returns
        -------
        ndarray
            The counts, as from `rvs`, with one more axis at the end for the distances.
        """
        given = read_sequence(distances, "distances", MAX_ORDER)
        ends = [read_distance(x, self.radius, "distances") for x in given]
        line = moved(self._line, max(ends, default=fmpq(0)))
        return sample_counts(
            line, ends, read_shape(size), read_entropy(random_state), self._runtime
        )

    def normal_distance(self, size: int = 200_000, random_state: Seed = None) -> NormalDistance:
        """Measure how far the standardised count (σ - mean) / std is from the normal law.

        The distances come from the true law where that is in reach, and otherwise from a sample.

        Parameters
        ----------
        size : int, default 200000
            The number of graphs, if a sample is needed.
        random_state : int, Generator, SeedSequence or RandomState, optional
            The seed of the random graphs, or NumPy's source of them. By default each call differs.

        Returns
        -------
        NormalDistance
            The Kolmogorov and the Wasserstein distance, with their errors.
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
        """Compute how fast the count tends to the normal law as the densities grow in proportion.

        This needs a distance of k - 1 radii or more, and a constant density in each lens.

        Returns
        -------
        NormalLimit
            For each distance of `normal_distance`, the constant C with which it falls like
            C / √(λτ).
        """
        self._require_chance("the normal limit")
        return normal.limit_constants(self._line, self._runtime)

    def _summary(self, size: object, random_state: Seed, seconds: float = 1) -> Summary:
        line, shared = self._line, SharedWork([self._line], self._planner)
        law = self._law_or_refusal
        return Summary(line, self._runtime, read_size(size), random_state, seconds, law, shared)

    def _moments(self, n: int) -> list[fmpq]:
        return exact_values(False, self._line, n, self._planner)

    def _cumulants(self, n: int) -> list[fmpq]:
        return exact_values(True, self._line, n, self._planner)

    def _require_chance(self, what: str) -> None:
        """Raise an `InputError` that says that `what` does not exist, if the count is certain."""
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
        """The true law, computed once. If it is out of reach, the error carries no advice."""
        if self._law is None:
            self._law = true_law(self._line, self._runtime)
        return self._law

    def _true_law(self, enough: Callable[[Law], bool] = lambda _: False) -> Law:
        """The true law, or a substitute that only tells a count of 0 from a positive count.

        The substitute is the law of min(σ, 1). It is returned if the true law is out of reach, the
        probability of a route is known, and `enough` accepts the substitute.
        """
        try:
            return self._law_or_refusal()
        except (InputError, ResourceLimitError) as refusal:
            with suppress(InputError, ResourceLimitError):
                route, outage = map(float, connection(self._line))
                if enough(atom := Table(0, np.array([outage, route]))):
                    return atom
            raise _with_advice(refusal, _beyond_the_law(self._line, self._planner)) from None

    def _from_law(self, points: Counts, function: Callable[[Law, Counts], Any]) -> Any:
        """Evaluate ``function(law, counts)`` at the points rounded down, and keep their shape."""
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
    """The `Line` and the `Runtime` of the argument `h` of a plot, which must be a `HopCount`."""
    if not isinstance(h, HopCount):
        raise InputError("h", f"{show(h)} is not a HopCount; give HopCount(k, distance, ...)")
    return h._line, h._runtime


def _beyond_the_law(line: Line, planner: Planner) -> str:
    """Advice for an error message: the methods that work where the true law is out of reach."""
    tools = [
        "tail for a probability with its error",
        "describe() for the median and two other quantiles",
        "rvs for samples",
    ]
    order, masses = order_in_reach(False, line, 16, 2, planner), line.lens_masses
    # Away from the tails, the Edgeworth series is accurate once every lens holds many nodes.
    if order >= 8 and masses is not None and min(masses) >= 4 * line.k**2:
        tools.append("edgeworth for an approximation")
    if order >= 2:
        tools.append(f"cdf_bounds(x, order={order}) for proven bounds")
    return f"{', '.join(tools[:-1])}, or {tools[-1]}"


def _with_advice(refusal: KhopflintError, tools: str) -> KhopflintError:
    if isinstance(refusal, InputError):
        return InputError(refusal.argument, f"{refusal.problem}; use {tools}")
    return ResourceLimitError(f"{refusal}; use {tools}")
