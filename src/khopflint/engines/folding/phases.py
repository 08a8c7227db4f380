"""A density along the line, cut into the phases of the sweep."""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

Profile: TypeAlias = tuple[tuple[fmpq, fmpq_poly], ...]
"""A density: from each start to the next, a polynomial in the position. The first start is 0."""


class Phases(NamedTuple):
    """The phases before and after the sink; each has a rate for every open cell.

    A rate is a polynomial in a time that runs from 0 to 1 through the phase.
    """

    before: list[list[fmpq_poly]]
    after: list[list[fmpq_poly]]

    @property
    def rates(self) -> list[fmpq_poly]:
        """All of them, in the order of their places along the line."""
        phases = self.before + self.after
        return [rates[c] for c in range(len(phases[0])) for rates in phases if c < len(rates)]


def cut(profile: Profile, distance: fmpq, radius: fmpq) -> Phases:
    """A phase ends at the offset of the sink, and at that of every start."""
    starts = [start / radius for start, _ in profile if start < distance]
    cell = int((distance / radius).floor())
    sink = distance / radius - cell
    offsets = sorted({fmpq(0), sink, fmpq(1), *(start - start.floor() for start in starts)})
    phases = Phases([], [])
    for low, high in pairwise(offsets):
        length, rates = (high - low) * radius, []
        for c in range(cell + (low < sink)):
            _, density = profile[bisect_right(starts, c + low) - 1]
            rates.append(length * density(fmpq_poly([(c + low) * radius, length])))
        (phases.before if low < sink else phases.after).append(rates)
    return phases
