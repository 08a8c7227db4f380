"""The model in the user's terms, and its translation into lenses."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import comb, inf, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from .any_distance import Nodes, Profile, Way
from .density import Density


class Span(NamedTuple):
    """A part of the line on which the density is one polynomial in the position."""

    start: fmpq
    end: fmpq
    density: fmpq_poly


class Phase(NamedTuple):
    """An interval of the lens coordinate s, in which each lens's rate is one polynomial in s."""

    width: fmpq
    rates: list[fmpq_poly]


@dataclass(frozen=True)
class Line:
    """Two nodes `distance` apart, and the relays between them.

    `density` is what the user gave for `relays`, or None for a fixed number of nodes. A density is
    one polynomial, or else constant on each span.
    """

    k: int
    distance: fmpq
    radius: fmpq
    relays: Profile | Nodes
    density: Fraction | tuple[Fraction, ...] | Density | None

    @property
    def way(self) -> Way:
        """The same, as the exact functions take it."""
        return Way(self.k, self.distance, self.radius, self.relays)

    @property
    def nodes(self) -> Nodes | None:
        """The fixed number of nodes and their length, if there is no density."""
        return self.relays if isinstance(self.relays, Nodes) else None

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
        return self.mass(self.distance - self.radius, self.radius)

    @cached_property
    def spans(self) -> list[Span]:
        """The way from 0 to the distance; for a fixed number of nodes, their mean density."""
        if isinstance(self.relays, Nodes):
            profile: Profile = (
                (fmpq(0), fmpq_poly([self.relays.count / (self.relays.length or fmpq(1))])),
            )
        else:
            profile = tuple(step for step in self.relays if step[0] < self.distance or not step[0])
        ends = [start for start, _ in profile[1:]] + [self.distance]
        return [Span(start, end, poly) for (start, poly), end in zip(profile, ends, strict=True)]

    @property
    def uniform(self) -> fmpq | None:
        """The mean density, if it is the same all the way."""
        first = self.spans[0].density
        same = first.degree() < 1 and all(span.density == first for span in self.spans)
        return first[0] if same else None

    @cached_property
    def certain(self) -> int | None:
        """The count, if it does not depend on chance."""
        if self.k == 1:
            return int(self.tau >= 0)
        if self.nodes and self.nodes.count < self.k - 1:
            return 0
        if self.nodes and 0 < self.distance == self.nodes.length <= self.radius:
            return comb(self.nodes.count, self.k - 1)
        # Each hop gets as far as the density lets it, and only a hop shorter than r can occur.
        starts = [span.start for span in self.spans if span.density]
        ends = [span.end for span in self.spans if span.density]
        farthest = fmpq(0)
        for _ in range(self.k - 1):
            reach = farthest + self.radius
            if within := bisect_left(starts, reach):
                farthest = min(ends[within - 1], reach)
        return None if farthest > 0 and farthest + self.radius > self.distance else 0

    @property
    def support(self) -> tuple[int, int | float]:
        """The least count, and a number that the count does not exceed."""
        if self.certain is not None:
            return self.certain, self.certain
        if not self.nodes:
            return 0, inf
        count, d = self.nodes.count, self.k - 1
        return 0, prod((count + j) // d for j in range(d)) if self.disjoint else comb(count, d)

    def mass(self, low: fmpq, high: fmpq) -> fmpq:
        """The mean number of nodes between two positions, and between the two ends."""
        total = fmpq(0)
        for start, end, density in self.spans_within(low, high):
            integral = density.integral()
            total += integral(end) - integral(start)
        return total

    @cached_property
    def phases(self) -> list[Phase]:
        """Disjoint lenses in their coordinate s, which runs backwards: x = j radius - s."""
        starts = [span.start for span in self.spans]
        places = {self.tau, fmpq(0)}
        lenses = [j * self.radius for j in range(1, self.k)]
        for top in lenses:
            places.update(top - span.start for span in self.spans_within(top - self.tau, top))
        return [
            Phase(
                high - low,
                [
                    self.spans[bisect_right(starts, top - high) - 1].density(fmpq_poly([top, -1]))
                    for top in lenses
                ],
            )
            for low, high in pairwise(sorted(places))
        ]

    @cached_property
    def lens_rates(self) -> list[fmpq_poly] | None:
        """Each lens's rate, if the lenses are disjoint and Poisson, and no step lies in one."""
        if self.nodes or not 0 < self.tau <= self.radius:
            return None
        first, *others = (phase.rates for phase in self.phases)
        return first if all(rates == first for rates in others) else None

    @property
    def lens_masses(self) -> list[fmpq] | None:
        """The mean number of nodes in each lens, if those rates are constant."""
        rates = self.lens_rates
        if rates is None or any(rate.degree() > 0 for rate in rates):
            return None
        return [rate[0] * self.tau for rate in rates]

    def spans_within(self, low: fmpq, high: fmpq) -> Iterator[Span]:
        """The spans, cut to that interval."""
        first = max(bisect_right(self.spans, low, key=lambda span: span.start) - 1, 0)
        for start, end, density in self.spans[first:]:
            if start >= high:
                return
            yield Span(max(start, low), min(end, high), density)
