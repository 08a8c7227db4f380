"""When the pointwise kernel is used, what it costs, and the way from its values to the answers.

The moment of order j is the cumulant of order j plus terms from lower orders:

    M_j = κ_j + Σ_(i=1..j-1) C(j - 1, i - 1) κ_i M_(j-i).

So the orders are rebuilt in turn, and only κ_j is unknown. Its degree is lower by j - 1.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb
from operator import mul
from struct import iter_unpack

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from ....algebra.scalars import scalar_bits
from ....multimodular.crt import wrong_batch
from ....multimodular.driver import Driver
from ....multimodular.grid import Grid
from ....multimodular.speeds import LANE_TERM, POINT
from ....runtime.cost import Cost
from ....runtime.job import Execution
from ...assembly import Assembly, term_bytes
from ...question import Plan, Question
from ...sizes import RESULT
from ..bounds import node_bits
from ..costs import MAX_STATES, count_states
from .blocks import MAX_ORDER, NARROW, WIDE, table_bytes
from .job import PointwiseJob
from .sweep import count_slots, count_updates, prime_bits, sweep_bytes

# Wide slots are up to a third faster while they stay in the cache, and no faster beyond it.
_WIDE_SLOTS = 1 << 17
_SMALL = 20_000


def accepts(question: Question) -> bool:
    """One count at one constant rate, where this kernel is the faster and within its limits."""
    d, n = len(question.rates), question.order
    if not (question.single and question.constant and question.one_rate and is_faster(d, n)):
        return False
    return 2 <= n <= MAX_ORDER and count_slots(d, n) <= MAX_STATES


def is_faster(d: int, n: int) -> bool:
    """Than the univariate kernel: the rule that `bench/many_hops.py rule` judges."""
    return n <= d and count_states(d, n) >= _SMALL


def plan(question: Question) -> Plan:
    """Its batches do not depend on the rate, the endpoint, or which of the orders are wanted."""
    d, n = len(question.rates), question.order
    lanes = WIDE if count_slots(d, n) <= _WIDE_SLOTS else NARROW
    bits = node_bits(d, n)[: (d - 1) * n + 2]
    grid = Grid.for_bounds(bits, prime_bits(n), lanes)
    driver = Driver(PointwiseJob(d, n, lanes), max(bits), grid=grid)
    values = question.factors[0].tau, question.rates[0][0]

    def run(how: Execution) -> list[fmpq_mpoly]:
        _, payloads = driver.compute(how)
        orders = list(_series(grid, d, n, b"".join(payloads)))[0 if question.lower else -1 :]
        answers = []
        for series in (order[question.cumulant] for order in orders):
            total = Assembly(values, question.variables, series.degree())
            total.extend(((m, m), x) for m, x in enumerate(series.numer().coeffs()))
            answers.append(total.finish(series.denom()))
        return answers

    # Over its common denominator, a coefficient has at most the bits of v_m and of (dn)!.
    term = term_bytes(2, driver.bits + d * n * (d * n).bit_length())
    result = d * n * (term + d * n * sum(map(scalar_bits, values)) // 4) + RESULT
    updates, middle = count_updates(d, n)
    batch = Cost(
        work=lanes * n * ((updates + 2 * middle) * LANE_TERM + POINT) // 1000,
        assembly=d * n * (n + 8) * term + (n * question.lower + 4) * result,
        states=count_states(d, n),
        residues=lanes * (64 * n + 32),  # as bytes, and again as Python's integers
        tables=table_bytes(d, n),
        workspace=sweep_bytes(d, n, lanes),
        team=0,
    )
    return Plan("generator", driver.cost(batch), run, driver)


def _series(grid: Grid, d: int, n: int, words: bytes) -> Iterator[tuple[fmpq_poly, fmpq_poly]]:
    """The moment and the cumulant of each order from 1 to n, as polynomials in λτ."""
    if len(words) != 8 * n * sum(grid.points):
        raise wrong_batch()
    factorials = list(accumulate(range(1, d * n + 1), mul, initial=1))
    moments, cumulants = [fmpq_poly([1])], [fmpq_poly()]
    for j, values in enumerate(zip(*iter_unpack(f"<{n}Q", words), strict=True), 1):
        products = (comb(j - 1, i - 1) * cumulants[i] * moments[j - i] for i in range(1, j))
        lower = sum(products, fmpq_poly())
        scaled = grid.rebuild(values, (d - 1) * j + 1, _times(lower, factorials))
        cumulants.append(_over(scaled, factorials))
        moments.append(cumulants[j] + lower)
        yield moments[j], cumulants[j]


def _times(series: fmpq_poly, factorials: Sequence[int]) -> fmpz_poly:
    """The coefficient of x^m times m!, which makes it an integer."""
    pairs = zip(series.numer().coeffs(), factorials, strict=False)
    return fmpz_poly([x * y for x, y in pairs]) / series.denom()


def _over(scaled: fmpz_poly, factorials: Sequence[int]) -> fmpq_poly:
    """The coefficient of x^m over m!."""
    top = factorials[scaled.degree()]
    pairs = zip(scaled.coeffs(), factorials, strict=False)
    return fmpq_poly([x * (top // y) for x, y in pairs], top)
