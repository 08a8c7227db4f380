"""The Markov process of the fold: its variables, and what the arrival of a node does to them.

The radius is 1, and the distance is T + φ, with a whole number T and 0 <= φ < 1. A position is a
cell c plus an offset. The offset is read as a time that runs from 0 to 1 in all cells at once, so a
node *arrives* at its offset. A *segment* is a run of consecutive relays of a path that have
arrived.

U is a matrix of power series in w. The coefficient of w^l in U[a, b] counts the segments of l
relays that run from cell a to cell b; those from cell 0 begin at the source. At first U is the
identity. When a node arrives in cell c < T, R[b] counts the ways to go on from it to cell b, and

    U[a, b] += w U[a, c] R[b]   for a <= c <= b,   R[c] = 1,   R[b] = U[c + 1, b] - [b = c + 1].

The sink arrives at offset φ and *closes* cell T: later nodes of that cell are beyond the sink. From
then on a node in cell T - 1 can hop to the sink directly, so R[T] gains 1 for c = T - 1. The count
is the coefficient of w^(k - 1) in U[0, T] at the end.

Two facts reduce the number of variables, and docs/method.md proves them:

- U[c, c] = (1 + w)^N for the N nodes in cell c, so the one variable N gives all its coefficients.
- Row 0 may be multiplied by U[T, T], and column T divided by it. Then a node in cell T multiplies
  row 0 by 1 + w, and in cell T - 1 we have R[T] = 1 - 1/U[T, T] before the sink and 1 after it.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import factorial
from typing import NamedTuple, TypeAlias

MAX_TERMS = 20_000
"""The limit on the size of a process's rules, in terms.

A term counts once more for every 8 of its factors. Each pair of a variable and a cell also counts
as a term, on each side of the sink.
"""

Coefficient: TypeAlias = Fraction | int


class Segment(NamedTuple):
    """The variable that counts the segments of `relays` relays from cell `first` to cell `last`."""

    relays: int
    first: int
    last: int


class Shear(NamedTuple):
    """The map `variable += coefficient * product of factors`. Variables are given by number."""

    variable: int
    factors: tuple[int, ...]
    coefficient: Coefficient


Arrival: TypeAlias = list[Shear]
"""What the arrival of a node in one cell does to the variables: these shears, in this order."""

_Term: TypeAlias = tuple[tuple[Segment, ...], Coefficient]
_Sum: TypeAlias = dict[tuple[int, tuple[int, ...]], Coefficient]
"""The coefficients of one arrival's shears, each under the key (variable, factors)."""


class Process(NamedTuple):
    """The variables on which the count depends, and the rules that change them.

    Variable 0 is the count. The *weight* of a variable is the number of relays in the segments that
    it counts. The factors of a shear together weigh less than its variable. `before` has an arrival
    for each of the cells 0 to T, which applies before the sink arrives. `after` has one for each of
    the cells 0 to T - 1, which applies afterwards. The variables in `late` are 0 until the sink has
    arrived.
    """

    weights: list[int]
    before: list[Arrival]
    after: list[Arrival]
    late: list[int]


class TooManyTermsError(Exception):
    """The rules have more than MAX_TERMS terms."""


def process(k: int, cell: int) -> Process:
    """The process for k >= 2 hops to a sink in `cell`, which must be below k."""
    segments = [Segment(k - 1, 0, cell)]
    numbers, written, sides = {segments[0]: 0}, 0, []

    def number(segment: Segment) -> int:
        if numbers.setdefault(segment, len(segments)) == len(segments):
            segments.append(segment)
        return numbers[segment]

    # Work backwards in time from the count. `segments` grows while it is being read, as `number`
    # appends each new variable that a rule mentions.
    for closed in (True, False):
        sums: list[_Sum] = [defaultdict(int) for _ in range(cell + 1 - closed)]
        for variable, segment in enumerate(segments):
            written += len(sums)
            for c, total in enumerate(sums):
                for factors, coefficient in _gain(segment, c, cell, closed):
                    total[variable, tuple(map(number, factors))] += coefficient
                    if (written := written + 1 + len(factors) // 8) > MAX_TERMS:
                        raise TooManyTermsError
        sides.append(sums)
    weights = [segment.relays for segment in segments]
    after, before = ([_arrival(total, weights) for total in sums] for sums in sides)
    late = [i for i, (relays, a, b) in enumerate(segments) if relays <= b - a]
    return Process(weights, before, after, late)


def _arrival(total: _Sum, weights: list[int]) -> Arrival:
    """The shears of one arrival, heaviest variable first, so that factors have their old values."""
    shears = (Shear(*key, coefficient) for key, coefficient in total.items() if coefficient)
    return sorted(shears, key=lambda shear: -weights[shear.variable])


def _gain(segment: Segment, c: int, sink: int, closed: bool) -> Iterator[_Term]:
    """The terms that the arrival of a node in cell c adds to the variable `segment`.

    `sink` is the cell of the sink, and `closed` says whether the sink has arrived.
    """
    relays, a, b = segment

    def entry(power: int, first: int, last: int) -> list[_Term]:
        """The coefficient of w^power in U[first, last].

        If first < last, it is 0 unless `power` relays are enough for one in each cell from `first`
        to `last`. Once the sink has arrived, its cell needs no relay.
        """
        if first == last:
            return _binomial(first, power, 1)
        if power < last - first + (not closed or last < sink):
            return []
        return [((Segment(power, first, last),), 1)]

    def right(power: int) -> list[_Term]:
        """The coefficient of w^power in R[b]."""
        if b == c or (closed and b == c + 1 == sink):
            return [] if power else [((), 1)]
        if power and b == c + 1 == sink:
            return [(factors, -x) for factors, x in _binomial(sink, power, -1)]
        return entry(power, c + 1, b) if power else []

    if c == sink:
        yield from entry(relays - 1, a, b) if a in (0, sink) else []
    elif a <= c <= b:
        for power in range(max(b - c - 1, 0), relays - (c - a) if c < b else 1):
            if rights := right(power):
                for (x, p), (y, q) in product(entry(relays - 1 - power, a, c), rights):
                    yield x + y, p * q


def _binomial(cell: int, power: int, sign: int) -> list[_Term]:
    """The terms of C(sign * N, power) as a polynomial in N, the number of nodes in `cell`."""
    falling = [1]  # the coefficients of ±N (±N - 1) ... (±N - power + 1)
    for j in range(power):
        falling = [sign * x - j * y for x, y in zip([0, *falling], [*falling, 0], strict=True)]
    nodes, scale = Segment(1, cell, cell), factorial(power)
    return [((nodes,) * i, Fraction(x, scale)) for i, x in enumerate(falling) if x]
