"""The Markov process of the fold: its variables, and what the arrival of a node does to them.

The radius is 1, and the distance is T + φ. A position is a cell c plus an offset, and the offsets
are swept from 0 to 1. The coefficient of w^l in S[a, b] counts the segments of l relays that run
from cell a to cell b; those from cell 0 begin at the source. A node in cell c does

    S[a, b] += w (S[a, c] + [a = c]) (S[c + 1, b] + [b = c])        for a <= c <= b.

The sink arrives at offset φ and closes cell T. From then on the segments to cell T end at the sink,
and a node in cell T - 1 can hop there directly: the last factor gains [c = T - 1 and b = T].
The count is the coefficient of w^(k - 1) in S[0, T].

The nodes of one cell can follow each other in any number, so 1 + S[c, c] = (1 + w)^N for the N
nodes that it holds. N alone is therefore a variable, in place of all coefficients of S[c, c].
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import factorial
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

MAX_TERMS = 50_000
"""The most terms in the rules of one fold, which keeps the time to write them below a second."""


class Segment(NamedTuple):
    """The variable that counts segments of so many relays, between two cells."""

    relays: int
    first: int
    last: int


class Shear(NamedTuple):
    """The map `variable += coefficient * product of factors`, by the variables' numbers."""

    variable: int
    factors: tuple[int, ...]
    coefficient: fmpq


Arrival: TypeAlias = list[Shear]
"""What a node does, as shears to apply in this order."""

_Term: TypeAlias = tuple[tuple[Segment, ...], fmpq]


class Process(NamedTuple):
    """The variables that bear on the count, which is variable 0, and their rules.

    A variable's weight is its number of relays, and a shear's factors weigh less than its variable.
    `before` and `after` have an arrival for each cell that is open before and after the sink.
    The variables in `late` are 0 until the sink has arrived.
    """

    weights: list[int]
    before: list[Arrival]
    after: list[Arrival]
    late: list[int]


class TooManyTermsError(Exception):
    """The rules have more than MAX_TERMS terms."""


def process(k: int, cell: int) -> Process:
    """The process for k >= 2 hops to a sink in that cell, which is below k."""
    segments = [Segment(k - 1, 0, cell)]
    numbers = {segments[0]: 0}
    written = 0
    phases = []
    for closed in (True, False):
        arrivals: list[dict[tuple[int, tuple[int, ...]], fmpq]] = [
            defaultdict(fmpq) for _ in range(cell + 1 - closed)
        ]
        for variable, segment in enumerate(segments):  # which grows as factors turn up
            for c in range(segment.first, min(segment.last + 1, len(arrivals))):
                for factors, coefficient in _gain(segment, c, cell if closed else None):
                    if (written := written + 1) > MAX_TERMS:
                        raise TooManyTermsError
                    for factor in factors[:1] + factors[-1:]:
                        if numbers.setdefault(factor, len(segments)) == len(segments):
                            segments.append(factor)
                    arrivals[c][variable, tuple(map(numbers.__getitem__, factors))] += coefficient
        phases.append(arrivals)
    weights = [segment.relays for segment in segments]
    # The heaviest variables change first, so that every factor still has its old value.
    after, before = (
        [
            sorted(
                (Shear(*x, y) for x, y in terms.items() if y), key=lambda s: -weights[s.variable]
            )
            for terms in arrivals
        ]
        for arrivals in phases
    )
    late = [i for i, segment in enumerate(segments) if segment.relays < _fewest(*segment[1:], None)]
    return Process(weights, before, after, late)


def _gain(segment: Segment, c: int, sink: int | None) -> Iterator[_Term]:
    """The terms that a node in cell c adds to a variable; `sink` is its cell once it is there."""
    relays, a, b = segment
    for left in range(relays):
        right = relays - 1 - left
        if (not left and a < c) or (not right and b != c and not b == c + 1 == sink):
            continue
        if (left and left < _fewest(a, c, sink)) or (
            right and (b == c or right < _fewest(c + 1, b, sink))
        ):
            continue
        for (x, p), (y, q) in product(_count(left, a, c), _count(right, c + 1, b)):
            yield x + y, p * q


def _fewest(first: int, last: int, sink: int | None) -> int:
    """The least number of relays in a segment: one in each cell, where the sink can stand in."""
    return last - first + (last != sink)


def _count(relays: int, first: int, last: int) -> list[_Term]:
    """The number of such segments as a polynomial in the variables; it is 1 without relays."""
    if not relays:
        return [((), fmpq(1))]
    if first < last:
        return [((Segment(relays, first, last),), fmpq(1))]
    nodes = Segment(1, first, last)  # C(N, relays), by Stirling's numbers of the first kind
    return [
        ((nodes,) * i, fmpq(fmpz.stirling_s1(relays, i), factorial(relays)))
        for i in range(1, relays + 1)
    ]
