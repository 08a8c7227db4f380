"""The time and memory of the slab sweep, from a sample of its polynomials.

Its memory follows from their numbers of terms. The constants are fitted to `bench/calibrate.py`.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import comb
from random import Random
from typing import NamedTuple

from ...algebra.scalars import scalar_bits
from ...runtime.budget import Cost
from ..effort import Effort, cost_of_small
from ..question import Factor, Question
from ..terms import Group, Size, Sizes, log_factorial

_COUNTLESS = 50  # with more endpoints than this, a level has over 2^50 terms or integrands
_BUCKETS = 12  # the bytes of a hash table for each term, between two doublings
_OBJECT = 500  # those of a `Terms` beside its terms, with its place in a dictionary
_SPARE = 1_200_000  # those that a fresh process has free in its heap


class _Load(NamedTuple):
    work: float
    peak: float


def least_work(question: Question) -> int:
    """What the partitions alone take, whatever the size of the polynomials."""
    n, deep = question.order, len(question.rates) > 1
    if not question.cumulant:
        return (100 << n) * deep
    if deep:
        return _composition_work(n)
    return sum(5000 * factor.copies for factor in question.factors if factor.power > 1) << n


def _composition_work(n: int) -> int:
    """That of listing one level's integrands of a cumulant, each of which is a sum."""
    return int(10_000 * 2**n + 4000 * 3**n)


def small_cost(question: Question, terms: int) -> Cost:
    """That of a small job, whose inner levels have an endpoint for every path."""
    n, d = question.order, len(question.rates)
    inner = comb(n * d, n) // n if d > 1 else 0
    return cost_of_small(d * n * n * (10_000 + 8 * (terms + inner)) + d * least_work(question))


def sweep_cost(question: Question, copies: Sequence[int], effort: Effort) -> Cost:
    """For endpoints that occur `copies` times. Only the last two levels can hold the peak."""
    n, d = question.order, len(question.rates)
    arguments = [f.power for f in question.factors for _ in range(f.copies)]
    split = question.cumulant and len(arguments) < n  # cumulants of powers come from first powers
    if n > _COUNTLESS and (split or d > 1 or len(copies) > _COUNTLESS):
        return Cost(20_000 << n, 100 << n)
    first = _Level(question, d - 2, [1] * n, effort._replace(trials=None), None) if d > 2 else None
    previous = _Level(question, d - 1, [1] * n, effort, first) if d > 1 else None
    last = _Level(question, d, [1] * n if split else copies, effort, previous)
    work, peak = last.sweep()
    if previous is not None:
        earlier = previous.sweep()
        work += earlier.work * (n + d - 1) / (n + 1)  # the terms grow about like level ** n
        peak = max(peak, earlier.peak) + 0.05 * min(peak, earlier.peak)
    if split:
        merging = last.merge(arguments)
        work, peak = work + merging.work, max(peak, merging.peak) + 0.2 * min(peak, merging.peak)
    ending = last.unpack(arguments if split else copies, split)
    if question.lower:
        work *= 1 + n / 5 if d == 1 else 1 + 0.85 / d
    peak = 1.07 * max(peak, ending.peak + 0.56 * peak)  # FLINT can use only some of the freed pages
    return Cost(int(work + ending.work), int(peak - min(peak / 4, _SPARE)))


class _Level:
    """The sweep for one lens, from polynomials in which every path has an endpoint of its own."""

    def __init__(
        self,
        question: Question,
        level: int,
        copies: Sequence[int],
        effort: Effort,
        previous: "_Level | None",
    ) -> None:
        self.question, self.level, self.copies = question, level, copies
        self.effort, self.previous = effort, previous
        self.sizes = effort.sizes(_named(question, level, copies))
        # Variables that are not yet integrated bring the excess of the level before.
        excess = max(self.sizes.excess, previous.sizes.excess if previous else 1)
        self._midway = Sizes(self.sizes.rates, effort.rounds, excess)
        self._own = Sizes(question.rates[level - 1 : level])
        n = question.order
        bits = 0.9 * log_factorial(n * sum(map(len, question.rates)))
        bits += 0.7 * log_factorial(n) * (1 + question.cumulant) + 55
        names = {x for rate in question.rates for x in rate if isinstance(x, str)}
        self._plain = 8 * ((n + len(names) + 3) // 4) + bits / 8
        self.stride, self.random = self._stride(n), Random(0)

    def _stride(self, integrated: int) -> float:
        """The bytes of a term once so many variables are integrated."""
        n, lenses = self.question.order, self.sizes.lenses
        *earlier, own = (lens.scale + max(lens.height, 0) for lens in lenses)
        shared = (n - 1) * self.question.cumulant * max(min(lens.height for lens in lenses), 0)
        return self._plain + 0.95 * max(n * sum(earlier) + integrated * own - shared, 0) / 8

    def sweep(self) -> _Load:
        """All slabs."""
        n, copies = self.question.order, self.copies
        incoming, listing = self._take_in()
        work, peak = listing.work + 3000 * n * n * len(copies), listing.peak
        for later, slabs in self.effort.thinning(len(copies)):
            slab = self._slab(copies[: len(copies) - 1 - later], incoming)
            work, peak = work + slabs * slab.work, max(peak, slab.peak)
        return _Load(work, peak)

    def _slab(self, below: Sequence[int], incoming: float) -> _Load:
        """That above these endpoints. In the first, the partial sums come to be one by one."""
        n, degree = self.question.order, len(self.question.rates[self.level - 1])
        count, work, peak, passing = n - sum(below), 0.0, 0.0, 0.0
        held = self._partial(below, count)[0] * self._stride(n - count) if below else incoming
        sample = self.effort.thinning if below or self.previous is None else self.effort.spread
        for above, positions in reversed(list(sample(count))):
            terms, parts, most = self._partial([*below, count - above], above)
            stride = self._stride(n - above)
            held += positions * (terms * stride + parts * _OBJECT)
            if below:  # coefficients that widen leave holes in the heap
                held += positions * terms * 0.4 * (stride - self._stride(0))
            merged = 0.78 * (count - above > 1) + 0.11 * bool(below)  # and those that cancel
            passing = max(passing * bool(below), most * (0.75 * _BUCKETS + merged * stride))
            peak = max(peak, 1.12 * held + passing)
            work += (
                positions
                * (1.7 * (count - above) + 2 * degree + 2.5)
                * terms
                * (12 + 0.44 * stride)
            )
        return _Load(work, peak)

    def merge(self, powers: Sequence[int]) -> _Load:
        """The cumulant of powers, split one factor at a time until all are first powers."""
        powers, work = list(powers), float(least_work(self.question))
        held = 4.0 * _OBJECT * self.question.order**2
        while True:
            terms = self._terms(self._arguments(powers), 2)
            # Those of lower orders stay too, and at the first level they are hardly smaller.
            alike = 1.3 + 0.13 * len(powers) / self.level**2 + 1.8 * (self.level == 1)
            held += alike * terms * self.stride
            if (power := max(powers)) == 1:
                return _Load(work, held)
            work += terms * (17 + 0.8 * self.stride) * (2 + 2 ** (len(powers) * 0.6))
            at = powers.index(power)
            powers[at : at + 1] = [1, power - 1]

    def unpack(self, counts: Sequence[int], split: bool) -> _Load:
        """The answers in FLINT, from terms with so many paths (powers, if `split`) on each name."""
        question, sizes = self.question, self.sizes
        terms = self._terms(self._arguments(counts) if split else self._groups(counts), 8)
        answer = sizes.of(sizes.groups(question.factors, question.cumulant), 8 * self.effort.probes)
        answer = answer.stretched(self.effort.stretch(question))
        variables = len(question.variables)
        numeric = any(scalar_bits(f.tau) for f in question.factors)
        held = 1.3 * answer.held(variables) + answer.terms * (28 + answer.bits / 6)
        held += Size(terms, answer.bits + 8 * self.stride).piece(len(counts))
        if question.lower:
            held += answer.held(variables) * question.order / (sizes.names + 2)
        work = terms * (
            1500 + 60 * (len(counts) + sizes.names) + 0.75 * (1 + numeric) * answer.bits
        )
        return _Load(work, terms * self.stride + held)

    def _terms(self, groups: Sequence[Group], care: int) -> float:
        return self.sizes.terms(groups, care * self.effort.probes // 2)

    def _groups(self, copies: Sequence[int]) -> list[Group]:
        """Those of this level's result, for first powers."""
        tied = self.question.cumulant
        return [
            Group(True, (count,) * self.level, i == 0 if tied else count)
            for i, count in enumerate(copies)
        ]

    def _arguments(self, powers: Sequence[int]) -> list[Group]:
        """Those of a cumulant of powers at this level."""
        return [Group(True, (q,) * self.level, q - (i > 0)) for i, q in enumerate(powers)]

    def _take_in(self) -> tuple[float, _Load]:
        """The bytes of all integrands, and what it takes to list them."""
        n, previous = self.question.order, self.previous
        if previous is None:
            return 0, _Load(0, 0)
        if not self.question.cumulant:
            return previous._terms(previous._groups([1] * n), 4) * previous.stride, _Load(0, 0)
        terms = sum(
            alike * previous._terms(previous._arguments(powers), 4)
            for powers, alike in self._compositions(n)
        )
        held = terms * previous.stride + 3.5 * _OBJECT * 2 ** (n - 1)
        work = terms * n * (17 + 0.8 * previous.stride) + _composition_work(n)
        with_lower_orders = held * (1 + 0.5 / self.level**2) + _OBJECT * 2 ** (n - 1)
        return held, _Load(work, with_lower_orders)

    def _partial(self, copies: Sequence[int], above: int) -> tuple[float, int, float]:
        """The terms when the variables of these endpoints are integrated, and `above` are not.

        Also how many polynomials hold them, and the most terms in one. Those variables' paths stop
        one lens short; in a cumulant they are grouped in every way.
        """

        if above and self.question.cumulant and self.previous is None:
            return 0, 0, 0
        if not above or not self.question.cumulant:
            terms = self._integrated(
                copies, [1] * above * (self.level > 1), 2 if copies[1:] else 12
            )
            return terms, 1, terms
        sizes = [(self._integrated(copies, x, 1), alike) for x, alike in self._compositions(above)]
        return sum(terms * alike for terms, alike in sizes), 2 ** (above - 1), max(sizes)[0]

    def _integrated(self, copies: Sequence[int], blocks: Sequence[int], care: int) -> float:
        """The terms of one of those polynomials, with blocks of these sizes still to come."""
        tied, previous = self.question.cumulant, self.previous
        later = [Group(True, (q,) * (self.level - 1) + (0,), q - tied) for q in blocks]
        sizes = self._midway if blocks else self.sizes
        terms = sizes.terms([*self._groups(copies), *later], care * self.effort.probes // 2)
        if len(copies) > 1 or previous is None or not blocks:
            return terms
        # In the first slab, a term is one of the integrand's, times one of a sum of rates.
        first = Group(True, (copies[0],) * (self.level - 1), copies[0])
        integrand = previous._terms([first, *(x._replace(tails=x.tails[:-1]) for x in later)], care)
        rates = self._own.terms([Group(True, (copies[0],), copies[0])], self.effort.probes)
        return min(terms, integrand * rates)

    def _compositions(self, count: int) -> Iterator[tuple[list[int], float]]:
        """Some ways to group so many variables, and how many each stands for."""
        for parts, weight in self.effort.spread(count):
            ways = comb(count - 1, parts)
            draws = min(ways, self.effort.samples // 4 or 1)
            for _ in range(draws):
                cuts = [0, *sorted(self.random.sample(range(1, count), parts)), count]
                yield [b - a for a, b in pairwise(cuts)], weight * ways / draws


def _named(question: Question, level: int, copies: Sequence[int]) -> Question:
    """What a level's sweep computes."""
    factors = tuple(Factor(str(i), 1, count) for i, count in enumerate(copies))
    rates = question.rates[:level]
    names = dict.fromkeys(x for rate in rates for x in rate if isinstance(x, str))
    return Question(question.cumulant, rates, factors, (*map(str, range(len(copies))), *names))
