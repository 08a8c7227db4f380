"""The fold at a numeric distance, for a density that is a polynomial between its steps.

Let q be the common denominator of the rates, h the most coefficients in one rate, and W = (k - 1)n.
The kernel in taylor_series.pyx computes

    q^W (hW)! E σ^j    for the count σ and j = 1 to n.

These are integers. A diagram has at most W nodes. In each phase its iterated integral divides by
distinct integers, the largest of which is at most h times the number of nodes in that phase. So the
product of these divisors over all phases divides (hW)!.
"""

from functools import partial
from math import factorial, lcm
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ...algebra.rings import ring
from ...multimodular.prime_driver import PrimeDriver
from ...multimodular.primes import VECTOR
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost
from ...runtime.job import Execution, Kernel
from ..distance_question import DistanceQuestion
from ..question import Plan
from ..sizes import crt_work
from .bounds import scaled_moment_bits
from .monomials import Fold
from .segments import process
from .sizes import EDGE, TOO_LARGE, Size, SizeTable
from .taylor_series import taylor_series

_Numerators: TypeAlias = tuple[tuple[int, ...], ...]
"""For each phase, the numerators of the rates' coefficients, by degree and then by cell."""


class PhasesJob(NamedTuple):
    """The job that computes the moments of orders 1 to n, times `scale()`, for a sink in `cell`.

    `terms` is h and `denominator` is q. `before` and `after` have the rates in the phases before
    and after the sink arrives.
    """

    k: int
    cell: int
    n: int
    terms: int
    denominator: int
    before: _Numerators
    after: _Numerators

    def identity(self) -> dict[str, Any]:
        return self._asdict() | {
            "kernel": "fold by phases",
            "denominator": hex(self.denominator),
            "before": [list(map(hex, phase)) for phase in self.before],
            "after": [list(map(hex, phase)) for phase in self.after],
        }

    def batch_bytes(self) -> int:
        return VECTOR * self.n

    def kernel(self, monitor: Monitor) -> Kernel:
        fold = Fold(process(self.k, self.cell), self.n, monitor)
        rates = self.before, self.after, self.terms, self.denominator
        return partial(taylor_series, fold, *rates, self.scale())

    def scale(self) -> int:
        """The factor q^W (hW)!, which makes the moments integers."""
        top = (self.k - 1) * self.n
        return int(self.denominator**top * factorial(self.terms * top))


def plan_phases(question: DistanceQuestion, sizes: SizeTable) -> Plan:
    """The plan for the moments of orders 1 to n, which it returns as constant polynomials."""
    assert question.phases is not None
    phases, n = question.phases(), question.order
    rates = phases.rates
    terms = max(1, *map(len, rates))
    denominator = lcm(*(int(rate.denom()) for rate in rates))

    def numerators(phase: list[fmpq_poly]) -> tuple[int, ...]:
        return tuple(int((rate[i] * denominator).p) for i in range(terms) for rate in phase)

    before, after = (tuple(map(numerators, side)) for side in phases)
    job = PhasesJob(question.k, question.cells[0], n, terms, denominator, before, after)
    mass = sum((rate.integral()(1) for rate in rates), fmpq(0))
    bits = scaled_moment_bits((job.k - 1) * n, terms, denominator, mass)
    driver = PrimeDriver(job, bits, denominator)

    def run(how: Execution) -> list[fmpq_mpoly]:
        integers, scale = driver.run(how).integers(0, n, bits), job.scale()
        return [ring(0).constant(fmpq(x, scale)) for x in integers]

    if (size := sizes.at(job.k, job.cell, n)) is None:
        return Plan("folding", TOO_LARGE, run)
    cost = driver.cost(_batch_cost(job, size)._replace(assembly=n * bits // 2))
    crt = crt_work(n, cost.primes)
    return Plan("folding", cost.plus(crt + EDGE * size.edges), run, (driver,))


def _batch_cost(job: PhasesJob, size: Size) -> Cost:
    """The estimated cost of one batch.

    In every phase, a monomial of weight w takes part in h(w + 1) steps of the Taylor series.
    """
    sides = (size.before, job.before, job.cell + 1), (size.after, job.after, job.cell)
    work = sum(
        len(phases) * job.terms * (side.weight + 1) * side.step_work(cells, job.terms)
        for side, phases, cells in sides
    )
    counts = size.before.monomials, size.after.monomials
    vectors = [*counts, *[max(counts)] * (job.terms + 2)]
    return Cost(
        work=int(work),
        assembly=0,
        states=size.monomials,
        residues=job.batch_bytes(),
        tables=size.table_bytes,
        workspace=size.workspace(*vectors, 5 * job.terms * job.k * job.n),
        extrapolated=True,
    )
