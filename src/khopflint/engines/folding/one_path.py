"""The mean at any k, which needs no fold.

Let w_j(x) be the mean number of paths with j relays from the source to a point at x. At radius 1,

    w_0(x) = 1 for 0 < x <= 1,        w_(j+1)(x) = ∫_(x-1)^x ρ(y) w_j(y) dy.

For ρ = 1 and j = k - 1 that is the spline f_k(x) = Σ_(h < x) (-1)^h C(k, h) (x - h)^j / j!.
"""

from collections.abc import Iterator
from math import comb

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from ...algebra.rings import ring
from ...multimodular.speeds import LIMB
from ...runtime.cost import Cost
from ...runtime.job import Execution
from ..question import Plan
from .phases import Phases
from .pieces import TERM, Piece, Request


def mean_pieces(k: int, cells: range) -> Iterator[Piece]:
    """The mean at a constant density, on these pieces."""
    d, total = k - 1, fmpz_poly()
    for h in range(cells.stop):
        total = total + (-1) ** h * comb(k, h) * fmpz_poly([-h, 1]) ** d
        if h in cells:
            yield {d: total}


def plan_mean_pieces(request: Request, cells: range) -> Plan:
    """For a request of order 1."""

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers = []
        for piece in mean_pieces(request.k, cells):
            answers.append(request.polynomial(piece))
            how.report(len(answers) / len(cells))
        return answers

    return Plan("formula", request.result_cost(request.k * len(cells)), run)


def plan_mean(k: int, phases: Phases) -> Plan:
    """The mean at any density, as a constant."""
    rates, stride = phases.rates, len(phases.before) + len(phases.after)

    def run(how: Execution) -> list[fmpq_mpoly]:
        # Each w_j is a polynomial on each stretch, and `stride` stretches make one radius.
        means = [fmpq_poly([int(i < stride)]) for i in range(len(rates))]
        for j in range(k - 1):
            totals, reached = [fmpq_poly()] * stride, fmpq(0)
            for i, (rate, mean) in enumerate(zip(rates, means, strict=True)):
                totals.append((rate * mean).integral() + reached)
                reached = totals[-1](1)
                how.report((j + i / len(rates)) / (k - 1))
            means = [high - low for low, high in zip(totals, totals[stride:], strict=False)]
        return [ring(0).constant(means[-1](1))]

    degree = k * max(1, *map(len, rates))
    height = max(rate.numer().height_bits() + rate.denom().bit_length() for rate in rates)
    limbs = (k * height + degree * degree.bit_length()) // 64 + 1
    work = k * len(rates) * (3 * TERM + degree * limbs * (degree // k + 8) * LIMB // 1000)
    return Plan("folding", Cost(work, 3 * len(rates) * degree * (8 * limbs + 8)), run)
