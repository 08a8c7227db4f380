"""The second moment and the variance of the count σ at any k, for a constant density λ.

Take the radius to be 1, and cut two paths at the nodes that they share. Between two cuts lies a
*bridge*, which has a hops of one path and b hops of the other. Let f_a be the a-fold convolution of
the indicator of (0, 1], and put g_ab = f_a f_b. A bridge of length x contributes λ^(a+b-2) g_ab(x).
A chain of l bridges has l - 1 shared relays, each of which contributes another λ. So with
convolution as the product, and [α^k β^k] for a coefficient,

    E σ² = Σ_l λ^(2k-1-l) [α^k β^k] (Σ g_ab α^a β^b)^l.

The term l = 1 is the square of the mean, so the variance is the sum of the other terms.

A bridge or a chain with m relays is a spline of degree m, with knots at the integers j. Write
z^j q^e for (x - j)_+^(m-e) / (m - e)!. Convolution then becomes the multiplication of polynomials
in z and q. The piece in cell T needs only the knots j <= T, so the series in z may be truncated
there.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import comb
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpz_poly

from ...multimodular.prime_driver import PrimeDriver
from ...multimodular.primes import VECTOR
from ...multimodular.speeds import PRODUCT
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost
from ...runtime.job import Execution, Kernel
from ..distance_question import DistanceQuestion
from ..pieces import TERM, Piece, answer_cost, answer_from
from ..question import Plan
from .baby_step_giant_step import baby_step_giant_step
from .bounds import jump_bits
from .first_knots import first_knots
from .one_path import spline


class TwoPathsJob(NamedTuple):
    """The job that computes the coefficients of z^j q^e / e!, j <= last, in each term l of E σ².

    With last = k, no coefficient is left out.
    """

    k: int
    last: int

    def identity(self) -> dict[str, Any]:
        last = {"last": self.last} if self.last < self.k else {}
        return {"kernel": "two paths", "k": self.k, **last}

    def batch_bytes(self) -> int:
        return VECTOR * self.size

    def kernel(self, monitor: Monitor) -> Kernel:
        k, last = self
        derivatives, bridges = [], []
        for a in range(1, k + 1):
            knots = range(min(a, last) + 1)
            derivatives.append([[_derivative(a, j, e) for e in range(a)] for j in knots])
            for b in range(1, a + 1):
                if monitor.is_cancelled:
                    raise InterruptedError
                bridges.append(list(_bridge(a, b, derivatives[a - 1], derivatives[b - 1])))
        return (
            partial(first_knots, k, last, bridges)
            if last < k
            else partial(baby_step_giant_step, k, bridges)
        )

    @property
    def size(self) -> int:
        """The number of integers that a batch holds."""
        return self.k * (self.last + 1) * (2 * self.k - 1)


def plan_two_paths(question: DistanceQuestion, truncated: bool = False) -> Plan:
    """The plan for order 2. If `truncated`, the series in z ends at the last of the cells."""
    k, cells = question.k, question.cells
    job = TwoPathsJob(k, max(cells[-1], 1) if truncated else k)
    driver = PrimeDriver(job, jump_bits(*job) + 1)  # one more for the sign

    def run(how: Execution) -> list[fmpq_mpoly]:
        integers = driver.run(how).integers(0, job.size, driver.bits - 1, True)
        pieces = _pieces(job, question.cumulant, cells, integers)
        second = [answer_from(question, piece) for piece in pieces]
        if not question.lower:
            return second
        return [poly for both in zip(spline(question), second, strict=True) for poly in both]

    # `products` counts products of residues, of which a product of two series in α and β takes
    # k⁴/8. `entries` counts the coefficients of all the g_ab.
    if truncated:
        # Each of 2k points takes C(last + 1, 3) products of series, and one coefficient of such a
        # product for each l, each power of D in first_knots.pyx, and each knot.
        entries, squares = k**3 * (job.last + 1) // 3, k**3
        products = k**5 * comb(job.last + 1, 3) // 4 + k**4 * job.last**2 // 3
    else:  # each of 2k² points takes about √k products of series
        entries, squares, products = k**4 // 8 + k**3, 0, int(k**6.5) // 5
    results = answer_cost(question, 3 * k * k * len(cells) // 2)
    batch = Cost(
        work=products * PRODUCT // 1000 + TERM * entries,
        assembly=results.assembly + job.size * (driver.bits // 8 + 64),
        residues=job.batch_bytes(),
        tables=entries * (k + 40),
        workspace=VECTOR * (entries + squares + 2 * job.size),
        team=0,
    )
    return Plan("folding", driver.cost(batch).plus(results.work), run, (driver,))


def _derivative(a: int, j: int, e: int) -> int:
    """e! times the derivative of order a - 1 - e of f_a, just after the knot j."""
    return sum((-1) ** h * comb(a, h) * (j - h) ** e for h in range(j + 1))


def _bridge(a: int, b: int, of_a: list[list[int]], of_b: list[list[int]]) -> Iterator[int]:
    """The coefficients of z^j q^e / e! in g_ab for b <= a, by j and then by e < a.

    They come from the jumps of the derivatives of f_a f_b, by Leibniz's rule. Among the derivatives
    of f_a, only that of order a - 1 jumps at j, by (-1)^j C(a, j). For e = 0 both factors jump, so
    f_a's derivative is taken before its jump.

    `of_a[j][e]` is `_derivative(a, j, e)`, and likewise for `of_b`, whose length limits j.
    """
    for j in range(len(of_b)):
        jump_a, jump_b = (-1) ** j * comb(a, j), (-1) ** j * comb(b, j)
        for e in range(a):
            order = a + b - 2 - e
            value = comb(order, b - 1) * jump_b * (of_a[j][e] - jump_a * (e == 0))
            yield value + comb(order, a - 1) * jump_a * of_b[j][e] if e < b else value


def _pieces(job: TwoPathsJob, cumulant: bool, cells: range, integers: Iterator[int]) -> list[Piece]:
    """The piece in each cell T of `cells`, which is the sum of the terms with a knot j <= T."""
    k, last = job
    pieces: list[Piece] = [{} for _ in cells]
    for bridges in range(1, k + 1):
        m, total = 2 * k - 1 - bridges, fmpz_poly()
        for j in range(last + 1):
            jumps = list(islice(integers, 2 * k - 1))
            if j < cells.stop and (bridges > 1 or not cumulant):
                term = fmpz_poly([comb(m, e) * jumps[e] for e in range(m, -1, -1)])
                total = total + term(fmpz_poly([-j, 1]))
                if j in cells:
                    pieces[j - cells.start][m] = total
    return pieces
