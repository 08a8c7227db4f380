"""`Line`, the description of a road: the two ends, the radius and the relays.

A `Line` also gives its density in the two forms that the engines take: as a rate in each lens, and
for the fold as a rate in each cell and phase.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import comb, inf, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..algebra.scalars import to_fmpq
from ..engines.distance_question import DistanceQuestion, Phases
from ..runtime.lazy import lazy
from .density import Density


class Nodes(NamedTuple):
    """A fixed `count` of relays, uniform on an interval of this `length` that holds both ends."""

    count: int  # type: ignore[assignment]
    length: fmpq


class Span(NamedTuple):
    """A part of the line on which the density is one polynomial in the position."""

    start: fmpq
    end: fmpq
    density: fmpq_poly


@dataclass(frozen=True)
class Line:
    """Two nodes `distance` apart, and the relays between them.

    The relays are a fixed number of `nodes`, or else have a numeric `density`, in the form that
    the user gave. That is one number, a `Density`, or a number for each of the first k - 1 cells,
    the last of which also holds beyond them.
    """

    k: int
    distance: fmpq
    radius: fmpq
    density: Fraction | tuple[Fraction, ...] | Density | None
    nodes: Nodes | None = None

    @property
    def cell(self) -> int:
        """The cell of the sink: the number of whole radii in the distance."""
        return int((self.distance / self.radius).floor())

    @property
    def tau(self) -> fmpq:
        """The length of a lens."""
        return self.k * self.radius - self.distance

    @property
    def disjoint(self) -> bool:
        """Whether the lenses are disjoint, which is from k - 1 radii on."""
        return self.tau <= self.radius

    @property
    def one_window(self) -> bool:
        """Whether all relays of a route are in range of both ends: at k = 2, or within a radius."""
        return self.k == 2 or self.distance <= self.radius

    @property
    def window_mass(self) -> fmpq:
        """The mean number of nodes that lie between the ends, and in range of both."""
        spans = self.spans_within(self.distance - self.radius, self.radius)
        return sum((x.integral()(end) - x.integral()(start) for start, end, x in spans), fmpq(0))

    @lazy
    def spans(self) -> list[Span]:
        """The way from 0 to the distance, cut into spans at the steps of the density.

        If there are several spans, the density is constant on each. A fixed number of nodes gives
        one span, with their mean density.
        """
        density = self.density
        levels: dict[fmpq, list[fmpq]]  # the coefficients of the density, by where they start
        if self.nodes:
            levels = {fmpq(0): [self.nodes.count / (self.nodes.length or fmpq(1))]}
        elif not isinstance(density, Density):
            values = density if isinstance(density, tuple) else [density or Fraction(0)]
            levels = {j * self.radius: [to_fmpq(x)] for j, x in enumerate(values)}
        elif density.edges:  # steps that start before 0 are moved to 0, where the last one wins
            edges = [fmpq(0), *(max(to_fmpq(edge), fmpq(0)) for edge in density.edges[1:-1])]
            levels = {x: [to_fmpq(y)] for x, y in zip(edges, density.values, strict=True)}
        else:
            levels = {fmpq(0): [to_fmpq(Fraction(x)) for x in density.coefficients]}
        starts = [start for start in levels if start < self.distance or not start]
        ends = [*starts[1:], self.distance]
        return [Span(a, b, fmpq_poly(levels[a])) for a, b in zip(starts, ends, strict=True)]

    @property
    def uniform(self) -> fmpq | None:
        """The density if it is constant between the ends, and otherwise None.

        A fixed number of nodes counts as a constant density, namely their number over their length.
        """
        first = self.spans[0].density
        same = first.degree() < 1 and all(span.density == first for span in self.spans)
        return first[0] if same else None

    @lazy
    def certain(self) -> int | None:
        """The number of paths if it does not depend on chance, and otherwise None."""
        if self.k == 1:
            return int(self.tau >= 0)
        if self.nodes and self.nodes.count < self.k - 1:
            return 0
        if self.nodes and 0 < self.distance == self.nodes.length <= self.radius:
            return comb(self.nodes.count, self.k - 1)
        # The count is 0 unless the sink can be reached. So take each hop as far as there can be a
        # relay. The comparisons are strict, since a hop of exactly one radius has probability 0.
        starts = [span.start for span in self.spans if span.density]
        ends = [span.end for span in self.spans if span.density]
        farthest = fmpq(0)
        for _ in range(self.k - 1):
            limit = farthest + self.radius
            if within := bisect_left(starts, limit):
                farthest = min(ends[within - 1], limit)
        return None if farthest > 0 and farthest + self.radius > self.distance else 0

    @property
    def support(self) -> tuple[int, int | float]:
        """A lower and an upper bound on the number of paths."""
        if self.certain is not None:
            return self.certain, self.certain
        if not self.nodes:
            return 0, inf
        count, d = self.nodes.count, self.k - 1
        return 0, prod((count + j) // d for j in range(d)) if self.disjoint else comb(count, d)

    @lazy
    def lens_rates(self) -> list[fmpq_poly] | None:
        """The rate of each lens j, as a polynomial in the lens coordinate j * radius - position.

        This is None if the lenses overlap or are empty, if the number of nodes is fixed, or if the
        density has a step inside a lens.
        """
        if self.nodes or not 0 < self.tau <= self.radius:
            return None
        rates, tau = [], self.tau
        for top in (j * self.radius for j in range(1, self.k)):
            first, *others = (span.density for span in self.spans_within(top - tau, top))
            if any(density != first for density in others):
                return None
            rates.append(first(fmpq_poly([top, -1])))
        return rates

    @property
    def lens_masses(self) -> list[fmpq] | None:
        """The mean number of nodes in each lens, or None unless there are constant `lens_rates`."""
        rates = self.lens_rates
        if rates is None or any(rate.degree() > 0 for rate in rates):
            return None
        return [rate[0] * self.tau for rate in rates]

    def phases(self, after: bool) -> list[list[fmpq_poly]]:
        """The rate of each cell, for each of the fold's phases on one side of the sink's offset.

        The phases are those after that offset if `after` is set, and otherwise those before it.

        A phase ends at the offset of the sink, and at the offset of every step of the density. A
        rate is a polynomial in a time that runs from 0 to 1 through the phase. After the sink's
        offset the sink's cell has no rate, since the nodes there lie beyond the sink.
        """
        starts = [span.start / self.radius for span in self.spans]
        sink = self.distance / self.radius - self.cell
        ends = (sink, fmpq(1)) if after else (fmpq(0), sink)
        offsets = (start - start.floor() for start in starts)
        phases, cells = [], range(self.cell + (not after))
        for low, high in pairwise(sorted({*ends, *(x for x in offsets if ends[0] < x < ends[1])})):
            length, rates = (high - low) * self.radius, []
            for c in cells:
                density = self.spans[bisect_right(starts, c + low) - 1].density
                rates.append(length * density(fmpq_poly([(c + low) * self.radius, length])))
            phases.append(rates)
        return phases

    def question(
        self, cumulant: bool, n: int, lower: bool, name: str | None = None
    ) -> DistanceQuestion:
        """The question to the engines about order n, or with `lower` about orders 1 to n.

        If the density is constant, a `name` may take its place, and stays a variable of the answer.
        """
        uniform, cells = self.uniform, range(self.cell, self.cell + 1)
        rates = self.lens_rates if uniform is None else None
        return DistanceQuestion(
            *(cumulant, self.k, n, lower, self.distance, self.radius, cells),
            lam=name or uniform or fmpq(0),
            constant=uniform is not None,
            certain=self.certain,
            lenses=tuple(tuple(x.coeffs() or [fmpq(0)]) for x in rates) if rates else None,
            phases=None if name else lambda: self._all_phases,
        )

    @lazy
    def _all_phases(self) -> Phases:
        """The rates of the cells in all phases, which are computed only if a plan asks for them."""
        return Phases(self.phases(after=False), self.phases(after=True))

    def spans_within(self, low: fmpq, high: fmpq) -> Iterator[Span]:
        """The parts of the `spans` that lie between the positions `low` and `high`."""
        first = max(bisect_right(self.spans, low, key=lambda span: span.start) - 1, 0)
        for start, end, density in self.spans[first:]:
            if start >= high:
                return
            yield Span(max(start, low), min(end, high), density)
