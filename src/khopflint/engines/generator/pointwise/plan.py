"""What the pointwise kernel can do, what it costs, and how its values become the answers.

The moment M_j of order j is the cumulant κ_j plus terms from lower orders:

    M_j = κ_j + Σ_(i=1..j-1) C(j - 1, i - 1) κ_i M_(j-i).

The rate of each lens is an integer, its *weight*, times a common unit, and these are polynomials in
x, the unit times τ. With each coefficient of x^m multiplied by m!, κ_j becomes the polynomial
Σ_i S(j, i) i! c_i. Here S is Stirling's number of the second kind. The coefficient of x^m in c_i
counts the connected diagrams with m nodes and a set of i distinct paths, each with the product of
the weights of its nodes. So if the orders are rebuilt from the lowest up, only c_j is unknown at
order j. It has a lower degree than M_j, so it needs fewer points, and smaller coefficients, so it
needs fewer primes.
"""

from collections.abc import Sequence
from math import comb, factorial, prod
from operator import mul
from struct import iter_unpack

from flint import fmpq_mpoly, fmpq_poly, fmpz, fmpz_poly

from ....algebra.scalars import Scalar
from ....multimodular.crt import wrong_batch
from ....multimodular.driver import whole_cost
from ....multimodular.grid import Bound, Grid, GridDriver
from ....multimodular.primes import MAX_PRIMES
from ....multimodular.speeds import BLOCK, LANE_TERM, LIMB, POINT, TIE
from ....runtime.cost import Cost
from ....runtime.job import Execution
from ...assembly import Assembly, term_bytes
from ...question import Plan, Question
from ...sizes import RESULT
from ..bounds import factorials_up_to, further_node_bits, node_bounds
from ..costs import MAX_STATES, answer_bytes, count_states
from ..weights import proportional, split_rates
from .blocks import MAX_ORDER, NARROW, WIDE, table_bytes
from .job import PointwiseJob
from .sweep import count_slots, count_updates, prime_bits, sweep_bytes

# The most slots for which a sweep uses WIDE lanes. Wide slots are up to a third faster while they
# stay in the cache, and no faster beyond it. The number of lanes decides which pairs of a prime and
# a point share a batch, so saved checkpoints depend on this constant.
_WIDE_SLOTS = 1 << 17

# Rates that add more bits than this to a coefficient need more primes than any job may have.
_MOST_WEIGHT_BITS = 52 * MAX_PRIMES


def can_do(question: Question) -> bool:
    """Whether this is one count at k >= 3 and proportional constant rates, of a size that fits."""
    d, n = len(question.rates), question.order
    if not (question.single and question.constant and d > 1 and 2 <= n <= MAX_ORDER):
        return False
    if question.one_rate:
        return count_slots(d, n) <= MAX_STATES
    if not proportional(question.rates) or count_slots(d, n, True) > MAX_STATES:
        return False
    weights = split_rates(question.rates).weights
    return (n - 1) * sum(map(int.bit_length, weights)) <= _MOST_WEIGHT_BITS


def plan(question: Question) -> Plan:
    """The plan that evaluates the moments on a `Grid` of primes and points, and interpolates.

    Its batches depend only on k, n and the ratios of the rates: not on their unit, on the endpoint,
    on whether moments or cumulants are wanted, or on whether the lower orders are.
    """
    d, n, weighted = len(question.rates), question.order, not question.one_rate
    weights, _, units = split_rates(question.rates)
    lanes = WIDE if count_slots(d, n, weighted) <= _WIDE_SLOTS else NARROW
    job, top = PointwiseJob(d, n, lanes, weights if weighted else ()), _set_bits(weights, n)
    values, product = (question.factors[0].tau, *units), prod(weights)

    def grid_for(bounds: Sequence[Bound]) -> Grid:
        return Grid.for_bounds(bounds, prime_bits(n, weighted), lanes, product)

    def run(how: Execution) -> list[fmpq_mpoly]:
        bounds = [*(_set_bits(weights, j) for j in range(1, n)), top]
        grid = grid_for(bounds)
        moments, cumulants = _series(grid, d, product, bounds, GridDriver(job, grid).run(how))
        answers = []
        for series in (cumulants if question.cumulant else moments)[1 if question.lower else n :]:
            total = Assembly(values, question.variables, series.degree())
            total.extend(((m, m), x) for m, x in enumerate(series.numer().coeffs()))
            answers.append(total.finish(series.denom()))
        return answers

    # The top order's grid is far quicker to find than that of all orders, and a test finds the two
    # equal. It serves for the cost and to look for saved batches; `run` does not rely on it.
    driver = GridDriver(job, grid_for([top]))
    cost = whole_cost(driver, _batch_cost(question, job, values, max(top) + product.bit_length()))
    return Plan("generator", cost, run, (driver,))


def _batch_cost(question: Question, job: PointwiseJob, values: Sequence[Scalar], bits: int) -> Cost:
    """The work and the residues of one sweep, with the sizes of the whole job.

    `values` are the endpoint and the unit of the rates, and the c_j are below 2^bits.
    """
    d, n, lanes, weighted = job.d, job.n, job.lanes, bool(job.weights)
    if weighted:  # on average, about n (n - 1) / (n + d) of a state's n terms are ties
        lane = count_states(d, n) * n * (LANE_TERM + TIE * (n - 1) // (n + d))
    else:
        lane = sum(count_updates(d, n)) * n * LANE_TERM
    # The interpolation also reduces all coefficients modulo each prime. For a pair, that comes to a
    # few passes over one coefficient of each order.
    lane += n * (POINT + 8 * LIMB * (bits // 64))
    work = (lanes * lane + d * d // (2 if weighted else 4) * BLOCK) // 1000
    # Over the common denominator (dn)!, the numerators of low degree are the longest.
    bits = max(bits, factorial(d * n).bit_length())
    # The size of the moments and cumulants of all orders in `_series`, with their temporaries.
    series = 2 * (n + 3) * d * n * term_bytes(0, bits // 2)
    degree = d * n - question.cumulant * (n - 1)
    terms = degree - d + 1 if any(isinstance(x, str) for x in values) else 1
    top, results = answer_bytes(values, bits, degree, degree - d + 1, terms)
    return Cost(
        work=work,
        assembly=series + results + question.lower * n * (top // (2 + (terms > 1)) + RESULT),
        states=count_states(d, n),
        residues=lanes * (64 * n + 32),  # as bytes, and again as Python's integers
        tables=table_bytes(d, n),
        workspace=sweep_bytes(d, n, lanes, weighted),
        team=0,
    )


def _set_bits(weights: Sequence[int], j: int) -> Bound:
    """For each m, a b such that the coefficient of x^m in c_j is less than 2^b Π weights.

    A set of j paths has j! labellings, so the bound on the labelled diagrams is divided by j!. A
    connected set has at most (d - 1) j + 1 nodes, and at least one in each of the d lenses.
    """
    d, labellings = len(weights), factorial(j)
    counts, further = node_bounds(d, j)[: (d - 1) * j + 2], [0] * d + further_node_bits(weights, j)
    return [int((x // labellings).bit_length()) + b for x, b in zip(counts, further, strict=False)]


def _series(
    grid: Grid, d: int, product: int, bounds: Sequence[Bound], words: bytes
) -> tuple[list[fmpq_poly], list[fmpq_poly]]:
    """The moments and the cumulants of the orders from 0 to n, as polynomials in x.

    `words` is the output of all batches, end to end. `product` is that of the weights, and
    bounds[j - 1] is the bound on c_j / product.
    """
    n = len(bounds)
    if len(words) != 8 * n * sum(grid.points):
        raise wrong_batch()
    factorials = factorials_up_to(d * n)
    moments, cumulants, sets = [fmpq_poly([1])], [fmpq_poly()], [fmpz_poly()]
    for j, values in enumerate(zip(*iter_unpack(f"<{n}Q", words), strict=True), 1):
        products = (comb(j - 1, i - 1) * cumulants[i] * moments[j - i] for i in range(1, j))
        disconnected = sum(products, fmpq_poly())
        labellings = (fmpz.stirling_s2(j, i) * factorials[i] for i in range(j))
        repeated = sum(map(mul, labellings, sets), fmpz_poly())
        known = _times_factorials(disconnected, factorials) + repeated
        sets.append(product * grid.rebuild(values, bounds[j - 1], factorials[j] * product, known))
        cumulants.append(_over_factorials(factorials[j] * sets[j] + repeated, factorials))
        moments.append(cumulants[j] + disconnected)
    return moments, cumulants


def _times_factorials(series: fmpq_poly, factorials: Sequence[int]) -> fmpz_poly:
    """`series` with its coefficient of x^m multiplied by m!, which must make it an integer."""
    pairs = zip(series.numer().coeffs(), factorials, strict=False)
    return fmpz_poly([x * y for x, y in pairs]) / series.denom()


def _over_factorials(scaled: fmpz_poly, factorials: Sequence[int]) -> fmpq_poly:
    """`scaled` with its coefficient of x^m divided by m!."""
    top = factorials[scaled.degree()]
    pairs = zip(scaled.coeffs(), factorials, strict=False)
    return fmpq_poly([x * (top // y) for x, y in pairs], top)
