"""The lines of a table or a curve, and the polynomials that they share."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from flint import fmpq

from ..errors import ResourceLimitError
from ..exact.line import Line
from ..exact.sharing import SharedMoments
from ..runtime.settings import Runtime
from .route.connection import Connection, connection
from .route.least_hops import NAMED, Terms, route_terms


class SharedWork:
    """Lines with one k. Each figure of one of the `lines` is what that line alone would give."""

    def __init__(self, lines: Sequence[Line], runtime: Runtime) -> None:
        self.moments = SharedMoments(lines, runtime)
        self.lines = self.moments.lines
        self._rows = Counter(line.distance / line.radius for line in lines)
        # Lines at one distance come one after another, and each may ask with and without `at_most`.
        self._recent_terms = lru_cache(2)(route_terms)

    def connection(self, line: Line, at_most: bool = False) -> Connection:
        """The probabilities of a route and of none."""
        return connection(line, at_most, self._terms)

    def _terms(self, k: int, t: fmpq, at_most: bool, density: fmpq | None) -> Terms:
        """`route_terms`, as polynomials in the density if enough lines at this distance gain."""
        if self._rows[t] >= NAMED:
            with suppress(ResourceLimitError):
                return self._recent_terms(k, t, at_most, None)
        return self._recent_terms(k, t, at_most, density)
