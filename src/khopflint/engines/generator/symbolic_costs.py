"""The time and memory of the sparse kernel, from a sample of its polynomials.

Its memory follows from their numbers of terms. All else is fitted to `bench/calibrate.py`.
"""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from math import pow, prod
from typing import NamedTuple

from ...runtime.budget import Cost
from ..effort import Counts, Effort, cost_of_small
from ..question import Question
from ..terms import Group, Size
from .costs import MAX_STATES, basis_bytes, count_states
from .pile import SLAB
from .remainders import batches_needed
from .symbolic_job import SymbolicJob

_COUNTLESS = 1 << 50  # more polynomials than any memory holds
_BUCKETS = 12  # the bytes of a hash table for each term, between two doublings


class _Tables(NamedTuple):
    """The work of all integrations, the most terms in their tables, and the most in one state."""

    work: float
    terms: float
    largest: float


class _Results(NamedTuple):
    """The terms of all moments and cumulants; those of the answers, and their bytes in FLINT."""

    terms: float
    answers: float
    held: float


def small_cost(question: Question, job: SymbolicJob, primes: int, terms: int) -> Cost:
    """That of a small job."""
    batches = batches_needed(primes)
    work = batches * (30_000 + job.steps() * (200 + 2 * terms)) + terms * (100 + primes**2)
    states = count_states(len(job.rates), question.order)
    return cost_of_small(work)._replace(states=states, primes=primes, batches=batches, crew=0)


def symbolic_cost(question: Question, job: SymbolicJob, primes: int, effort: Effort) -> Cost:
    """A batch has three piles: for the tables, for one state's inflow, and for the results."""
    states, batches = count_states(len(job.rates), question.order), batches_needed(primes)
    if states > MAX_STATES or job.branches() > _COUNTLESS:
        least = max(states, job.branches())
        return Cost(20_000 * least, 500 * least, states, primes, batches, crew=0)
    model, size = _Model(question, job, effort), job.term_bytes()
    whole = tuple(factor.copies for factor in question.factors)
    moment, answer = model.size(whole, False, 4), model.size(whole, question.cumulant, 4)
    tables, results = model.tables(), model.results(whole, moment, answer)
    summed = question.order > 1 and any(sum(map(bool, rate)) > 1 for rate in question.rates)
    piles = (tables.terms + 0.3 * tables.largest, 0.7 * summed * tables.largest, results.terms)
    workspace = sum(_slabs(terms * size) for terms in piles)
    workspace += _BUCKETS * ((1 + summed) * tables.largest + moment.terms)
    workspace += 16 * states + 32 * job.branches() + 32 * (5 + len(whole)) * job.degree()
    # The last sum of pieces has a copy beside it, and the allocator keeps the piles' first pages.
    assembly = results.held + 1.25 * answer.held(job.variables) + min(workspace / 2, SLAB)
    assembly += answer.terms * (10 + answer.bits / 24) + basis_bytes(primes)
    assembly += 1.5 * Size(answer.terms, 52 * primes).piece(job.variables)
    work = batches * (tables.work + model.logarithm(whole))
    work += results.answers * (2700 + 80 * job.variables + primes * (30 + primes // 4))
    residues = int(batches * results.answers * size)
    workspace = int(1.1 * workspace)
    return Cost(int(work), int(assembly), states, primes, batches, residues, 0, workspace, crew=0)


def _slabs(size: float) -> float:
    """What a pile takes, between two slabs."""
    return size if size < SLAB else size + SLAB / 4


class _Model:
    """A state's polynomial is itself a joint moment, with paths of all lengths that end at x."""

    def __init__(self, question: Question, job: SymbolicJob, effort: Effort) -> None:
        self.question, self.job, self.effort = question, job, effort
        *earlier, last = question.factors
        factors, names = (*earlier, last._replace(tau="#x")), (*question.variables, "#x")
        self.sizes = effort.sizes(Question(False, question.rates, factors, names))
        self.stretch = effort.stretch(question)

    def size(self, copies: Counts, cumulant: bool, care: int = 1) -> Size:
        """That of the quantity with so many copies of each factor."""
        part = (f._replace(copies=x) for f, x in zip(self.question.factors, copies, strict=True))
        size = self.sizes.of(self.sizes.groups(part, cumulant), care * self.effort.probes)
        return size.stretched(self.stretch)

    def tables(self) -> _Tables:
        """With branches, all stages' tables are there at once; without, two that follow."""
        sizes, factors, d = self.sizes, self.question.factors, len(self.question.rates)
        work, largest, sampled = 0.0, 0.0, []
        finer = self.effort._replace(samples=self.effort.samples**2 // 4 + 1)
        for stage, alike in finer.spread(len(factors)):
            left = sum(factor.power * factor.copies for factor in factors[stage:])
            state, top = partial(self._state, sizes.groups(factors[:stage], False)), (left,) * d
            terms = sum(weight * state(x) for x, weight in self.effort.tuples(state, top, True))
            largest = max(largest, state(top))
            sampled += [terms] * alike
            passes = 8.6 * left + 29 * sum(sizes.degrees) / d + 25 * bool(stage) + 1.6 * d
            branches = self.job.branches(stage)  # one that skips factors is smaller
            work += alike * terms * passes * branches**0.31
            work += alike * branches * count_states(d, left) * (100 + 30 * left + 3 * d)
        held = sum(sampled) if self.job.branches() > 1 else max(map(sum, pairwise([0, *sampled])))
        return _Tables(work, held, largest)

    def results(self, whole: Counts, moment: Size, answer: Size) -> _Results:
        """The last cumulant is as long as its moment until its terms have cancelled."""
        question, variables = self.question, self.job.variables
        terms = moment.terms * (1 + question.cumulant)
        answers, held = answer.terms, answer.held(variables)
        for copies, weight in self._branches(whole):
            size = self.size(copies, False)
            terms += weight * size.terms
            if question.cumulant and copies[0]:
                size = self.size(copies, True)
                terms += weight * size.terms
            if question.lower:
                answers += weight * size.terms
                held += weight * (size.held(variables) + size.bits / 4)
        return _Results(terms, answers, held)

    def logarithm(self, whole: Counts) -> float:
        """The work of its products; the largest are those of a half with the rest."""
        if not self.question.cumulant:
            return 0
        halves = [tuple((x + (i + j) % 2) // 2 for i, x in enumerate(whole)) for j in (1, 0)]
        products = self.size(halves[0], True).terms * self.size(halves[1], False).terms
        splits = prod((x + 1) * (x + 2) // 2 for x in whole)
        return 60 * splits + 4 * products * pow(splits, 0.87) / pow(1 + self.sizes.names, 0.56)

    def _state(self, earlier: list[Group], tails: Counts) -> float:
        return self.sizes.terms([*earlier, Group(True, tails, tails[0])], self.effort.probes // 2)

    def _branches(self, whole: Counts) -> Iterable[tuple[Counts, float]]:
        """Some of those that do not take all copies, and their weights."""
        if self.job.branches() == 1:
            return ()
        sample = self.effort.tuples(lambda copies: self.size(copies, False).terms, whole, False)
        return ((copies, weight) for copies, weight in sample if copies != whole)
