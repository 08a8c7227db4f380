"""Plans for one endpoint and constant rates, with as few primes as can be proven to suffice.

Let v be m! times a coefficient of total degree m in the moment or cumulant of order n. It is the
integer

    v = Σ_j S(n, j) j! c_(j,m),

where S is Stirling's number of the second kind, and c_(j,m) counts the diagrams with m nodes and a
set of j distinct paths. So from the same residues, the CRT may rebuild smaller integers than v:

- the *quotient* v / j!, for the least j such that j paths can have m nodes;
- or the c_(j,m) themselves, if the batches hold all orders.

The *box* of an order is the array of its integers v, with an axis for each unit of the rates. The
*weight* of a lens is the integer factor of its rate. `weights.py` makes the units and the weights.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import factorial, lcm

from flint import fmpq_mpoly

from ....algebra.scalars import Scalar
from ....multimodular.crt import Integers, Residues
from ....multimodular.prime_driver import PrimeDriver
from ....multimodular.primes import VECTOR
from ....multimodular.speeds import ADDITION, PRODUCT
from ....runtime.budget import footprint
from ....runtime.cost import Cost
from ....runtime.job import Execution
from ...assembly import Assembly
from ...question import Plan, Question
from ...sizes import RESULT, rebuilding_work
from .. import costs
from ..bounds import (
    best_thirteenths,
    coefficient_bits,
    degree_bits,
    factorials_up_to,
    quotient_bits,
    weight_bits,
)
from ..weights import proportional, split_rates
from . import integers
from .job import KernelName, OneEndpointJob
from .multivariate.costs import Batching, driven
from .multivariate.driver import SweepsDriver

_Order = tuple[Iterable[Integers], Sequence[int]]
"""One order's box of integers, in chunks, and for each total degree the divisor of its integers."""


def can_do(question: Question, kernel: KernelName) -> bool:
    """Whether the kernel takes the question, which must be about one count at constant rates.

    The three-hop kernel takes two lenses. The others take two or more: the univariate kernel if the
    rates are all numbers or all the same name, and the multivariate kernel otherwise.
    """
    d = len(question.rates)
    if d < 2 or (kernel == "three hops" and d > 2) or not (question.single and question.constant):
        return False
    return kernel == "three hops" or proportional(question.rates) == (kernel == "univariate")


def can_do_by_sets(question: Question) -> bool:
    """Whether the univariate kernel takes the question, and there are three lenses or more.

    With two lenses, the batches of `plan_by_sets` would be those of the three-hop job for all
    orders. If that job had saved some, a single order would resume them on the far slower kernel.
    """
    return len(question.rates) > 2 and can_do(question, "univariate")


def plan(question: Question, kernel: KernelName, batching: Batching = "best") -> Plan:
    """The plan that computes the wanted orders alone, and rebuilds the quotients v / j!.

    If one batch is enough for the integers v themselves, it rebuilds those. `batching` is only
    for the multivariate kernel.
    """
    job, values = _job(question, kernel)
    bits = _plain_bits(job, job.n)
    if PrimeDriver(job, bits).batches == 1:
        return _plan(question, job, values, bits, _whole, batching)
    return _plan(question, job, values, *_quotients(job), batching)


def plan_by_sets(question: Question) -> Plan:
    """The plan that computes all orders with the univariate kernel, and rebuilds the c_(j,m).

    Even for a single order, this may need fewer batches than `plan`.
    """
    job, values = _job(question._replace(lower=True), "univariate")
    return _plan(question, job, values, _set_bits(job, job.n), _from_sets)


def _job(question: Question, kernel: KernelName) -> tuple[OneEndpointJob, Sequence[Scalar]]:
    """The question's job, and the values of its variables: τ, and then the unit of each axis."""
    (tau, _, n), (weights, axis_of, units) = question.factors[0], split_rates(question.rates)
    first = 1 if question.lower else n
    return OneEndpointJob(question.cumulant, first, n, weights, axis_of, kernel), (tau, *units)


def _plan(
    question: Question,
    job: OneEndpointJob,
    values: Sequence[Scalar],
    bits: int,
    rebuild: Callable[[OneEndpointJob, Residues], Iterator[_Order]],
    batching: Batching = "best",
) -> Plan:
    """The plan that runs `job` with primes for `bits` bits, and gets its integers from `rebuild`.

    `values` are the endpoint, and then the unit of each axis.
    """
    driver, cost = _driven(job, bits, _results(job, values, question.lower), batching)

    def run(how: Execution) -> list[fmpq_mpoly]:
        # `common` is a common denominator, and factors[m] is `common` over the divisor of degree m.
        answers, factors, common, residues = [], [1], 1, driver.run(how)
        if any(job.axis_of):
            integers.put_in_term_order(residues, job.boxes())
        for order, (chunks, divisors) in enumerate(rebuild(job, residues), job.first):
            if question.lower or order == job.n:
                new = divisors[len(factors) :]
                more = lcm(common, *new) // common
                common *= more
                factors = [x * more for x in factors] + [common // x for x in new]
                total = Assembly(values, question.variables, len(divisors))
                integers.add_box(total, job.ranges(order), chunks, factors)
                answers.append(total.finish(common))
        return answers

    return Plan("generator", cost, run, (driver,))


def _weight_bits(job: OneEndpointJob, order: int) -> int:
    """The bits that the weights can add to an integer v of this order."""
    return weight_bits(job.weights, order, job.cumulant)


def _plain_bits(job: OneEndpointJob, order: int) -> int:
    """A b such that every integer v of this order is less than 2^b."""
    d = len(job.weights)
    plain = min(coefficient_bits(d, order), degree_bits(d, order, job.degree(order)))
    return plain + _weight_bits(job, order)


def _set_bits(job: OneEndpointJob, order: int) -> int:
    """A b such that c_(j,m) < 2^b for every j <= order.

    The bound on c_(j,m) is the bound on v at order j, divided by j!, and it grows with j.
    """
    saved = factorial(order).bit_length() - 1
    return coefficient_bits(len(job.weights), order) - saved + _weight_bits(job, order)


def _boxes(
    job: OneEndpointJob, residues: Residues, bits: Callable[[int], int], divisors: list[int]
) -> Iterator[_Order]:
    """Rebuild the box of each order in turn, whose integers are less than 2^bits(order)."""
    start = 0
    for order in range(job.first, job.n + 1):
        stop = start + job.size(order)
        yield residues.chunks(start, stop, bits(order)), divisors[: job.degree(order) + 1]
        start = stop


def _whole(job: OneEndpointJob, residues: Residues) -> Iterator[_Order]:
    """Rebuild the integers v themselves, whose divisors are the m!."""
    return _boxes(job, residues, lambda j: _plain_bits(job, j), factorials_up_to(job.degree(job.n)))


def _quotients(
    job: OneEndpointJob,
) -> tuple[int, Callable[[OneEndpointJob, Residues], Iterator[_Order]]]:
    """The bits that the quotients v / j! need, and the function that rebuilds those quotients."""
    d = len(job.weights)
    thirteenths = best_thirteenths(d, job.n, job.slope)

    def own_bits(order: int) -> int:
        divided = quotient_bits(d, order, job.slope, thirteenths) + _weight_bits(job, order)
        return min(divided, _plain_bits(job, order))

    def rebuild(job: OneEndpointJob, residues: Residues) -> Iterator[_Order]:
        factorials = factorials_up_to(job.degree(job.n))
        # fewest[m] is the least number of distinct paths in a diagram with m nodes.
        fewest = [-(-max(m - job.cumulant, 0) // job.slope) for m in range(len(factorials))]
        integers.divide_by_factorials(residues, job.boxes(), fewest)
        divisors = [x // factorials[j] for x, j in zip(factorials, fewest, strict=True)]
        # No quotient falls as the order rises, so the top order's bound holds for all orders.
        return _boxes(job, residues, lambda order: min(own_bits(order), top), divisors)

    top = own_bits(job.n)
    return top, rebuild


def _from_sets(job: OneEndpointJob, residues: Residues) -> Iterator[_Order]:
    """Rebuild the c_(j,m), and compute the integers v of all orders from them."""
    orders, top = range(1, job.n + 1), _set_bits(job, job.n)
    rows = integers.from_sets(
        residues,
        [job.size(j) for j in orders],
        [min(_set_bits(job, j), top) for j in orders],
        [_plain_bits(job, j) for j in orders],
    )
    factorials = factorials_up_to(job.degree(job.n))
    return (([rows.pop(0)], factorials[: job.degree(j) + 1]) for j in orders)


def _driven(
    job: OneEndpointJob, bits: int, results: int, batching: Batching
) -> tuple[PrimeDriver | SweepsDriver, Cost]:
    """The job's driver, and its cost if the answers take `results` bytes to build."""
    held = _held(job)
    results = max(results, 2 * footprint(VECTOR * held))  # `divide_by_factorials` copies a batch
    by_primes = PrimeDriver(job, bits, sum(job.weights) if job.algorithm == "three hops" else 1)
    driver: PrimeDriver | SweepsDriver = by_primes
    if job.algorithm == "multivariate":
        driver, cost = driven(
            job.smallest_sweeps(), batching, by_primes, job.cumulant, job.first, results
        )
    else:
        batch = (_three_hops_cost if job.algorithm == "three hops" else _univariate_cost)(job, held)
        cost = by_primes.cost(batch._replace(assembly=results, residues=VECTOR * held))
    return driver, cost.plus(rebuilding_work(held, cost.primes))


def _held(job: OneEndpointJob) -> int:
    """The number of integers in one batch.

    The size of a box grows like order^axes, so a sum over all orders is estimated by an integral.
    """
    largest = job.size(job.n)
    if job.first == job.n:
        return largest
    return largest * job.n // (max(job.axis_of) + 2) + largest // 2 + 1


def _results(job: OneEndpointJob, values: Sequence[Scalar], lower: bool) -> int:
    """The bytes that it takes to build the answers."""
    n, axes, largest = job.n, len(values) - 1, job.size(job.n)
    terms, free = largest, axes
    if not isinstance(values[0], str):  # at a numeric τ, the numeric rates' axis is summed out
        for powers, unit in zip(job.ranges(n), values[1:], strict=True):
            if not isinstance(unit, str):
                terms, free = largest // len(powers), axes - 1
    top, results = costs.answer_bytes(values, _plain_bits(job, n), job.degree(n), largest, terms)
    return results + lower * (top * n // (free + 2) + RESULT * n)


def _logarithm_work(job: OneEndpointJob) -> int:
    """The work of `Logarithm` in one batch, which is 0 for moments.

    At each point it evaluates every moment, takes the logarithm, and has a share in the
    interpolation.
    """
    points, every = job.degree(job.n), job.first < job.n
    products = (len(job.weights) + 2) * job.n**2 // 4 + points * (1 + every * job.n // 3)
    return job.cumulant * points * products * PRODUCT // 1000


def _three_hops_cost(job: OneEndpointJob, held: int) -> Cost:
    """The work and the workspace of one batch of the three-hop kernel."""
    n, orders = job.n, job.n - job.first + 1
    work = 2 * n * (n * n * ADDITION + 6 * n * PRODUCT) // 1000 + _logarithm_work(job)
    moments = n * n if job.cumulant else orders * (2 * n - orders)
    series = orders * (job.slope * (2 * n - orders) + job.cumulant) // 2
    # The last entry stands for all the small arrays, which have about n vectors each.
    arrays = [moments, job.cumulant * series, 24 * n]
    # With two axes, the recurrence runs once for each power of the product of the two rates.
    if any(job.axis_of):
        work *= job.degree(n) // 2
        arrays += [held, series * (job.degree(n) // 2)]
    return Cost(work, 0, workspace=sum(footprint(VECTOR * size) for size in arrays), team=0)


def _univariate_cost(job: OneEndpointJob, held: int) -> Cost:
    """The cost of one batch of the univariate kernel."""
    d, n, states = len(job.weights), job.n, costs.count_states(len(job.weights), job.n)
    tables, workspace = costs.table_bytes(d, n), costs.slot_bytes(d, n)
    workspace += footprint(VECTOR * d * n * (n + 17) // 2) + footprint(VECTOR * held)
    work = costs.step_work(d, n, max(job.weights) > 1) + _logarithm_work(job)
    team, refusal = costs.useful_team(states), costs.too_many_states(states)
    return Cost(work, 0, states, tables=tables, workspace=workspace, team=team, refusal=refusal)
