"""Moments that the lines of a table or a curve share, as polynomials that are computed once.

At a constant density, a moment depends on the distance, the radius and the density only through
the distance in radii t, and the nodes per radius λ. In each cell it is one polynomial in t and λ.
The moment for a fixed number of nodes follows from the same polynomial. So one job in which t or λ
is a name serves many lines. That job is run if its work per line is less than the work for a line
alone.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from ..algebra.evaluation import substitute
from ..algebra.scalars import to_fraction
from ..engines.distance_question import DistanceQuestion
from ..engines.question import Plan
from ..engines.select import Planner
from ..errors import ResourceLimitError
from .any_distance import exact_values, numbers_from, order_in_reach, question_of
from .line import Line, Nodes
from .reach import in_reach
from .solving import carry_out


class _Offer(NamedTuple):
    """A plan for the shared polynomials of some cells, which may or may not be worth running.

    `work` is the plan's work divided by the number of lines that it serves.
    """

    work: float
    question: DistanceQuestion
    plan: Plan


class SharedMoments:
    """The exact moments of several `Line`s, from shared polynomials wherever that saves work.

    The lines have the same k, and either all or none of them have a fixed number of nodes.
    """

    def __init__(self, lines: Sequence[Line], planner: Planner) -> None:
        self._planner, self._runtime = planner, planner.runtime
        sharing = [_in_radii(line) for line in lines if _can_share(line)]
        self._lines_in_cell = Counter(line.cell for line in sharing)
        self._one_distance = len({line.distance for line in sharing}) == 1
        self._one_density = len({line.density for line in sharing}) == 1
        self._offers: dict[tuple[range, int], _Offer | None] = {}
        # For each cell that is computed: the names of the variables, and the moments from order 1.
        self._known: dict[int, tuple[tuple[str, ...], list[fmpq_mpoly]]] = {}

    def values(self, cumulant: bool, line: Line, n: int) -> list[fmpq]:
        """The line's cumulants or moments of orders 0 to n, equal to those of `exact_values`."""
        # Up to order 2, one job can give all cells at once. At higher orders each cell is a job of
        # its own, so a cell is computed only when a line needs it.
        if not self._knows(line, n) and (offer := self._best_offer(line, n, all_cells=n <= 2)):
            alone = self._planner.select(question_of(cumulant, line, n))
            if offer.work < alone.cost.work or not in_reach(alone, self._runtime):
                self._compute(offer)
        if not self._knows(line, n):
            return exact_values(cumulant, line, n, self._planner)
        scaled, (names, polys) = _in_radii(line), self._known[line.cell]
        asked = question_of(False, scaled, n)
        point = [asked.distance if name == "t" else asked.lam for name in names]
        moments = [substitute(poly, point, asked.variables) for poly in polys[:n]]
        return numbers_from(cumulant, scaled, asked, moments)

    def order_for_a_curve(self, cumulant: bool, line: Line, n: int, seconds: float) -> int:
        """The highest order up to n that one point of a curve can have in about `seconds`.

        It is n if a shared job takes at most that long per line, and otherwise `order_in_reach`.
        Tables do not use this, since each row must have the same result as its line would alone.
        """
        offer = self._best_offer(line, n, all_cells=True)
        if offer and offer.work <= seconds * 1e9:
            return n
        return order_in_reach(cumulant, line, n, seconds, self._planner)

    def _knows(self, line: Line, n: int) -> bool:
        return _can_share(line) and line.cell in self._known and n <= len(self._known[line.cell][1])

    def _best_offer(self, line: Line, n: int, all_cells: bool) -> _Offer | None:
        """The offer with the least work per line that serves this line, or None if there is none.

        One candidate covers the line's own cell. With `all_cells`, another covers the cells of all
        the lines.
        """
        if not _can_share(line):
            return None
        choices = [range(line.cell, line.cell + 1)]
        choices += [range(min(self._lines_in_cell), max(self._lines_in_cell) + 1)] * all_cells
        for cells in choices:
            if (cells, n) not in self._offers:
                self._offers[cells, n] = self._offer(line, cells, n)
        offers = filter(None, (self._offers[cells, n] for cells in choices))
        return min(offers, key=lambda offer: offer.work, default=None)

    def _offer(self, line: Line, cells: range, n: int) -> _Offer | None:
        """The offer for these cells. None if it serves fewer than two lines, or is out of reach."""
        if (served := sum(self._lines_in_cell[cell] for cell in cells)) < 2:
            return None
        one = question_of(False, _in_radii(line), n)
        question = replace(
            one,
            distance=one.distance if self._one_distance else "t",
            lam=one.lam if self._one_density else "lam",
            cells=cells,
            phases=None,
        )
        plan = self._planner.select(question)
        fits = in_reach(plan, self._runtime)
        return _Offer(plan.cost.work / served, question, plan) if fits else None

    def _compute(self, offer: _Offer) -> None:
        """Run the offer's plan, and keep its polynomials.

        If the job turns out not to fit, the offer is dropped so that it is not tried again.
        """
        question, n = offer.question, offer.question.order
        self._offers[question.cells, n] = None
        with suppress(ResourceLimitError):
            polys = carry_out(offer.plan, self._runtime)
            self._offers[question.cells, n] = offer
            for i, cell in enumerate(question.cells):
                if cell not in self._known or len(self._known[cell][1]) < n:
                    self._known[cell] = question.variables, polys[i * n : (i + 1) * n]


def _can_share(line: Line) -> bool:
    """Whether a shared polynomial serves the line: its count is random and its density constant."""
    return line.certain is None and line.uniform is not None


def _in_radii(line: Line) -> Line:
    """`line`, which must have a constant density, rescaled so that its radius is 1."""
    k, radius, density = line.k, line.radius, line.uniform
    assert density is not None
    nodes = line.nodes and Nodes(line.nodes.count, line.nodes.length / radius)
    rate = None if nodes else to_fraction(density * radius)
    return Line(k, line.distance / radius, fmpq(1), rate, nodes)
