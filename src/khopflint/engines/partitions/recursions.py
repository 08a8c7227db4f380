"""The paper's two recursions from one lens to the next, for moments and for cumulants."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, groupby
from math import factorial

from flint import fmpq_mpoly

from ...algebra.rings import ring, substitute
from ...algebra.scalars import Scalar
from ...runtime.budget import Share
from ...runtime.progress import Report
from ...runtime.settings import Runtime
from ..effort import sampled_plan
from ..question import Plan, Question
from .costs import small_work, sweep_cost
from .products import PowerCumulants
from .sparse import Terms
from .sweep import (
    Composition,
    check_degree,
    compositions,
    intensity,
    sweep,
    sweep_polynomials,
    unpack,
)

_Level = Callable[[Composition], fmpq_mpoly]


def plan_partitions(question: Question) -> Plan:
    """The endpoints stay symbolic throughout, and numbers are substituted at the end."""

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        recursion = _Recursion(question, report)
        return recursion.cumulants() if question.cumulant else recursion.moments()

    small, model = partial(small_work, question), partial(sweep_cost, question, _tied(question)[1])
    return sampled_plan("partitions", question, small, model, run)


def ties(taus: Sequence[Scalar]) -> tuple[list[Scalar], list[int]]:
    """The distinct endpoints of a chamber, and how often each occurs."""
    groups = [(tau, len(list(group))) for tau, group in groupby(taus)]
    return [tau for tau, _ in groups], [count for _, count in groups]


def _tied(question: Question) -> tuple[list[Scalar], list[int]]:
    return ties([f.tau for f in question.factors for _ in range(f.power * f.copies)])


class _Recursion:
    def __init__(self, question: Question, report: Report) -> None:
        self.question, self.n = question, question.order
        names = (x for rate in question.rates for x in rate if isinstance(x, str))
        self.parameters = list(dict.fromkeys(names))
        self.rates = [intensity(rate, self.parameters) for rate in question.rates]
        self.slopes = list(accumulate(map(len, question.rates)))  # the degree per path, by level
        check_degree(self.n * self.slopes[-1])
        self.report = report
        self.taus, self.copies = _tied(question)
        self.wanted = [[n] for n in range(1, self.n + 1)] if question.lower else [self.copies]

    def moments(self) -> list[fmpq_mpoly]:
        """E[Π Z_j(τ_i)] sums, over partitions, the integrals of E[Π Z_(j-1)(s_B)^|B|]."""
        results = []
        for copies in self.wanted:
            n = sum(copies)
            denominator = factorial(n * self.slopes[-1])
            level: dict[Composition, Terms] = {}
            level[()] = Terms(n + len(self.parameters), [((), denominator)])
            for j, rate in enumerate(self.rates, 1):
                groups = copies if j == len(self.rates) else [1] * n
                level = {(): sweep(level, groups, rate, self._reporter(j, n))}
                denominator *= rate.denominator**n
            results.append(self._finish(unpack(level.pop(()), copies, denominator), self.taus))
        return results

    def cumulants(self) -> list[fmpq_mpoly]:
        """κ(Z_j(τ_i)) sums, over partitions, the integrals of κ(Z_(j-1)(s_B)^|B|)."""
        arguments = [f for f in self.question.factors for _ in range(f.copies)]
        plain = len(arguments) == self.n
        level: _Level = self._certain
        for j in range(1, len(self.rates) + 1 - plain):
            firsts = [self._next(level, j, [1] * n) for n in range(1, self.n + 1)]
            level = PowerCumulants(firsts).of
        if plain:
            last = partial(self._next, level, len(self.rates))
            return [self._finish(last(copies), self.taus) for copies in self.wanted]
        poly = level(tuple(f.power for f in arguments))
        return [self._finish(poly, [f.tau for f in arguments])]

    def _certain(self, powers: Composition) -> fmpq_mpoly:
        """The cumulants of Z_0 = 1."""
        return ring(len(powers) + len(self.parameters)).constant(int(len(powers) == 1))

    def _next(self, level: _Level, j: int, copies: list[int]) -> fmpq_mpoly:
        n, integrands = sum(copies), {}
        report = self._reporter(j, n)
        for index, sizes in enumerate(compositions(n)):
            integrands[sizes] = level(sizes)
            report(index / 2**n)  # the first half of this level
        degree, rate = n * self.slopes[j - 1], self.rates[j - 1]
        return sweep_polynomials(integrands, copies, rate, degree, lambda x: report((1 + x) / 2))

    def _finish(self, poly: fmpq_mpoly, taus: Sequence[Scalar]) -> fmpq_mpoly:
        return substitute(poly, [*taus, *self.parameters], self.question.variables)

    def _reporter(self, j: int, n: int) -> Callable[[float], None]:
        """Progress at level j and order n, given that the terms grow about like j ** n."""
        low, high = ((level / len(self.rates)) ** self.n for level in (j - 1, j))
        return lambda done: self.report(low + (high - low) * done * (n == self.n))
