"""Plans for several numeric endpoints and proportional rates."""

from functools import partial
from itertools import pairwise
from math import factorial, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from ...algebra.assembly import from_rationals
from ...algebra.rings import element
from ...runtime.batches import Kernel, run_batches
from ...runtime.budget import Cost, Share
from ...runtime.progress import Report
from ...runtime.settings import Runtime
from ...runtime.threads import Meter
from ..question import Plan, Question
from . import costs
from .remainders import (
    VECTOR,
    Residues,
    batches_needed,
    choose_batches,
    coefficient_bits,
    primes_needed,
)
from .stages import Stages, joint
from .weights import growth, over_one_unit, split_rates


class JointJob(NamedTuple):
    """A joint quantity at integer endpoints, when the rates are x times integer `weights`.

    If `divisor` is 0, a batch holds m! times the coefficient of x^m, for m from d to `degree`.
    Otherwise it holds the value at x = 1/divisor, times `denominator()`.
    """

    cumulant: bool
    factors: tuple[tuple[int, int], ...]
    gaps: tuple[int, ...]
    weights: tuple[int, ...]
    degree: int
    divisor: int

    def identity(self) -> dict[str, Any]:
        large = {"gaps": self.gaps, "weights": self.weights, "divisor": [self.divisor]}
        texts = {name: list(map(hex, values)) for name, values in large.items()}
        return self._asdict() | texts | {"kernel": "joint"}

    def size(self) -> int:
        """How many integers a batch holds."""
        return 1 if self.divisor else self.degree - len(self.weights) + 1

    def denominator(self) -> int:
        """What makes the value an integer."""
        return int(factorial(self.degree) * self.divisor**self.degree)

    def batch_bytes(self) -> int:
        return VECTOR * self.size()

    def kernel(self, meter: Meter) -> Kernel:
        tree = Stages(len(self.weights), self.factors, self.cumulant, meter)
        scale = (self.denominator(), self.divisor) if self.divisor else None
        return partial(joint, tree, self.gaps, self.weights, scale, self.size())


def plan_joint(question: Question) -> Plan:
    """The compiled kernel, stage by stage."""
    d, n, names = len(question.rates), question.order, question.variables
    weights, _, (rate,) = split_rates(question.rates)
    endpoints, unit = over_one_unit([fmpq(factor.tau) for factor in question.factors])
    divisor = 0
    if not isinstance(rate, str):
        endpoints, divisor = [x * int((unit * rate).p) for x in endpoints], int((unit * rate).q)
    # Each argument of a cumulant after the first shares a point with those before it.
    degree = d * n - question.cumulant * (sum(factor.copies for factor in question.factors) - 1)
    factors = tuple(factor[1:] for factor in question.factors)
    gaps = tuple(high - low for low, high in pairwise([0, *endpoints]))
    job = JointJob(question.cumulant, factors, gaps, weights, degree, divisor)
    # No coefficient exceeds that of the moment with every endpoint and weight at its largest.
    bits = coefficient_bits(d, n) + degree * growth(max(endpoints[-1] * max(weights), divisor))
    if divisor:
        bits += degree * degree.bit_length()
    cost = _cost(job, bits, n)

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        batches = choose_batches(cost.batches, divisor or 1)
        residues = Residues(batches, run_batches(job, batches, share, runtime, report))
        integers = residues.integers(0, job.size(), bits)
        if divisor:
            return [element(fmpq(next(integers), job.denominator()), names)]
        terms = {
            tuple(m * (name == rate) for name in names): x * unit**m / factorial(m)
            for m, x in enumerate(integers, d)
        }
        return [from_rationals(len(names), terms)]

    return Plan("generator", cost, run)


def _cost(job: JointJob, bits: int, n: int) -> Cost:
    d, primes = len(job.weights), primes_needed(bits)
    batches, states = batches_needed(primes), costs.count_states(d, n)
    tables, workspace, work, branches = 0, costs.cell_bytes(d, n) + 5 * VECTOR * d * n, 0, 1
    for power, copies in job.factors:
        here = costs.count_states(d, n)
        tables += costs.table_bytes(d, n) + 2000
        workspace += costs.pages(VECTOR * here)
        work += branches * (costs.march_work(d, n, max(job.weights) > 1) + d * n * (here + 100))
        if states > costs.MAX_STATES:  # the rest cannot matter, and would take long to add up
            break
        n -= power * copies
        choices = copies + 1 if job.cumulant else 1
        tables += 4 * choices * costs.count_states(d, n)
        branches *= choices
    workspace += costs.pages(2 * VECTOR * branches)
    if job.cumulant:
        work += 3 * prod((copies + 1) * (copies + 2) // 2 for _, copies in job.factors)
    size = job.size()
    rebuilding, assembly = costs.assembly_cost(size, size, size, 2 * bits, primes, 1)
    total = batches * size * work + rebuilding
    residues, crew = batches * size * VECTOR, costs.useful_crew(states)
    return Cost(total, assembly, states, primes, batches, residues, tables, workspace, crew)
