"""Cost models that sample, and how many samples they take."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, repeat
from math import comb, log
from operator import mul
from typing import NamedTuple, TypeAlias

from ..algebra.scalars import scalar_bits
from ..runtime.budget import Cost
from .question import Plan, Question, Run
from .terms import Sizes
from .trial import Trials

Counts: TypeAlias = tuple[int, ...]

_SMALL, _SMALL_ORDER = 10_000_000, 200  # the work of a small job, and an order that none exceeds
_SLIGHT, _HOPELESS = 4 * 10**6, 10**15  # bytes
_TRIAL = 50_000_000  # the work that a trial may have; up to three times that for a long job


class Effort(NamedTuple):
    """The samples along each dimension of a sum, and the census probes for each variable.

    `trials`, if any, correct the sizes.
    """

    samples: int
    probes: int
    rounds: int
    trials: Trials | None = None

    def sizes(self, question: Question) -> Sizes:
        """Those of the polynomials that are like the answer to this question."""
        excess = self.trials.excess(question) if self.trials else 1
        return Sizes(question.rates, self.rounds, excess)

    def stretch(self, question: Question) -> float:
        """What the modelled bits of its answer are to be multiplied by."""
        return self.trials.stretch(question) if self.trials else 1

    def spread(self, count: int) -> Iterator[tuple[int, int]]:
        """Evenly spaced numbers below `count`, and how many each stands for."""
        parts = min(count, self.samples)
        for i in range(parts):
            low, high = count * i // parts, count * (i + 1) // parts
            yield (low + high) // 2, high - low

    def thinning(self, count: int) -> Iterator[tuple[int, int]]:
        """The same for a sum whose first terms are the largest: the gaps grow."""
        low, ratio = 0, (count + 1) ** (1 / self.samples)
        while low < count:
            high = min(max(low + 1, round((low + 1) * ratio) - 1), count)
            yield (low + high - 1) // 2, high - low
            low = high

    def tuples(
        self, size: Callable[[Counts], float], tops: Counts, falling: bool
    ) -> Iterator[tuple[Counts, float]]:
        """Some tuples of counts up to `tops`, perhaps only `falling` ones, and each one's weight.

        They are for adding up something like `size`, so they are dense where that is large: they
        are evenly spaced in a distribution that is a power of the product of the counts.
        """
        lows = tuple((top + (2 * i < len(tops) - 1)) // 2 for i, top in enumerate(tops))
        span = sum(log((top + 1) / (low + 1)) for top, low in zip(tops, lows, strict=True))
        power = max(0.8 * log(size(tops) / size(lows)) / span, 0)
        masses = [[((x + 1) / (top + 1)) ** power for x in range(top + 1)] for top in tops]
        sums = [[1.0] * len(masses[-1])]  # of the mass up to each count, over all later counts
        for row in reversed(masses):
            later = sums[-1] if falling else repeat(sums[-1][-1])
            sums.append(list(accumulate(map(mul, row, later))))
        whole, draws = sums[-1][-1], 3 * self.samples
        weights: dict[Counts, float] = defaultdict(float)
        for draw in range(draws):
            counts: list[int] = []
            place, mass = (draw + 0.5) / draws * whole, 1.0
            for row, below in zip(masses, reversed(sums), strict=False):
                x = min(bisect(below, place), counts[-1] if falling and counts else len(row) - 1)
                place, mass = (place - (below[x - 1] if x else 0)) / row[x], mass * row[x]
                counts.append(x)
            weights[tuple(counts)] += whole / draws / mass
        yield from weights.items()


ROUGH, CLOSE = Effort(3, 4, 1), Effort(16, 48, 4)


def sampled_plan(
    method: str,
    question: Question,
    small: Callable[[int], Cost],
    model: Callable[[Effort], Cost],
    run: Run,
    planner: Callable[[Question], Plan],
) -> Plan:
    """A plan with a rough cost, which takes about a millisecond, and a closer one on demand.

    A small job is spared even that: `small` is its cost if no polynomial has more terms than the
    argument. `planner` plans the trials.
    """
    if question.order > _SMALL_ORDER or (cost := small(_most_terms(question))).work >= _SMALL:
        cost = model(ROUGH)
    if cost.peak(1) > _HOPELESS:
        return Plan(method, cost, run)
    return Plan(method, cost, run, partial(model, close_effort(cost, planner)))


def close_effort(rough: Cost, planner: Callable[[Question], Plan]) -> Effort:
    """With trials, unless the job's memory is too small to matter."""
    if rough.peak(1) < _SLIGHT:
        return CLOSE
    return CLOSE._replace(trials=Trials(planner, min(_TRIAL + rough.work // 8, 3 * _TRIAL)))


def cost_of_small(work: int) -> Cost:
    """That of a job that has no time to fill much memory."""
    return Cost(work, work // 20)


def _most_terms(question: Question) -> int:
    """The monomials up to the top degree; one with large numbers counts for several."""
    entries = [x for rate in question.rates for x in rate]
    degree, taus = question.order * len(entries), [factor.tau for factor in question.factors]
    free = len(question.variables) - all(isinstance(x, str) for x in (*entries, *taus))
    bits = question.order * sum(map(scalar_bits, entries)) + degree * sum(map(scalar_bits, taus))
    return comb(degree + max(free, 1), min(max(free, 1), 20)) * (1 + bits // 200)
