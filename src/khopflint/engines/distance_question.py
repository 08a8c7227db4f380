"""What an engine is asked about a sink at any distance, where the lenses may overlap."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..algebra.scalars import Scalar
from .question import Rate


class Phases(NamedTuple):
    """The rates in the phases before the sink arrives, and in the phases after it.

    A phase is a range of offsets, and has a rate for each cell in which nodes still arrive. With
    the sink in cell T, these are the cells 0 to T before it arrives, and 0 to T - 1 afterwards. A
    rate is a polynomial in a time that runs from 0 to 1 through the phase.
    """

    before: list[list[fmpq_poly]]
    after: list[list[fmpq_poly]]

    @property
    def rates(self) -> list[fmpq_poly]:
        """The rates of all cells and phases, in their order along the line from the source."""
        phases = self.before + self.after
        return [rates[c] for c in range(len(phases[0])) for rates in phases if c < len(rates)]


@dataclass
class DistanceQuestion:
    """The moment or cumulant of order `order`, for a sink in each of `cells`.

    If `lower` is set, all orders from 1 up to `order` are wanted. The answers list the orders of
    the cell nearest to the source, then those of the next cell, and so on. A numeric distance has
    only one cell. If `constant` is set, the density is `lam`. A question with one cell may have
    `certain`, which is the count if that does not depend on chance; it always has it at k = 1. At a
    numeric distance, these fields may also be set:

    - `lenses` has the rate in each lens, if the density varies, the lenses are disjoint, and the
      density is one polynomial within each lens.
    - `phases` is a function that cuts a numeric density into phases, for a plan that needs them.
    """

    cumulant: bool
    k: int
    order: int
    lower: bool
    distance: Scalar
    radius: fmpq
    cells: range
    lam: Scalar
    constant: bool = True
    certain: int | None = None
    lenses: tuple[Rate, ...] | None = None
    phases: Callable[[], Phases] | None = None

    def at_order(self, n: int) -> "DistanceQuestion":
        """A copy of this question with the order n."""
        return replace(self, order=n)

    @property
    def first(self) -> int:
        """The lowest order that is wanted."""
        return 1 if self.lower else self.order

    @property
    def orders(self) -> range:
        """The orders that are wanted."""
        return range(self.first, self.order + 1)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names among the distance and the density."""
        return tuple(x for x in (self.distance, self.lam) if isinstance(x, str))

    def degree(self, order: int) -> int:
        """The degree in λ at this order, which is the most nodes that a diagram can have.

        A cumulant has only connected diagrams, in which each path after the first shares a node.
        """
        return max((self.k - 1 - self.cumulant) * order + self.cumulant, 0)
