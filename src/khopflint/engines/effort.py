"""Cost models that sample, and how many samples they take."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from math import comb
from typing import NamedTuple, TypeAlias

from ..algebra.scalars import scalar_bits
from ..runtime.budget import Cost
from .question import Plan, Question, Run

Counts: TypeAlias = tuple[int, ...]

_SMALL, _SMALL_ORDER = 10_000_000, 200  # the work of a small job, and an order that none exceeds
_HOPELESS = 10**15  # bytes


class Effort(NamedTuple):
    """The samples along each dimension of a sum, and the census probes for each variable."""

    samples: int
    probes: int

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

    def strata(self, draw: Callable[[], Counts]) -> Iterator[tuple[Counts, float]]:
        """Random draws, more of those with a large sum, and the share that each stands for."""
        drawn = sorted((draw() for _ in range(2 * self.samples**2)), key=sum, reverse=True)
        parts = 3 * self.samples - 2
        cuts = sorted({len(drawn) * i * (i + 2) // (parts * (parts + 2)) for i in range(parts + 1)})
        for low, high in pairwise(cuts):
            yield drawn[(low + high - 1) // 2], (high - low) / len(drawn)


ROUGH, CLOSE = Effort(3, 4), Effort(16, 48)


def sampled_plan(
    method: str,
    question: Question,
    small_work: Callable[[int], int],
    model: Callable[[Effort], Cost],
    run: Run,
) -> Plan:
    """A plan with a rough cost, which takes about a millisecond, and a closer one on demand.

    A small job is spared even that: `small_work` is its work if no polynomial has more terms than
    its argument.
    """
    if question.order <= _SMALL_ORDER and (work := small_work(_most_terms(question))) < _SMALL:
        cost = Cost(work, work // 20)
    elif (cost := model(ROUGH)).assembly > _HOPELESS:
        return Plan(method, cost, run)
    return Plan(method, cost, run, partial(model, CLOSE))


def _most_terms(question: Question) -> int:
    """The monomials up to the top degree; one with large numbers counts for several."""
    entries = [x for rate in question.rates for x in rate]
    degree, taus = question.order * len(entries), [factor.tau for factor in question.factors]
    free = len(question.variables) - all(isinstance(x, str) for x in (*entries, *taus))
    bits = question.order * sum(map(scalar_bits, entries)) + degree * sum(map(scalar_bits, taus))
    return comb(degree + max(free, 1), min(max(free, 1), 20)) * (1 + bits // 200)
