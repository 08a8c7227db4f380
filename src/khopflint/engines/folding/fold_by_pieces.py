"""The fold at a constant density, which gives a piece: a polynomial in the distance and density.

At radius 1, let the distance be t = T + φ, with the sink in cell T, and let λ be the density. A
moment or cumulant is then

    Σ c[m1, m2] (λφ)^m1 (λ(1 - φ))^m2 / (m1! m2!),

where the integers c[m1, m2] come from the kernel in bivariate.pyx.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import comb
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpz_poly

from ...machine import memory
from ...multimodular.prime_driver import PrimeDriver
from ...multimodular.primes import VECTOR
from ...multimodular.speeds import PRODUCT
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost
from ...runtime.job import Execution, Kernel
from ..distance_question import DistanceQuestion
from ..in_turn import in_turn
from ..pieces import Piece, answer_cost, answer_from, count_terms
from ..question import Plan
from .bivariate import bivariate
from .bounds import diagram_bits
from .monomials import Fold
from .segments import process
from .sizes import EDGE, TOO_LARGE, Size, SizeTable


class PieceJob(NamedTuple):
    """The job that computes the c[m1, m2] of the orders `first` to n, for a sink in `cell`."""

    cumulant: bool
    k: int
    cell: int
    first: int
    n: int
    size: int  # the number of these integers

    def identity(self) -> dict[str, Any]:
        return self._asdict() | {"kernel": "fold"}

    def batch_bytes(self) -> int:
        return VECTOR * self.size

    def kernel(self, monitor: Monitor) -> Kernel:
        fold = Fold(process(self.k, self.cell), self.n, monitor)
        return partial(bivariate, fold, self.cumulant, self.first)


def plan_pieces(question: DistanceQuestion, sizes: SizeTable) -> Plan:
    """A plan that runs one job for each of the question's cells."""
    return in_turn(_plan_piece(question, cell, sizes) for cell in question.cells)


def _plan_piece(question: DistanceQuestion, cell: int, sizes: SizeTable) -> Plan:
    terms = count_terms(question)
    job = PieceJob(question.cumulant, question.k, cell, question.first, question.order, terms)
    results = answer_cost(question, terms)
    degree = question.degree(job.n)
    driver = PrimeDriver(job, diagram_bits(job.k - 1, job.cell, job.n, degree))

    def run(how: Execution) -> list[fmpq_mpoly]:
        # A job with extrapolated sizes may be accepted although its estimate passes the memory
        # limit. The budget counts only finished pieces, so check here that the results fit.
        memory.require(results.assembly, "this job", memory.JOB_ADVICE)
        integers = driver.run(how).integers(0, job.size, driver.bits)
        degrees = map(question.degree, question.orders)
        return [answer_from(question, _piece(job.cell, top, integers)) for top in degrees]

    if (size := sizes.at(job.k, cell, job.n)) is None:
        return Plan("folding", TOO_LARGE, run)
    cost = driver.cost(_batch_cost(job, size)._replace(assembly=results.assembly))
    return Plan("folding", cost.plus(results.work + EDGE * size.edges), run, (driver,))


def _piece(cell: int, degree: int, integers: Iterator[int]) -> Piece:
    """The piece of one order. Its c[m1, m2], with m1 + m2 <= degree, are read from `integers`.

    The piece is Σ_m λ^m P_m / m!. With B(z) = Σ C(m, m2) c[m - m2, m2] z^m2, we have
    P_m = φ^m B(1/φ - 1), where φ = t - cell.
    """
    piece = {}
    for m in range(degree + 1):
        weighted = fmpz_poly([comb(m, m2) * c for m2, c in enumerate(islice(integers, m + 1))])
        in_reciprocal = weighted(fmpz_poly([-1, 1]))
        in_offset = fmpz_poly([in_reciprocal[m - i] for i in range(m + 1)])
        piece[m] = in_offset(fmpz_poly([-cell, 1]))
    return piece


def _batch_cost(job: PieceJob, size: Size) -> Cost:
    """The estimated cost of one batch.

    A monomial of weight w takes part in about w steps forward, and in about dj - w steps backward
    for each order j, where d = k - 1.
    """
    (before, after, _), d, n = size, job.k - 1, job.n
    lowest = 1 if job.cumulant else job.first
    backward = sum(max(d * order - after.weight, 1) for order in range(lowest, n + 1))
    shared = min(before.monomials, after.monomials)
    left = shared * (before.weight + 1)
    squares = sum((d * order + 1) ** 2 for order in range(lowest, n + 1))
    points = (d - 1) * n + 2  # the side of the square grid on which the logarithm is taken
    products = left * backward + job.cumulant * 2 * points * squares
    steps = before.weight * before.step_work(job.cell + 1, 1)
    steps += backward * after.step_work(job.cell, 1)
    vectors = [max(before.monomials, after.monomials)] * 3
    return Cost(
        work=int(steps + products * PRODUCT / 1000),
        assembly=0,
        states=size.monomials,
        residues=job.batch_bytes(),
        tables=size.table_bytes,
        workspace=size.workspace(left, shared, *vectors, squares, 4 * job.size),
        extrapolated=True,
    )
