"""Plans for several numeric endpoints and proportional rates."""

from functools import partial
from itertools import pairwise
from math import factorial, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from ....algebra.rings import ring
from ....multimodular.prime_driver import PrimeDriver
from ....multimodular.primes import VECTOR, growth
from ....multimodular.speeds import PRODUCT
from ....runtime.budget import footprint
from ....runtime.cancellation import Monitor
from ....runtime.cost import Cost
from ....runtime.job import Execution, Kernel
from ...assembly import Assembly, term_bytes
from ...question import Plan, Question
from ...sizes import rebuilding_work
from .. import costs
from ..bounds import coefficient_bits
from ..weights import over_one_unit, proportional, split_rates
from .kernel import Tables, endpoints


class EndpointsJob(NamedTuple):
    """A joint moment or cumulant at integer endpoints, with rates of x times integer `weights`.

    `factors` has a pair (power, copies) for each endpoint, and `gaps` has the distance to each
    endpoint from the previous one, or from 0. The answer is a polynomial in x with terms from x^d
    to at most x^degree, where d is the number of lenses.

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
        """A number whose product with the answer at x = 1/divisor is an integer."""
        return int(factorial(self.degree) * self.divisor**self.degree)

    def batch_bytes(self) -> int:
        return VECTOR * self.size()

    def kernel(self, monitor: Monitor) -> Kernel:
        tables = Tables(len(self.weights), self.factors, self.cumulant, monitor)
        scale = (self.denominator(), self.divisor) if self.divisor else None
        return partial(endpoints, tables, self.gaps, self.weights, scale, self.size())


def can_do(question: Question) -> bool:
    """Whether one order is wanted, at numeric endpoints and proportional constant rates."""
    if question.lower or question.named_endpoints:
        return False
    return question.constant and proportional(question.rates)


def plan(question: Question) -> Plan:
    """The plan for the endpoints kernel.

    The endpoints are written as integers times one unit, and so are the rates. The answer depends
    on the two units only through their product. If that product is a number, its numerator is moved
    into the endpoints, and its denominator is the job's `divisor`.
    """
    d, n, names = len(question.rates), question.order, question.variables
    weights, _, (rate,) = split_rates(question.rates)
    ends, unit = over_one_unit([fmpq(factor.tau) for factor in question.factors])
    divisor = 0
    if not isinstance(rate, str):
        ends, divisor = [x * int((unit * rate).p) for x in ends], int((unit * rate).q)
    # A cumulant's diagrams are connected, so each argument after the first shares a node with the
    # others, which lowers the degree by 1.
    degree = d * n - question.cumulant * (sum(factor.copies for factor in question.factors) - 1)
    factors = tuple(factor[1:] for factor in question.factors)
    gaps = tuple(high - low for low, high in pairwise([0, *ends]))
    job = EndpointsJob(question.cumulant, factors, gaps, weights, degree, divisor)
    # No coefficient exceeds that of the moment with every endpoint and weight at its largest.
    bits = coefficient_bits(d, n) + degree * growth(max(ends[-1] * max(weights), divisor))
    if divisor:
        bits += degree * degree.bit_length()
    driver = PrimeDriver(job, bits, divisor or 1)

    def run(how: Execution) -> list[fmpq_mpoly]:
        integers = driver.run(how).integers(0, job.size(), bits)
        if divisor:
            return [ring(len(names)).constant(fmpq(next(integers), job.denominator()))]
        total, common = Assembly((unit, rate), names, degree), factorial(degree)
        total.extend(((m, m), x * (common // factorial(m))) for m, x in enumerate(integers, d))
        return [total.finish(common)]

    return Plan("generator", _cost(driver, job, n), run, (driver,))


def _cost(driver: PrimeDriver, job: EndpointsJob, n: int) -> Cost:
    """The cost of the whole job, whose order is n. A batch takes one walk for each integer."""
    d, size = len(job.weights), job.size()
    states = costs.count_states(d, n)
    tables, workspace, work, branches = 0, costs.slot_bytes(d, n) + 5 * VECTOR * d * n, 0, 1
    for power, copies in job.factors:
        here = costs.count_states(d, n)
        tables += costs.table_bytes(d, n)
        workspace += footprint(VECTOR * here)
        steps = costs.step_work(d, n, max(job.weights) > 1) + d * n * (here + 20) * PRODUCT // 2000
        work += branches * steps
        if states > costs.MAX_STATES:  # the job is refused, and the rest would take long to add up
            break
        n -= power * copies
        choices = copies + 1 if job.cumulant else 1
        tables += 4 * choices * costs.count_states(d, n)
        branches *= choices
    workspace += footprint(2 * VECTOR * branches)
    if job.cumulant:
        work += prod((x + 1) * (x + 2) // 2 for _, x in job.factors) * PRODUCT // 1000
    batch = Cost(size * work, 2 * size * term_bytes(1, driver.bits), states)._replace(
        residues=size * VECTOR,
        tables=tables,
        workspace=workspace,
        team=costs.useful_team(states),
        refusal=costs.too_many_states(states),
    )
    cost = driver.cost(batch)
    return cost.plus(rebuilding_work(size, cost.primes))
