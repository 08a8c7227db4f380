"""Privault's two recursions from one lens to the next, for joint moments and joint cumulants κ.

Z_j(τ) is the number of ascending chains of relays through the lenses 1 to j, below the endpoint τ,
and λ_j is the rate in lens j. Z_0 = 1, and the count is Z_j of the last lens. Let π run over the
set partitions of the arguments. For each block B of π, let a variable s_B run from 0 to the least
τ_i with i in B. Then

    E Π_i Z_j(τ_i)  = Σ_π ∫ E Π_B Z_(j-1)(s_B)^|B|        Π_B λ_j(s_B) ds_B,
    κ(Z_j(τ_i) : i) = Σ_π ∫ κ(Z_(j-1)(s_B)^|B| : B in π)  Π_B λ_j(s_B) ds_B.

The moments or cumulants of Z_j are called *level* j. sweep.py computes the sum over π.
"""

from collections.abc import Callable, Iterator, Sequence
from math import factorial, prod

from flint import fmpq_mpoly

from ...algebra.scalars import Scalar
from ...runtime.job import Execution
from ...runtime.progress import Progress
from ..question import Plan, Question, runs_of
from .costs import sweep_cost
from .exchange import unpack
from .products import PowerCumulants
from .sweep import Composition, compositions, intensity, sweep
from .terms import Terms


def plan(question: Question) -> Plan:
    """The recursion's plan. It keeps the endpoints symbolic, and puts numbers in at the end."""

    def run(how: Execution) -> list[fmpq_mpoly]:
        recursion = _Recursion(question, how.report)
        return list(recursion.cumulants() if question.cumulant else recursion.moments())

    return Plan("partitions", sweep_cost(question), run)


def ties(taus: Sequence[Scalar]) -> tuple[list[Scalar], list[int]]:
    """The distinct endpoints, and how often each occurs. Equal endpoints must be neighbours."""
    groups = runs_of(taus)
    return [tau for tau, _ in groups], [count for _, count in groups]


def _tied(question: Question) -> tuple[list[Scalar], list[int]]:
    """The distinct endpoints of a question, and the number of paths that end at each."""
    return ties([f.tau for f in question.factors for _ in range(f.power * f.copies)])


class _Recursion:
    """Computes the levels of one question, from the first lens to the last.

    All coefficients are integers. For that, level j at order n is scaled by (n * slope)!, and by
    the n-th power of the denominator of each rate up to lens j.
    """

    def __init__(self, question: Question, report: Progress) -> None:
        self.question, self.n, self.report = question, question.order, report
        names = (x for rate in question.rates for x in rate if isinstance(x, str))
        self.parameters = list(dict.fromkeys(names))
        self.positions = self.n + len(self.parameters)
        self.rates = [intensity(rate, self.parameters, self.n) for rate in question.rates]
        self.slope = sum(map(len, question.rates))  # the highest degree that one path adds
        self.taus, self.copies = _tied(question)
        self.wanted = [[n] for n in range(1, self.n + 1)] if question.lower else [self.copies]

    def moments(self) -> Iterator[fmpq_mpoly]:
        """Yield each moment that the question asks for, by the first recursion."""
        for copies in self.wanted:
            n = sum(copies)
            level: dict[Composition, Terms] = {(): self._one(n)}
            for j, rate in enumerate(self.rates, 1):
                groups = copies if j == len(self.rates) else [1] * n
                level = {(): sweep(level, groups, rate, self._reporter(j, n))}
            yield self._finish(level.pop(()), copies, self.taus)

    def cumulants(self) -> Iterator[fmpq_mpoly]:
        """Yield each cumulant that the question asks for, by the second recursion."""
        arguments = [f for f in self.question.factors for _ in range(f.copies)]
        d, plain, level = len(self.rates), len(arguments) == self.n, None
        for j in range(1, d + 1 - plain):
            orders = range(1, self.n + 1)
            level = PowerCumulants([self._next(level, j, [1] * n) for n in orders], self.slope)
        if level is None or plain:
            for copies in self.wanted:
                yield self._finish(self._next(level, d, copies), copies, self.taus)
        else:
            powers = tuple(f.power for f in arguments)
            terms = level.of(powers)
            level.forget()
            yield self._finish(terms, powers, [f.tau for f in arguments])

    def _one(self, n: int) -> Terms:
        """The constant 1, with the scale of order n."""
        return Terms(self.positions, [((), factorial(n * self.slope))])

    def _next(self, level: PowerCumulants | None, j: int, copies: list[int]) -> Terms:
        """The cumulant of first powers at level j, for endpoints that occur `copies` times.

        `level` has the cumulants of level j - 1, and is None for j = 1. The call at the highest
        order frees them, so it must come last.
        """
        n, integrands = sum(copies), {}
        report = self._reporter(j, n)
        if level is None:  # Z_0 = 1 has a mean, and no other cumulant
            return sweep({(n,): self._one(n)}, copies, self.rates[0], report)
        for index, sizes in enumerate(compositions(n)):
            integrands[sizes] = level.of(sizes)
            report(index / 2**n)  # the integrands count as the first half of the progress
        if n == self.n:
            level.forget()
        return sweep(integrands, copies, self.rates[j - 1], lambda x: report((1 + x) / 2))

    def _finish(self, terms: Terms, copies: Sequence[int], taus: Sequence[Scalar]) -> fmpq_mpoly:
        """The answer from the terms of the last level: remove the scale, and put in `taus`."""
        n, names = sum(copies), self.question.variables
        scale: int = factorial(n * self.slope) * prod(rate.denominator for rate in self.rates) ** n
        return unpack(terms, copies, taus, self.parameters, names, n * self.slope, scale)

    def _reporter(self, j: int, n: int) -> Callable[[float], None]:
        """The function that reports progress within level j. Only the highest order advances it.

        The work up to level j is taken to grow like j to the power of the highest order, as the
        number of terms roughly does.
        """
        low, high = ((level / len(self.rates)) ** self.n for level in (j - 1, j))
        return lambda done: self.report(low + (high - low) * done * (n == self.n))
