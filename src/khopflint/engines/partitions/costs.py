"""The time and memory of the slab sweep, from a sample of its polynomials.

The constants are fitted to `bench/calibrate.py`.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import comb

from ...runtime.budget import Cost
from ..effort import Effort
from ..question import Factor, Question
from ..terms import Group, Size, Sizes, log_factorial

_COUNTLESS = 50  # with more endpoints than this, a level has over 2^50 terms or integrands


def least_work(question: Question) -> int:
    """What the partitions alone take, whatever the size of the polynomials."""
    n, deep = question.order, len(question.rates) > 1
    return _composition_work(n, deep) if question.cumulant else (100 << n) * deep


def _composition_work(n: int, deep: bool) -> int:
    """That of listing one level's integrands of a cumulant; beyond the first, each is a sum."""
    return int(5300 * 2**n + 8600 * 3**n * deep)


def small_work(question: Question, terms: int) -> int:
    """The work of a small job, whose inner levels have an endpoint for every path."""
    n, d = question.order, len(question.rates)
    inner = comb(n * d, n) // n if d > 1 else 0
    return d * n * n * (10_000 + 8 * (terms + inner)) + d * least_work(question)


def sweep_cost(question: Question, copies: Sequence[int], effort: Effort) -> Cost:
    """For endpoints that occur `copies` times. Only the last two levels can hold the peak."""
    n, d, cumulant = question.order, len(question.rates), question.cumulant
    if n > _COUNTLESS and (cumulant or d > 1 or len(copies) > _COUNTLESS):
        return Cost(20_000 << n, 100 << n)
    arguments = [f for f in question.factors for _ in range(f.copies)]
    splits = cumulant * (n - len(arguments))  # cumulants of powers come from those of first powers
    copies = [1] * n if splits else copies
    last = _Level(question, d, effort)
    work, peak = last.sweep(copies)
    if last.previous is not None:
        earlier, held = last.previous.sweep([1] * n)
        work += earlier * (n + d - 1) / (n + 1)  # the terms grow about like level ** n
        # FLINT does not give back the numbers that a cumulant's earlier levels took.
        peak = max(peak, held) + (3.5 if cumulant else 0.65) * min(peak, held)
    sizes, slots = last.sizes, last.slots
    result = final = sizes.of(last.groups(copies), 8 * effort.probes)
    work += 2000 * final.terms
    scaled = Size(final.terms, last.bits - 1.9 * (log_factorial(n) + 2 * n))
    unpacking = 0.55 * last.packed(final.terms, d) + (2.25 + cumulant) * scaled.held(slots)
    peak = max(peak, unpacking + last.integrands + 0.28 * peak)
    if splits:
        apart = [Factor(str(i), f.power, 1) for i, f in enumerate(arguments)]
        result = sizes.of(sizes.groups(apart, True), 4 * effort.probes)
        peak = max(peak, 3 * final.held(slots, True) * 1.06**splits + last.integrands)
        work += 440 * final.terms * 2**splits
    if numbers := len({f.tau for f in question.factors if not isinstance(f.tau, str)}):
        # FLINT substitutes into every term before it collects them.
        more = max(sizes.bits(sizes.groups(question.factors, cumulant)) - result.bits, 0)
        grown = Size(result.terms, result.bits + 3.8 * more * pow(numbers, -0.17))
        peak = max(peak, final.held(slots) + 0.75 * grown.held(slots, True) + 0.18 * peak)
    if question.lower:
        peak += final.held(slots) * n / (sizes.names + 2)
        work *= 1 + n / 5 if d == 1 and not cumulant else 1.3
    return Cost(int(work), int(peak * (1.06 if cumulant else 1)))


class _Level:
    """The sweep for one lens, from polynomials in which every path has an endpoint of its own."""

    def __init__(self, question: Question, level: int, effort: Effort) -> None:
        self.question, self.level, self.effort = question, level, effort
        self.sizes = Sizes(question.rates[:level])
        self.slots = question.order + self.sizes.names
        swept = level >= len(question.rates) - 1
        self.previous = _Level(question, level - 1, effort) if swept and level > 1 else None
        # `sweep` finds the bits of a coefficient in `Terms`, and the bytes that stay in FLINT.
        self.bits = self.integrands = 0.0

    def groups(self, copies: Sequence[int]) -> list[Group]:
        """Those of this level's result."""
        tied = self.question.cumulant
        return [
            Group(True, (count,) * self.level, i == 0 if tied else count)
            for i, count in enumerate(copies)
        ]

    def packed(self, terms: float, cancelled_at: int) -> float:
        """The bytes of that many terms in `Terms`, with those that cancelled at a level, if any."""
        terms *= 1 + (cancelled_at and 1.16 / cancelled_at**2)
        return terms * (8 * ((self.slots + 3) // 4) + self.bits / 8 + 19)

    def sweep(self, copies: Sequence[int]) -> tuple[float, float]:
        """Its work, and its peak."""
        n, effort = self.question.order, self.effort
        incoming = self._take_in()
        peak, work = 0.0, 1e4 * n * n * len(copies)
        for later, slabs in effort.thinning(len(copies)):
            below = copies[: len(copies) - 1 - later]
            count, held = n - sum(below), 0.0
            for above, positions in effort.thinning(count):
                terms = self._partial([*below, count - above], above)
                size = self.packed(terms, self.level * bool(below))
                held += positions * size
                passes = count - above + 4 + min(above + 1, count - above) / 2
                work += slabs * positions * passes * (13 * terms + 0.39 * size)
            terms = self._partial(below, count) if below else incoming
            start = self.packed(terms, self.level - (not below))
            peak = max(peak, 0.84 * held + (0.55 if count > 1 else 0.3) * start)
        if self.question.cumulant:  # the integrands, one for each composition, pass through FLINT
            work += incoming * (3400 + 5.5 * self.bits) + _composition_work(n, self.level > 1)
        return work, peak + self.integrands

    def _take_in(self) -> float:
        """The terms of all integrands."""
        question, n, sizes = self.question, self.question.order, self.sizes
        terms = widest = held = 0.0
        if self.previous is not None:
            for blocks, alike in self._blocks(n, 1):
                groups = [block._replace(tails=block.tails[:-1]) for block in blocks]
                size = self.previous.sizes.of(groups, 2 * self.effort.probes)
                terms, widest = terms + alike * size.terms, max(widest, size.bits)
                held += alike * size.held(self.slots, True)
        # A moment keeps one denominator throughout, and a cumulant finds one for each level.
        degree, lenses = sum(map(len, question.rates)), sizes.lenses
        self.bits = 3.5 * log_factorial(n) + n
        if question.cumulant:
            self.integrands = 0.8 * held + 2**n * (850 if self.level > 1 else 140)
            degree, lenses, self.bits = sum(sizes.degrees), lenses[-1:], self.bits + 0.68 * widest
        self.bits += log_factorial(n * degree)
        self.bits += n * sum(lens.scale + max(lens.height, 0) for lens in lenses)
        return terms

    def _partial(self, copies: Sequence[int], above: int) -> float:
        """The terms when the variables of these endpoints are integrated, and `above` are not."""
        groups, probes = self.groups(copies), self.effort.probes // (1 + self.question.cumulant)
        blocks = self._blocks(above, 0)
        return sum(alike * self.sizes.terms([*groups, *rest], probes) for rest, alike in blocks)

    def _blocks(self, count: int, free: int) -> Iterator[tuple[list[Group], int]]:
        """The ways to group so many variables that are not yet integrated, and how many are alike.

        Their paths stop one lens short. In a cumulant, `free` of the blocks need no tie.
        """

        def block(size: int, apart: int) -> Group:
            return Group(True, (size,) * (self.level - 1) + (0,), apart)

        if not count or not self.question.cumulant:
            yield [block(1, 1)] * count * (self.level > 1), 1
        elif self.level > 1:
            for fewer, weight in self.effort.spread(count):
                cuts = [count * i // (count - fewer) for i in range(count - fewer + 1)]
                blocks = [block(b - a, b - a - 1 + free * (not a)) for a, b in pairwise(cuts)]
                yield blocks, weight * comb(count - 1, fewer)
