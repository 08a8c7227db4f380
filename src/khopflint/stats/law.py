"""The true law: where it is in reach, and its distribution function and quantiles."""

from typing import Any, Protocol

import numpy as np
from flint import fmpq
from scipy.special import gammainc

from ..errors import InputError, ResourceLimitError
from ..runtime.budget import Cost, share_out
from ..runtime.progress import reporting
from ..runtime.settings import Runtime
from .chain import DROPPED, chain_law, poisson_row
from .expansions import Series
from .floats import Floats, exactly, nearest
from .line import Line

ACCURACY = 1e-12
"""The absolute error of any probability, with rounding and what was dropped."""

REACH = {
    3: (fmpq(250), 200e6),
    4: (fmpq(8), 900e6),
    5: (fmpq(1), 1400e6),
    6: (fmpq(7, 20), 1400e6),
    7: (fmpq(1, 5), 600e6),
}
"""By k: the largest mean number of nodes in a lens, and the bytes measured there (seconds each)."""

_REACH_BEYOND = fmpq(3, 20), 600e6
_TABULATED = 10**8  # the largest Poisson mean that gets a table
_NEXT = "use edgeworth for an approximation, or cdf_bounds for proven bounds"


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


def true_law(line: Line, runtime: Runtime) -> Law:
    """The law, or at once an error that says why it is out of reach."""
    if line.certain is not None:
        return Table(line.certain, np.ones(1))
    line.require_covered("the law")
    masses = line.lens_masses()
    if line.k == 2:
        mean = line.lens_rates()[0].integral()(line.tau)
        if mean > _TABULATED:
            return HugePoisson(mean)
        return Table(*poisson_row(nearest(mean), nearest(mean - exactly(nearest(mean)))))
    if masses is None:
        raise InputError("density", f"the true law needs constant rates; {_NEXT}")
    fullest, (reach, size) = max(masses), REACH.get(line.k, _REACH_BEYOND)
    if line.k not in REACH or fullest > reach:
        # With every rate at the largest, a route is at least as likely.
        connection = float(gammainc(line.k - 1, nearest(fullest)))
        if connection < DROPPED:
            return Table(0, np.array([1 - connection]), connection)
    if fullest > reach:
        raise ResourceLimitError(
            f"the true law at k = {line.k} is in reach up to density * tau = {nearest(reach):g},"
            f" and here that is {nearest(fullest):.4g}; {_NEXT}"
        )
    # The memory falls at least as fast as the square of the density.
    share_out(Cost(0, int(size * nearest(fullest / reach) ** 2)), runtime).require()
    with reporting(runtime.progress, "the law") as report:
        return Table(0, *chain_law([max(nearest(mass), 1e-300) for mass in masses], report))
