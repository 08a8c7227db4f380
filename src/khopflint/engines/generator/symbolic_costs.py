"""The time and memory of the generator on FLINT's polynomials, from a sample of those.

The constants are fitted to `bench/calibrate.py`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from math import exp, log, prod
from random import Random
from typing import NamedTuple

from ...runtime.budget import Cost
from ..effort import Counts, Effort
from ..question import Question
from ..terms import Group, Sizes
from .costs import count_states

_COUNTLESS = 1 << 50  # more polynomials than any memory holds


class _Table(NamedTuple):
    """The sums over a table's polynomials."""

    states: int
    terms: float
    bits: float
    held: float


def symbolic_cost(question: Question, effort: Effort) -> Cost:
    """The peak is in the largest stage, or else in the logarithm."""
    states, branches = count_states(len(question.rates), question.order), _branches(question)
    if (least := max(states, branches)) > _COUNTLESS:
        return Cost(20_000 * least, 500 * least, states)
    model = _Model(question, effort)
    work, stages = model.stages()
    final = model.sizes.of(model.sizes.groups(question.factors, False), 4 * effort.probes)
    largest, results = final.held(model.variables, True), model.results()
    if question.cumulant:
        splits = prod((f.copies + 1) * (f.copies + 2) // 2 for f in question.factors)
        products = final.terms * min(splits, 8 * question.order)
        work += 9000 * splits + products * (10 + final.bits / 50)
    ending = results + 0.44 * largest * (1 + question.cumulant) + 0.37 * stages
    return Cost(int(work), int(max(stages + 0.15 * results + 1.1 * largest, ending)), states)


def small_work(question: Question, terms: int) -> int:
    """The work of a small job."""
    return count_steps(question) * (20_000 + 18 * terms)


def count_steps(question: Question) -> int:
    """The number of integrations and logarithms."""
    left, steps = question.order, question.cumulant * _branches(question)
    for stage, (_, power, copies) in enumerate(question.factors):
        steps += _branches(question, stage) * count_states(len(question.rates), left)
        left -= power * copies
    return steps


def _branches(question: Question, stage: int | None = None) -> int:
    """How many times a stage runs, or how many moments come out of the last."""
    if not (question.cumulant or question.lower):
        return 1
    return prod(factor.copies + 1 for factor in question.factors[:stage])


class _Model:
    """A state's polynomial is itself a joint moment, with paths of all lengths that end at x."""

    def __init__(self, question: Question, effort: Effort) -> None:
        self.question, self.effort, self.random = question, effort, Random(0)
        self.sizes, self.variables = Sizes(question.rates), len(question.variables) + 1
        self.d = len(question.rates)

    def stages(self) -> tuple[float, float]:
        """The work of all integrations, and the most that their tables hold."""
        question, sizes, factors = self.question, self.sizes, self.question.factors
        work = peak = waiting = 0.0
        for stage, weight in self.effort.spread(len(factors)):
            tau, power, copies = factors[stage]
            left = sum(factor.power * factor.copies for factor in factors[stage:])
            x = Group(True, (0,) * self.d, 0)
            inside = self._table([*sizes.groups(factors[:stage], False), x], left)
            work += weight * self._work(inside, stage, left)
            after = 0.0
            if rest := left - power * copies:
                table = self._table(sizes.groups(factors[: stage + 1], False), rest)
                after = table.held
                if not isinstance(tau, str):  # FLINT keeps the room of the terms that it collects
                    after += 8 * inside.terms * table.states / inside.states
            # The branches with fewer copies wait with smaller tables.
            others = 0.12 * copies * after * (question.cumulant or question.lower)
            held = inside.held * (1.34 + 2 / inside.states) + 3 * inside.terms * bool(stage)
            peak = max(peak, waiting + held + 0.9 * after + others)
            waiting += weight * others
        return work, peak

    def results(self) -> float:
        """What the moments, and perhaps the cumulants, of all branches hold."""
        question, sizes, branches = self.question, self.sizes, _branches(self.question)
        held = 0.0
        for counts, alike in self._sample(branches, self._copies) if branches > 1 else ():
            part = [f._replace(copies=x) for f, x in zip(question.factors, counts, strict=True)]
            for cumulant in {False, question.cumulant}:
                size = sizes.of(sizes.groups(part, cumulant), self.effort.probes)
                held += alike * (size.held(self.variables, True) + 300 + size.bits / 4)
        return held

    def _work(self, table: _Table, stage: int, order: int) -> float:
        """That of a stage in all its branches; one that skips factors is smaller."""
        passes = order + 1.8 * sum(self.sizes.degrees) / self.d + self.d / 4
        limit = 60 * bool(stage)  # to put in the lower limit; FLINT sorts anew for a name
        if stage and isinstance(self.question.factors[stage - 1].tau, str):
            limit = 11 * self.variables**2
        terms = table.terms * (43 * passes + limit) + 0.28 * passes * table.bits
        branches = _branches(self.question, stage)
        calls = branches * table.states * (30_000 + 800 * order + 100 * self.d)
        return terms * exp(0.36 * log(branches)) + calls

    def _table(self, groups: list[Group], order: int) -> _Table:
        """All states up to that order, whose paths are added to those of the last group."""
        *earlier, last = groups
        count = count_states(self.d, order)
        terms = bits = held = 0.0
        for tails, alike in self._sample(count, partial(self._tails, order)):
            paths = [a + b for a, b in zip(tails, last.tails, strict=True)]
            group = last._replace(tails=paths, apart=paths[0])
            size = self.sizes.of([*earlier, group], self.effort.probes // 2)
            terms += alike * size.terms
            bits += alike * size.terms * size.bits
            held += alike * (size.held(self.variables, True) + 124 + 8 * self.d + size.bits / 8)
        return _Table(count, terms, bits, held)

    def _sample(self, count: int, draw: Callable[[], Counts]) -> Iterable[tuple[Counts, float]]:
        """Some of `count` things, and how many each stands for."""
        alike: dict[Counts, float] = defaultdict(float)
        for item, share in self.effort.strata(draw):
            alike[item] += share * count
        return alike.items()

    def _tails(self, order: int) -> Counts:
        """Those of a random state."""
        places = sorted(self.random.sample(range(order + self.d), self.d))
        return tuple(x - i for i, x in enumerate(places))[::-1]

    def _copies(self) -> Counts:
        """A random branch."""
        return tuple(self.random.randint(0, factor.copies) for factor in self.question.factors)
