"""The work that the rows of a table, or the points of a curve, have in common.

Each row or point is a `Line`. Their moments and their probabilities of a route can come from
polynomials that are computed once and evaluated for each line.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from flint import fmpq

from ..engines.select import Planner
from ..errors import ResourceLimitError
from ..exact.line import Line
from ..exact.sharing import SharedMoments
from .route.connection import Connection, connection
from .route.least_hops import NAMED, Terms, route_terms


class SharedWork:
    """The polynomials that serve several lines with the same k.

    The methods take the members of `lines`. Sharing saves time, and changes no statistic of a line.
    """

    def __init__(self, lines: Sequence[Line], planner: Planner) -> None:
        self.lines, self.planner = lines, planner
        self.moments = SharedMoments(lines, planner)
        self._rows = Counter(line.distance / line.radius for line in lines)
        # Two entries are enough: lines at the same distance come one after another, and each may
        # ask for the terms with and without `at_most`.
        self._recent_terms = lru_cache(2)(route_terms)

    def connection(self, line: Line, at_most: bool = False) -> Connection:
        """The probabilities of a route and of none."""
        return connection(line, at_most, self._terms)

    def _terms(self, k: int, t: fmpq, at_most: bool, density: fmpq | None) -> Terms:
        """`route_terms`, as polynomials in the density if enough lines share the distance t."""
        if self._rows[t] >= NAMED:
            with suppress(ResourceLimitError):
                return self._recent_terms(k, t, at_most, None)
        return self._recent_terms(k, t, at_most, density)
