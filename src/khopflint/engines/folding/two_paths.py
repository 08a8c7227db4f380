"""The second moment and the variance at any k, for a constant density.

Cut two paths at the nodes that they share. Between two cuts lies a *bridge*: a hops of one path and
b of the other, with the weight λ^(a+b-2) f_a(x) f_b(x) for its length x; f_a is the a-fold
convolution of the indicator of (0, 1]. Write z^j q^e for (x - j)_+^(m-e) / (m - e)!, where m is the
number of relays. Then convolution is multiplication. Each of the r - 1 cuts is a relay, with the
weight λ, so with g_ab for f_a f_b,

    E σ² = Σ_r λ^(2k-1-r) [α^k β^k] (Σ g_ab α^a β^b)^r.

The term r = 1 is the square of the mean, so the variance is the rest. A piece needs only the
knots j up to its own cell, so the series in z may be truncated there.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import comb
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpz_poly

from ...multimodular.driver import Driver
from ...multimodular.primes import VECTOR
from ...multimodular.speeds import PRODUCT
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost
from ...runtime.job import Execution, Kernel
from ..question import Plan
from .baby_step_giant_step import baby_step_giant_step
from .bounds import jump_bits
from .first_knots import first_knots
from .one_path import spline
from .question import TERM, DistanceQuestion, Piece


class TwoPathsJob(NamedTuple):
    """The coefficients of z^j q^e / e! with j <= last, for each number of bridges.

    With last = k these are all of them.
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
        tails, bridges = [], []
        for a in range(1, k + 1):
            tails.append([[_tail(a, j, e) for e in range(a)] for j in range(min(a, last) + 1)])
            for b in range(1, a + 1):
                if monitor.is_cancelled:
                    raise InterruptedError
                bridges.append(list(_bridge(a, b, tails[a - 1], tails[b - 1])))
        return (
            partial(first_knots, k, last, bridges)
            if last < k
            else partial(baby_step_giant_step, k, bridges)
        )

    @property
    def size(self) -> int:
        """How many integers a batch holds."""
        return self.k * (self.last + 1) * (2 * self.k - 1)


def plan_two_paths(question: DistanceQuestion, truncated: bool = False) -> Plan:
    """For a question of order 2; if `truncated`, the series in z ends at the farthest cell."""
    k, cells = question.k, question.cells
    job = TwoPathsJob(k, max(cells[-1], 1) if truncated else k)
    driver = Driver(job, jump_bits(*job) + 1)  # one more for the sign

    def run(how: Execution) -> list[fmpq_mpoly]:
        integers = driver.run(how).integers(0, job.size, driver.bits - 1, True)
        second = list(map(question.polynomial, _pieces(job, question.cumulant, cells, integers)))
        if not question.lower:
            return second
        return [poly for both in zip(spline(question), second, strict=True) for poly in both]

    # A product of two series in α and β has k⁴/8 terms. `entries` are those of the bridges.
    if truncated:
        # At each of 2k points, C(last + 1, 3) products, and a dot product for each r, i and j.
        entries, squares = k**3 * (job.last + 1) // 3, k**3
        products = k**5 * comb(job.last + 1, 3) // 4 + k**4 * job.last**2 // 3
    else:  # at each of 2k² points, about √k products
        entries, squares, products = k**4 // 8 + k**3, 0, int(k**6.5) // 5
    results = question.result_cost(3 * k * k * len(cells) // 2)
    batch = Cost(
        work=products * PRODUCT // 1000 + TERM * entries,
        assembly=results.assembly + job.size * (driver.bits // 8 + 64),
        residues=job.batch_bytes(),
        tables=entries * (k + 40),
        workspace=VECTOR * (entries + squares + 2 * job.size),
        team=0,
    )
    cost = driver.cost(batch)
    return Plan("folding", cost._replace(work=cost.work + results.work), run, driver)


def _tail(a: int, j: int, e: int) -> int:
    """e! times the derivative of f_a of order a - 1 - e, just after j."""
    return sum((-1) ** h * comb(a, h) * (j - h) ** e for h in range(j + 1))


def _bridge(a: int, b: int, tails_a: list[list[int]], tails_b: list[list[int]]) -> Iterator[int]:
    """The coefficients of z^j q^e / e! in g_ab, for b <= a: the jumps of f_a f_b's derivatives.

    Of those of f_a only the one of order a - 1 jumps at j, by (-1)^j C(a, j). Leibniz's rule gives
    the rest. For e = 0 both factors jump, and one is taken before its jump. The knots j are those
    that `tails_b` has.
    """
    for j in range(len(tails_b)):
        jump_a, jump_b = (-1) ** j * comb(a, j), (-1) ** j * comb(b, j)
        for e in range(a):
            order = a + b - 2 - e
            value = comb(order, b - 1) * jump_b * (tails_a[j][e] - jump_a * (e == 0))
            yield value + comb(order, a - 1) * jump_a * tails_b[j][e] if e < b else value


def _pieces(job: TwoPathsJob, cumulant: bool, cells: range, integers: Iterator[int]) -> list[Piece]:
    """A piece is the sum of the terms whose knot j lies at or before it."""
    k, last = job
    pieces: list[Piece] = [{} for _ in cells]
    for r in range(1, k + 1):
        m, total = 2 * k - 1 - r, fmpz_poly()
        for j in range(last + 1):
            jumps = list(islice(integers, 2 * k - 1))
            if j < cells.stop and (r > 1 or not cumulant):
                term = fmpz_poly([comb(m, e) * jumps[e] for e in range(m, -1, -1)])
                total = total + term(fmpz_poly([-j, 1]))
                if j in cells:
                    pieces[j - cells.start][m] = total
    return pieces
