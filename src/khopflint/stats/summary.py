"""Each statistic of a line's count σ, with its error, by the best method in reach."""

from collections.abc import Callable
from functools import partial
from math import inf, nan, sqrt
from typing import Any, TypeVar

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..algebra.conversion import cumulant_list
from ..algebra.scalars import exactly, nearest, to_fraction
from ..engines.select import Planner
from ..errors import InputError, ResourceLimitError
from ..exact.any_distance import order_in_reach
from ..exact.line import Line
from ..runtime.lazy import lazy
from ..runtime.settings import Runtime
from .approximations.stieltjes import MomentBounds
from .floats import RELATIVE_ERROR, TINY, in_float_range, root, rounded
from .law.distributions import ACCURACY, Law
from .law.true_law import require_quick, true_law
from .route.connection import Connection
from .shared_work import SharedWork
from .simulation.intervals import Statistic, exact, proportion, sample_cumulant, sample_quantile
from .simulation.sampling import (
    FEWEST_GRAPHS,
    Outcome,
    Seed,
    graph_work,
    read_entropy,
    read_generator,
    sample_counts,
    size_within,
)

Result = TypeVar("Result")

_BOUND_ORDER = 16  # the highest moment that the bounds use
# The most time for the exact cumulants, and for the further moments that the bounds use. These
# limits hold even if the caller insists on exact statistics.
_CUMULANT_SECONDS, _BOUND_SECONDS = 86_400, 10
_VARIANCE_PATIENCE = 10  # the exact variance may take this many times as long as other statistics
# Unless a size is given, a sample has at most `_MOST_GRAPHS` graphs, and none is drawn if even the
# smallest sample would take more than `_MOST_WORK` nanoseconds.
_MOST_GRAPHS, _MOST_WORK = 100_000, 30 * 10**9


class Summary:
    """Statistics that are exact if that takes about `seconds`, and come from one sample otherwise.

    If `seconds` is infinite, or `size` is 0, nothing is simulated. A statistic that no method gives
    is None. A tail comes from the true law wherever that is in reach, even if it takes longer than
    `seconds`, unless `hurried` is set.

    Two arguments save work without changing any statistic. `law` is a function to call in place of
    `true_law`, so that a caller can keep the law between summaries. `shared` is a `SharedWork` that
    includes this line.
    """

    def __init__(
        self,
        line: Line,
        runtime: Runtime,
        size: int | None = None,
        random_state: Seed = None,
        seconds: float = 1.0,
        law: Callable[[], Law] | None = None,
        shared: SharedWork | None = None,
        hurried: bool = False,
    ) -> None:
        self._shared = shared or SharedWork([line], Planner(runtime))
        self._find_law = law or partial(true_law, line, runtime, self._shared.connection)
        self._hurried = hurried
        self.line, self._runtime, self._seconds = line, runtime, seconds
        self._size, self._generator = size if seconds < inf else 0, read_generator(random_state)
        self._obstacles: dict[str, str] = {}

    @lazy
    def law(self) -> Law | None:
        """The true law, or None if it is out of reach."""
        return self._attempt("law", self._find_law)

    @lazy
    def quick_law(self) -> Law | None:
        """The true law, or None if it takes more than about `seconds`.

        A slow law is not used even if it is at hand, so that no statistic depends on what else has
        been computed.
        """

        def if_quick() -> Law | None:
            require_quick(self.line, self._seconds)
            return self.law

        return self._attempt("law", if_quick)

    @lazy
    def connection(self) -> Connection | None:
        """The exact probabilities of a route and of none."""
        return self._attempt("connection", lambda: self._shared.connection(self.line))

    @lazy
    def connection_at_most(self) -> Connection | None:
        """The exact probabilities of a route of k hops or fewer, and of none."""
        return self._attempt("at most", lambda: self._shared.connection(self.line, True))

    @lazy
    def cumulants(self) -> list[fmpq]:
        """The exact cumulants from order 0, up to 4 or as far as they are in reach."""
        # The variance gets extra time, because users need it and a sample often misjudges it.
        moments = self._extended(self._first_moments, 2, _VARIANCE_PATIENCE * self._seconds)
        values = [fmpq(0), *cumulant_list(moments[1:])]
        if len(values) <= 4:
            self._obstacles["cumulants"] = f"the exact cumulants of order {len(values)} and up " + (
                "take more time or memory here" if self._seconds < inf else "are out of reach here"
            )
        return values

    @lazy
    def moments(self) -> list[fmpq]:
        """The exact moments from order 0, up to `_BOUND_ORDER` or as far as they are in reach."""
        first = self._first_moments
        seconds = min(self._seconds / 2, _BOUND_SECONDS)
        return self._extended(first, _BOUND_ORDER, seconds) if len(first) > 4 else first

    @lazy
    def samples(self) -> NDArray[Any] | None:
        """The counts in random graphs."""
        return self._sample("paths")

    @lazy
    def routes_at_most(self) -> NDArray[Any] | None:
        """For each random graph, 1 if it has a route of k hops or fewer, and otherwise 0.

        The graphs are the same as in `samples`. By default there may be more of them here, since
        finding a route is less work than counting the routes.
        """
        return self._sample("route at most")

    @property
    def obstacles(self) -> list[str]:
        """The distinct reasons why a method that was tried could not be used."""
        return list(dict.fromkeys(self._obstacles.values()))

    @property
    def drawn(self) -> int:
        """The number of graphs whose paths have been counted."""
        return self._length_of("samples")

    @property
    def drawn_at_most(self) -> int:
        """The number of graphs that have been searched for a route of k hops or fewer."""
        return self._length_of("routes_at_most")

    def cumulant(self, n: int) -> Statistic | None:
        """The mean, variance, skewness or excess kurtosis (n = 1 to 4)."""
        if n < min(len(self.cumulants), 3):
            return exact(to_fraction(self.cumulants[n]))
        if n < len(self.cumulants):
            return _in_float_range(standardised(self.cumulants, n), self.cumulants[n])
        if self.samples is None:
            return None
        sampled, least = sample_cumulant(self.samples, n), self._least_cumulant(n)
        if least is None or (sampled and sampled.low >= least):
            return sampled
        if sampled and sampled.value >= least:
            return sampled._replace(low=least)
        return Statistic(nan, least, inf, "bounds")

    def deviation(self) -> Statistic | None:
        """The standard deviation."""
        if len(self.cumulants) > 2:
            return _in_float_range(root(self.cumulants[2]), self.cumulants[2])
        if (variance := self.cumulant(2)) is None:
            return None
        value, low, high = map(sqrt, variance[:3])
        return Statistic(value, low, high, variance.method)

    def route(self, exists: bool = True) -> Statistic | None:
        """The probability that a route exists, or that none does."""
        if self.connection is not None:
            return exact(self.connection.route if exists else self.connection.outage)
        if self.samples is None:
            return None
        sampled = proportion(int(np.count_nonzero((self.samples > 0) == exists)), len(self.samples))
        low, high = self._moment_bounds.cdf(0)
        return _narrowed(sampled, _proven(1 - high, 1 - low) if exists else _proven(low, high))

    def route_at_most(self, exists: bool = True) -> Statistic | None:
        """The probability that a route of k hops or fewer exists, or that none does."""
        if (known := self.connection_at_most) is not None:
            return exact(known.route if exists else known.outage)
        if (routes := self.routes_at_most) is None:
            return None
        return proportion(int(np.count_nonzero(routes == exists)), len(routes))

    def quantile(self, q: float) -> Statistic | None:
        """The least count x with P(σ <= x) >= q, for 0 < q < 1."""
        if self.connection is not None and float(self.connection.outage) >= q:
            return exact(0.0)
        if self.quick_law is not None:
            [count] = self.quick_law.quantile(np.array([q]), False).tolist()
            return exact(count)
        if self.samples is None:
            return None
        # If the probability of no route is known to be below q, the quantile is not 0.
        return sample_quantile(np.sort(np.maximum(self.samples, int(bool(self.connection)))), q)

    def tail(self, least: int) -> Statistic:
        """P(σ >= least), by the best method in reach.

        The true law comes first. Without it, the proven bounds are used alone if a sample would not
        give a narrower interval, and otherwise they narrow the interval of a sample. Where no
        positive lower limit is known, the value is the upper limit.
        """
        if (known := self.exact_tail(least)) is not None:
            return known
        statistic = self._inexact_tail(least)
        if self.connection is None or not statistic.low:
            return statistic
        # A tail is at most the probability of a route. The upper limit adds a margin for rounding
        # to that probability, but the value is capped without the margin.
        route = max(float(self.connection.route), statistic.low)
        return statistic._replace(value=min(statistic.value, route))

    def _inexact_tail(self, least: int) -> Statistic:
        """P(σ >= least) where `exact_tail` has no answer."""
        if (from_law := self._from_law(least)) is not None:
            return _narrowed(from_law, self.bounds(least))
        bounds = self.bounds(least)
        size = self._size or _MOST_GRAPHS
        best = min(_width(proportion(round(end * size), size)) for end in bounds[1:3])
        if _width(bounds) <= best or self.samples is None:
            return bounds
        hits = int(np.count_nonzero(self.samples >= least))
        return _narrowed(proportion(hits, len(self.samples)), bounds)

    def exact_tail(self, least: int) -> Statistic | None:
        """P(σ >= least), if it is known to four digits or more without moments or samples."""
        first, last = self.line.support
        if not first < least <= last:
            return exact(float(least <= first))
        if least == 1 and self.connection is not None:
            route = self.connection.route
            return Statistic(route, *_around(float(route)), "exact")
        found = self._from_law(least)
        return found if found and 10**4 * _width(found) < 2 * float(found.low) else None

    def bounds(self, least: int) -> Statistic:
        """Proven bounds on P(σ >= least), where the support does not already make it 0 or 1."""
        low, high = self._moment_bounds.cdf(least - 1)
        route = 1.0 if self.connection is None else _around(float(self.connection.route))[1]
        return _proven(1 - high, min(1 - low, exactly(route)))

    @lazy
    def _moment_bounds(self) -> MomentBounds:
        return MomentBounds(self.moments)

    def _from_law(self, least: int) -> Statistic | None:
        """P(σ >= least) from the true law, with the law's error as its interval."""
        if (law := self.quick_law if self._hurried else self.law) is None:
            return None
        [value] = law.tail(np.array([least - 1], object), True).tolist()
        low, high = _around(value) if law.relative else (0.0, 1.0)
        return Statistic(value, max(value - ACCURACY, low), min(value + ACCURACY, high), "law")

    def _least_cumulant(self, n: int) -> float | None:
        """A proven positive lower bound on the variance, skewness or kurtosis (n = 2 to 4).

        The Cauchy–Schwarz inequality gives (E σ)² <= E σ² P(σ > 0), which bounds the variance. It
        also gives (E σ²)² <= E σ³ E σ, so the skewness is at least c - 1/c, where c is the standard
        deviation over the mean. By Pearson's inequality, the excess kurtosis is at least the
        squared skewness minus 2. The result is None if the exact statistics give no such bound.
        """
        known = self.cumulants
        if n == 2 and len(known) == 2 and self.connection is not None:
            route = exactly(_around(float(self.connection.route))[1])
            least = nearest(known[1] ** 2 * (1 / route - 1))
        elif n > 2 and len(known) > 2:
            _, mean, variance, *higher = known
            third = higher[0] if higher else variance**2 / mean - variance * mean
            square = third**2 / variance**3
            least = root(square, third) if n == 3 else nearest(square * (third > 0) - 2)
        else:
            return None
        return least if 0 < least < inf else None

    @lazy
    def _first_moments(self) -> list[fmpq]:
        return self._extended([fmpq(1)], 4, self._seconds / 2)

    def _extended(self, known: list[fmpq], n: int, seconds: float) -> list[fmpq]:
        """The `known` moments, extended to order n or as far as about `seconds` allow."""
        if n < len(known):
            return known
        seconds = min(seconds, _CUMULANT_SECONDS)
        order = order_in_reach(False, self.line, n, seconds, self._shared.planner)
        while order >= len(known):
            try:
                return self._shared.moments.values(False, self.line, order)
            except ResourceLimitError:  # the job needed more memory than was estimated
                order //= 2
        return known

    def _sample(self, outcome: Outcome) -> NDArray[Any] | None:
        if self._size is not None:
            return self._draw(self._size, outcome) if self._size else None
        work = graph_work(self.line, outcome)
        if FEWEST_GRAPHS * work > _MOST_WORK:
            self._obstacles["samples"] = "graphs this large are simulated only with a given size"
            return None
        size = size_within(self._seconds, work, _MOST_GRAPHS)
        return self._attempt("samples", lambda: self._draw(size, outcome))

    def _draw(self, size: int, outcome: Outcome) -> NDArray[Any]:
        ends = [self.line.distance]
        return sample_counts(self.line, ends, (size,), self._entropy, self._runtime, outcome)[:, 0]

    @lazy
    def _entropy(self) -> list[int]:
        return read_entropy(self._generator)

    def _length_of(self, sample: str) -> int:
        """The size of the sample in the lazy attribute of this name; 0 if it was not drawn."""
        drawn = vars(self).get(sample)
        return 0 if drawn is None else len(drawn)

    def _attempt(self, source: str, compute: Callable[[], Result]) -> Result | None:
        """The result of `compute`, or None if it refuses; the reason is kept under `source`."""
        try:
            return compute()
        except (InputError, ResourceLimitError) as error:
            self._obstacles[source] = error.problem if isinstance(error, InputError) else str(error)
            return None


def standardised(cumulants: list[fmpq], n: int) -> float:
    """The n-th cumulant over the n-th power of the standard deviation; NaN if that is 0."""
    return root(cumulants[n] ** 2 / cumulants[2] ** n, cumulants[n]) if cumulants[2] else nan


def _in_float_range(value: float, cumulant: fmpq) -> Statistic | None:
    """`value` as an exact statistic, or None if it is NaN, has overflowed or has underflowed.

    `value` was computed from `cumulant`, so it may be 0 only if `cumulant` is.
    """
    return exact(value) if in_float_range(value) or not (cumulant or value) else None


def _proven(low: fmpq, high: fmpq) -> Statistic:
    """A statistic whose interval is the proven bounds `low` and `high`, rounded outward.

    Its value is the middle of the interval, or the upper end if the lower end is 0.
    """
    below, above = rounded(low, -inf), rounded(high, inf)
    return Statistic((below + above) / 2 if below else above, below, above, "bounds")


def _around(value: float) -> tuple[float, float]:
    """An interval that holds a probability, given a `value` of it with a small relative error."""
    if value < TINY:
        return 0.0, TINY
    return value * (1 - RELATIVE_ERROR), min(value * (1 + RELATIVE_ERROR), 1.0)


def _width(statistic: Statistic) -> float:
    return float(statistic.high) - float(statistic.low)


def _narrowed(statistic: Statistic, bounds: Statistic) -> Statistic:
    """`statistic` with its interval and its value cut to the proven `bounds`.

    The result is `bounds` itself if the interval contains the bounds, or does not meet them. If the
    interval starts at 0, the value becomes the new upper limit.
    """
    low, high = max(statistic.low, bounds.low), min(statistic.high, bounds.high)
    if low > high or (low, high) == (bounds.low, bounds.high):
        return bounds
    value = min(max(statistic.value, low), high) if statistic.low else high
    return Statistic(value, low, high, statistic.method)
