"""Moments that the lines of a table or a curve share, as polynomials that are computed once.

At a constant density, a moment depends on the distance, the radius and the density only through
the distance in radii t, and the nodes per radius λ. In each cell it is one polynomial in t and λ.
For a fixed number of nodes it follows from the same polynomial. So a question in which these two
are names answers for many lines, and is asked wherever that is less work for each of them.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from ..algebra.rings import substitute
from ..algebra.scalars import to_fraction
from ..engines.folding.question import DistanceQuestion
from ..engines.question import Plan
from ..engines.select import select
from ..errors import ResourceLimitError
from ..runtime.settings import Runtime
from .any_distance import exact_values, numbers_from, order_in_reach, question_of
from .line import Line, Nodes
from .reach import in_reach
from .solving import carry_out


class _Offer(NamedTuple):
    """A plan for the polynomials of some cells, and its work for each line that it serves."""

    work: float
    question: DistanceQuestion
    plan: Plan


class SharedMoments:
    """The exact moments of lines with one k, which all have nodes or all have a density.

    Its methods take the members of `lines`.
    """

    def __init__(self, lines: Sequence[Line], runtime: Runtime) -> None:
        first, *others = lines  # the first is not copied, and so keeps what it has worked out
        self.lines = [first, *(replace(line, measured=first.measured) for line in others)]
        self._runtime = runtime
        sharing = [_in_radii(line) for line in self.lines if _can_share(line)]
        self._rows = Counter(line.cell for line in sharing)
        self._one_distance = len({line.distance for line in sharing}) == 1
        self._one_density = len({line.density for line in sharing}) == 1
        self._offers: dict[tuple[range, int], _Offer | None] = {}
        # By cell: the names of the variables, and the moments from order 1.
        self._known: dict[int, tuple[tuple[str, ...], list[fmpq_mpoly]]] = {}

    def values(self, cumulant: bool, line: Line, n: int) -> list[fmpq]:
        """What `exact_values` gives."""
        # At order 2 one job gives all cells. Above it each cell is a job, which may not be needed.
        if not self._knows(line, n) and (offer := self._best_offer(line, n, all_cells=n <= 2)):
            alone = select(question_of(cumulant, line, n), self._runtime)
            if offer.work < alone.cost.work or not in_reach(alone, self._runtime):
                self._compute(offer)
        if not self._knows(line, n):
            return exact_values(cumulant, line, n, self._runtime)
        scaled, (names, polys) = _in_radii(line), self._known[line.cell]
        asked = question_of(False, scaled, n)
        point = [asked.distance if name == "t" else asked.lam for name in names]
        moments = [substitute(poly, point, asked.variables) for poly in polys[:n]]
        return numbers_from(cumulant, scaled, asked, moments)

    def order_for_a_curve(self, cumulant: bool, line: Line, n: int, seconds: float) -> int:
        """n if the line's share of a polynomial takes at most `seconds`; else `order_in_reach`.

        A table does not ask this, since each of its rows must be what the line alone gives.
        """
        offer = self._best_offer(line, n, all_cells=True)
        if offer and offer.work <= seconds * 1e9:
            return n
        return order_in_reach(cumulant, line, n, seconds, self._runtime)

    def _knows(self, line: Line, n: int) -> bool:
        return _can_share(line) and line.cell in self._known and n <= len(self._known[line.cell][1])

    def _best_offer(self, line: Line, n: int, all_cells: bool) -> _Offer | None:
        """The offer for the line's own cell, or if allowed and cheaper, for `all_cells`."""
        if not _can_share(line):
            return None
        spans = [range(line.cell, line.cell + 1)]
        spans += [range(min(self._rows), max(self._rows) + 1)] * all_cells
        for cells in spans:
            if (cells, n) not in self._offers:
                self._offers[cells, n] = self._offer(line, cells, n)
        offers = filter(None, (self._offers[cells, n] for cells in spans))
        return min(offers, key=lambda offer: offer.work, default=None)

    def _offer(self, line: Line, cells: range, n: int) -> _Offer | None:
        if (rows := sum(self._rows[cell] for cell in cells)) < 2:
            return None
        one = question_of(False, _in_radii(line), n)
        question = replace(
            one,
            distance=one.distance if self._one_distance else "t",
            lam=one.lam if self._one_density else "lam",
            cells=cells,
            phases=None,
        )
        plan = select(question, self._runtime)
        fits = in_reach(plan, self._runtime)
        return _Offer(plan.cost.work / rows, question, plan) if fits else None

    def _compute(self, offer: _Offer) -> None:
        """If the job turns out not to fit, the lines are left to their own questions."""
        question, n = offer.question, offer.question.order
        self._offers[question.cells, n] = None
        with suppress(ResourceLimitError):
            polys = carry_out(offer.plan, self._runtime)
            self._offers[question.cells, n] = offer
            for i, cell in enumerate(question.cells):
                if cell not in self._known or len(self._known[cell][1]) < n:
                    self._known[cell] = question.variables, polys[i * n : (i + 1) * n]


def _can_share(line: Line) -> bool:
    return line.certain is None and line.uniform is not None


def _in_radii(line: Line) -> Line:
    """A line of constant density, with the radius as the unit of length."""
    k, radius, density = line.k, line.radius, line.uniform
    assert density is not None
    nodes = line.nodes and Nodes(line.nodes.count, line.nodes.length / radius)
    rate = None if nodes else to_fraction(density * radius)
    return Line(k, line.distance / radius, fmpq(1), rate, nodes, line.measured)
