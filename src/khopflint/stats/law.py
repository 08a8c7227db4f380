"""The true law: where it is in reach, and its distribution function and quantiles."""

from typing import Any, Protocol

import numpy as np
from flint import fmpq

from .. import memory
from ..algebra.scalars import exactly, nearest
from ..errors import InputError, ResourceLimitError
from ..runtime.progress import reporting
from ..runtime.settings import Runtime
from .chain import DROPPED, MEND, chain_law, poisson_row
from .connection import connection
from .expansions import Series
from .floats import Floats
from .line import Line

ACCURACY = 1e-12
"""The absolute error of any probability, with rounding and what was dropped."""

REACH = {3: fmpq(250), 4: fmpq(8), 5: fmpq(1), 6: fmpq(7, 20), 7: fmpq(1, 5)}
"""By k: the largest mean number of nodes in a lens. bench/road.py times these."""

_REACH_BEYOND = fmpq(3, 20)
_TABULATED = 10**8  # the largest Poisson mean that gets a table
_ENTRY_BYTES = 80  # of a table, while its sums are made


class Law(Protocol):
    """Functions of arrays, each within 1e-12 of the truth."""

    dropped: float

    def pmf(self, x: Floats) -> Any: ...
    def tail(self, x: Floats, upper: bool) -> Any:
        """P(σ <= x), or P(σ > x) if `upper`."""

    def quantile(self, q: Floats, upper: bool) -> Any:
        """The least x at which that tail has reached q, for 0 < q < 1."""


class Table:
    """The probabilities of `start`, `start + 1`, ...; all others are part of `dropped`."""

    def __init__(self, start: int, probabilities: Floats, dropped: float = 0.0) -> None:
        memory.require(_ENTRY_BYTES * len(probabilities), "the true law", MEND)
        self.start, self.probabilities, self.dropped = start, probabilities, dropped
        extended = probabilities.astype(np.longdouble)
        # Entry i of each is for x = start + i - 1.
        self._below = np.minimum(np.append(0, np.cumsum(extended)), 1).astype(float)
        self._above = np.minimum(np.append(np.cumsum(extended[::-1])[::-1], 0), 1).astype(float)
        self._below[-1] = self._above[0] = 1

    def _index(self, x: Floats) -> Any:
        offset = np.clip(np.floor(x) - self.start + 1, 0, len(self.probabilities))
        return np.nan_to_num(offset).astype(np.intp)

    def pmf(self, x: Floats) -> Any:
        index = self._index(x)
        return np.where(
            (x == self.start + index - 1) & (index > 0), self.probabilities[index - 1], 0
        )

    def tail(self, x: Floats, upper: bool) -> Any:
        return (self._above if upper else self._below)[self._index(x)]

    def quantile(self, q: Floats, upper: bool) -> Any:
        index = np.searchsorted(-self._above, -q) if upper else np.searchsorted(self._below, q)
        return self.start + index - 1.0


class HugePoisson:
    """Above a mean of 10^8, the expansion from six cumulants is off by about mean^(-5/2)."""

    dropped = 0.0

    def __init__(self, mean: fmpq) -> None:
        self._series = Series([mean] * 7, lattice=True)
        self._density = Series([mean] * 7, lattice=False)

    def pmf(self, x: Floats) -> Any:
        return np.where(x == np.floor(x), self._density.density_terms(x).sum(axis=0), 0)

    def tail(self, x: Floats, upper: bool) -> Any:
        return np.clip(self._series.tail_terms(np.floor(x), upper).sum(axis=0), 0, 1)

    def quantile(self, q: Floats, upper: bool) -> Any:
        x = self._series.count_at(self._series.quantile_terms(q, upper).sum(axis=0))
        sign = -1 if upper else 1  # rounding may have put it one off
        x = x - (sign * (self.tail(x - 1, upper) - q) >= 0)
        return x + (sign * (self.tail(x, upper) - q) < 0)


def true_law(line: Line, runtime: Runtime, quick: bool = False) -> Law:
    """The law, in several seconds at most, or in about one if `quick`.

    Out of that reach the refusal comes at once. It gives its reason, and no mend.
    """
    if line.certain is not None:
        if line.certain.bit_length() > 1023:
            raise ResourceLimitError("this count is past the range of a float")
        return Table(line.certain, np.ones(1))
    with memory.capped(runtime.max_memory):
        if line.k == 2 and not line.nodes:
            return _poisson(line.mass(line.distance - line.radius, line.radius))
        try:
            masses = _masses_in_reach(line, quick)
        except (InputError, ResourceLimitError):
            if (law := _nearly_zero(line)) is None:
                raise
            return law
        if line.k not in REACH and (law := _nearly_zero(line)):
            return law
        with reporting(runtime.progress, "the law") as report:
            return Table(0, *chain_law(masses, runtime.max_memory, report))


def _poisson(mean: fmpq) -> Law:
    if mean > _TABULATED:
        return HugePoisson(mean)
    return Table(*poisson_row(nearest(mean), nearest(mean - exactly(nearest(mean)))))


def _masses_in_reach(line: Line, quick: bool) -> list[float]:
    if line.nodes:
        raise InputError("nodes", "the true law needs a density, and not a fixed number of nodes")
    if not line.disjoint:
        raise InputError("distance", "the true law needs a distance of k - 1 radii or more")
    if (masses := line.lens_masses) is None:
        raise InputError("density", "the true law needs a constant rate in each lens")
    fullest, reach = max(masses), REACH.get(line.k, _REACH_BEYOND)
    if fullest > reach / (1 + quick):
        verdict = "in reach" if fullest > reach else "quick"
        limit = reach if fullest > reach else reach / 2
        raise ResourceLimitError(
            f"the true law at k = {line.k} is {verdict} up to density * tau = {nearest(limit):g},"
            f" and here that is {nearest(fullest):.4g}"
        )
    return [max(nearest(mass), 1e-300) for mass in masses]


def _nearly_zero(line: Line) -> Table | None:
    """The law, if a route is so rare that all else may be dropped."""
    try:
        route = float(connection(line).route)
    except (InputError, ResourceLimitError):
        return None
    return Table(0, np.array([1 - route]), route) if route < DROPPED else None
