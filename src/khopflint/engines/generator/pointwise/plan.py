"""What the pointwise kernel can do, what it costs, and how its values become the answers.

The moment M_j of order j is the cumulant κ_j plus terms from lower orders:

    M_j = κ_j + Σ_(i=1..j-1) C(j - 1, i - 1) κ_i M_(j-i).

These are polynomials in x = λτ. With each coefficient of x^m multiplied by m!, κ_j becomes the
polynomial Σ_i S(j, i) i! c_i. Here S is Stirling's number of the second kind, and the coefficient
of x^m in c_i counts the connected diagrams with m nodes and a set of i distinct paths. So if the
orders are rebuilt from the lowest up, only c_j is unknown at order j. It has a lower degree than
M_j, so it needs fewer points, and smaller coefficients, so it needs fewer primes.
"""

from collections.abc import Sequence
from math import comb, factorial
from operator import mul
from struct import iter_unpack

from flint import fmpq_mpoly, fmpq_poly, fmpz, fmpz_poly

from ....multimodular.crt import wrong_batch
from ....multimodular.driver import whole_cost
from ....multimodular.grid import Bound, Grid, GridDriver
from ....multimodular.speeds import LANE_TERM, POINT
from ....runtime.cost import Cost
from ....runtime.job import Execution
from ...assembly import Assembly, term_bytes
from ...question import Plan, Question
from ...sizes import RESULT
from ..bounds import factorials_up_to, node_bounds
from ..costs import MAX_STATES, answer_bytes, count_states
from .blocks import MAX_ORDER, NARROW, WIDE, table_bytes
from .job import PointwiseJob
from .sweep import count_slots, count_updates, prime_bits, sweep_bytes

# The most slots for which a sweep uses WIDE lanes. Wide slots are up to a third faster while they
# stay in the cache, and no faster beyond it. The number of lanes decides which pairs of a prime and
# a point share a batch, so saved checkpoints depend on this constant.
_WIDE_SLOTS = 1 << 17


def can_do(question: Question) -> bool:
    """Whether this is one count at one constant rate and k >= 3, of a size that a sweep takes."""
    if not (question.single and question.constant and question.one_rate):
        return False
    d, n = len(question.rates), question.order
    return d > 1 and 2 <= n <= MAX_ORDER and count_slots(d, n) <= MAX_STATES


def plan(question: Question) -> Plan:
    """The plan that evaluates the moments on a `Grid` of primes and points, and interpolates.

    Its batches depend only on k and n: not on the rate, on the endpoint, on whether moments or
    cumulants are wanted, or on whether the lower orders are.
    """
    d, n = len(question.rates), question.order
    lanes = WIDE if count_slots(d, n) <= _WIDE_SLOTS else NARROW
    job, top = PointwiseJob(d, n, lanes), _set_bits(d, n)
    values = question.factors[0].tau, question.rates[0][0]

    def run(how: Execution) -> list[fmpq_mpoly]:
        bounds = [*(_set_bits(d, j) for j in range(1, n)), top]
        grid = Grid.for_bounds(bounds, prime_bits(n), lanes)
        moments, cumulants = _series(grid, d, bounds, GridDriver(job, grid).run(how))
        answers = []
        for series in (cumulants if question.cumulant else moments)[1 if question.lower else n :]:
            total = Assembly(values, question.variables, series.degree())
            total.extend(((m, m), x) for m, x in enumerate(series.numer().coeffs()))
            answers.append(total.finish(series.denom()))
        return answers

    # The top order's grid is far quicker to find than that of all orders, and a test finds the two
    # equal. It serves for the cost and to look for saved batches; `run` does not rely on it.
    driver = GridDriver(job, Grid.for_bounds([top], prime_bits(n), lanes))
    cost = whole_cost(driver, _batch_cost(question, job, max(top)))
    return Plan("generator", cost, run, (driver,))


def _batch_cost(question: Question, job: PointwiseJob, bits: int) -> Cost:
    """The work and the residues of one sweep, with the sizes of the whole job."""
    (d, n, lanes), values = job, (question.factors[0].tau, question.rates[0][0])
    # Over the common denominator (dn)!, the numerators of low degree are the longest.
    bits = max(bits, factorial(d * n).bit_length())
    # The size of the moments and cumulants of all orders in `_series`, with their temporaries.
    series = 2 * (n + 3) * d * n * term_bytes(0, bits // 2)
    degree = d * n - question.cumulant * (n - 1)
    terms = degree - d + 1 if any(isinstance(x, str) for x in values) else 1
    top, results = answer_bytes(values, bits, degree, degree - d + 1, terms)
    return Cost(
        work=lanes * n * (sum(count_updates(d, n)) * LANE_TERM + POINT) // 1000,
        assembly=series + results + question.lower * n * (top // (2 + (terms > 1)) + RESULT),
        states=count_states(d, n),
        residues=lanes * (64 * n + 32),  # as bytes, and again as Python's integers
        tables=table_bytes(d, n),
        workspace=sweep_bytes(d, n, lanes),
        team=0,
    )


def _set_bits(d: int, j: int) -> Bound:
    """For each m, a b such that the coefficient of x^m in c_j is less than 2^b.

    A set of j paths has j! labellings, so the bound on the labelled diagrams is divided by j!. A
    connected set has at most (d - 1) j + 1 nodes.
    """
    labellings = factorial(j)
    return [int((x // labellings).bit_length()) for x in node_bounds(d, j)[: (d - 1) * j + 2]]


def _series(
    grid: Grid, d: int, bounds: Sequence[Bound], words: bytes
) -> tuple[list[fmpq_poly], list[fmpq_poly]]:
    """The moments and the cumulants of the orders from 0 to n, as polynomials in λτ.

    `words` is the output of all batches, end to end, and bounds[j - 1] is the bound on c_j.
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
        sets.append(grid.rebuild(values, bounds[j - 1], factorials[j], known))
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
