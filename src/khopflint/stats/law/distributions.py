"""The forms that a true law takes, each with its distribution function and quantiles."""

from bisect import bisect_right
from collections.abc import Sequence
from math import comb, inf
from typing import Any, Protocol

import numpy as np
from flint import fmpq, fmpz

from ...errors import ResourceLimitError
from ...machine import memory
from ..approximations.expansions import Series
from ..counts import Counts, distinct, listed, offsets, packed, shifted
from ..floats import Floats
from .node_counts import ADVICE

ACCURACY = 1e-12
"""A bound on the absolute error of a law's probabilities, from rounding and from dropped mass."""

_ENTRY_BYTES = 80  # for each entry of a table, while its cumulative sums are computed


class Law(Protocol):
    """The law of a count σ. Its methods take flat arrays, and are accurate to `ACCURACY`.

    Each entry of x is a whole number, an infinity or NaN, and the answer at NaN has no meaning.
    `dropped` is the total probability that was left out. If `relative` is true, the upper tails
    also have a small relative error.
    """

    dropped: float
    relative: bool

    def pmf(self, x: Counts) -> Any:
        """P(σ = x)."""

    def tail(self, x: Counts, upper: bool) -> Any:
        """P(σ <= x), or P(σ > x) if `upper`."""

    def quantile(self, q: Floats, upper: bool) -> Counts:
        """The least x with P(σ <= x) >= q, or with P(σ > x) <= q if `upper`; for 0 < q < 1."""

    def values(self, rarest: float) -> Counts:
        """The values of the count, ascending, as far as P(σ >= x) is above `rarest`."""


class Table:
    """A law that lists the probabilities of the counts `start`, `start + 1`, and so on.

    The probabilities of all other counts are part of `dropped`.
    """

    def __init__(
        self, start: int, probabilities: Floats, dropped: float = 0.0, relative: bool = False
    ) -> None:
        memory.require(_ENTRY_BYTES * len(probabilities), "the true law", ADVICE)
        self.dropped, self.relative = dropped, relative
        self._start, self._probabilities = start, probabilities
        extended = probabilities.astype(np.longdouble)
        # Entry i of these two is P(σ <= x) and P(σ > x), at x = start + i - 1.
        self._below = np.minimum(np.append(0, np.cumsum(extended)), 1).astype(float)
        self._above = np.minimum(np.append(np.cumsum(extended[::-1])[::-1], 0), 1).astype(float)
        self._below[-1] = self._above[0] = 1

    def _index(self, places: Floats) -> Any:
        return np.nan_to_num(np.clip(places, 0, len(self._probabilities))).astype(np.intp)

    def pmf(self, x: Counts) -> Any:
        places = offsets(x, self._start - 1)
        index = self._index(places)
        return np.where((places == index) & (index > 0), self._probabilities[index - 1], 0)

    def tail(self, x: Counts, upper: bool) -> Any:
        return (self._above if upper else self._below)[self._index(offsets(x, self._start - 1))]

    def quantile(self, q: Floats, upper: bool) -> Counts:
        index = np.searchsorted(-self._above, -q) if upper else np.searchsorted(self._below, q)
        return shifted(index - 1, self._start)

    def values(self, rarest: float) -> Counts:
        return shifted(np.flatnonzero(self._above > rarest), self._start)


class WideLaw:
    """A Poisson or binomial law with a variance above 10^8, from its first six cumulants.

    The probabilities come from the Edgeworth series, whose error is about variance^(-5/2).
    """

    dropped, relative = 0.0, False

    def __init__(self, cumulants: Sequence[fmpq]) -> None:
        self._series = Series(cumulants, lattice=True)
        self._density = Series(cumulants, lattice=False)

    def pmf(self, x: Counts) -> Any:
        return self._density.density_terms(x).sum(axis=0)

    def tail(self, x: Counts, upper: bool) -> Any:
        return np.clip(self._series.tail_terms(x, upper).sum(axis=0), 0, 1)

    def quantile(self, q: Floats, upper: bool) -> Counts:
        origin, steps = self._series.count_at(self._series.quantile_terms(q, upper).sum(axis=0))
        # Rounding may have put the quantile off by one, so it is checked against the tail.
        sign = -1 if upper else 1
        steps = steps - (sign * (self.tail(shifted(steps - 1, origin), upper) - q) >= 0)
        steps = steps + (sign * (self.tail(shifted(steps, origin), upper) - q) < 0)
        return shifted(steps, origin)

    def values(self, rarest: float) -> Counts:
        raise ResourceLimitError("the law is too wide to tabulate or sample; use normal_limit")


class Subsets:
    """The law of the binomial coefficient C(N, d) for d >= 2, from the law `nodes` of N.

    C(N, d) is 0 for N < d, and from there on increases strictly with N.
    """

    def __init__(self, nodes: Law, d: int) -> None:
        self._nodes, self._d, self._factorial = nodes, d, fmpz.fac_ui(fmpz(d))
        self.dropped, self.relative = nodes.dropped, nodes.relative

    def pmf(self, x: Counts) -> Any:
        most = self._most_nodes(x)
        # Several N give the count 0, but any other count comes from at most one N.
        of_nodes = np.where(x == 0, self._nodes.tail(most, False), self._nodes.pmf(most))
        return np.where(most != self._most_nodes(x - 1), of_nodes, 0)

    def tail(self, x: Counts, upper: bool) -> Any:
        return self._nodes.tail(self._most_nodes(x), upper)

    def quantile(self, q: Floats, upper: bool) -> Counts:
        return self._counts(self._nodes.quantile(q, upper))

    def values(self, rarest: float) -> Counts:
        return np.unique(self._counts(self._nodes.values(rarest)))

    def _counts(self, nodes: Counts) -> Counts:
        return packed(np.array([comb(n, self._d) for n in listed(nodes)], object))

    def _most_nodes(self, x: Counts) -> Counts:
        """The largest N with C(N, d) <= x, or -1 if there is none."""

        def most(count: Any) -> Any:
            if not 0 <= count < inf:
                return inf if count == inf else -1
            # (N - d + 1)^d <= d! C(N, d) <= N^d leaves d candidates.
            d, least = self._d, int((count * self._factorial).root(self._d))
            return least + bisect_right(range(1, d), count, key=lambda i: comb(least + i, d))

        counts, places = distinct(x)
        return packed(np.array(list(map(most, counts)), object)).take(places)
