"""The mean at any k, which needs no fold.

Let λ be the density, and f_j(x) the mean number of paths of j hops from the source to a point
at x. At radius 1,

    f_1(x) = 1 for 0 < x <= 1,        f_(j+1)(x) = ∫_(x-1)^x λ(y) f_j(y) dy.

The mean at the distance t is f_k(t). At a constant density, and with d = k - 1, this is the spline

    f_k(t) = λ^d Σ_(0 <= h < t) (-1)^h C(k, h) (t - h)^d / d!.
"""

from collections.abc import Iterator
from math import comb, factorial, isqrt

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ...algebra.rings import element, ring
from ...multimodular.speeds import LIMB
from ...runtime.cost import Cost
from ...runtime.job import Execution
from ...runtime.progress import Progress, ignore
from ..assembly import term_bytes
from ..distance_question import DistanceQuestion
from ..pieces import TERM, answer_bits
from ..question import Plan


def spline(question: DistanceQuestion, report: Progress = ignore) -> Iterator[fmpq_mpoly]:
    """The mean at a constant density, in each of the question's cells."""
    k, cells, names = question.k, question.cells, question.variables
    # FLINT is several times faster on a number than on a constant polynomial.
    t = (
        element(question.distance, names)
        if isinstance(question.distance, str)
        else question.distance
    )
    total, factor = 0 * t, element(question.lam, names) ** (k - 1) / factorial(k - 1)
    for h in range(cells.stop):
        total += (-1) ** h * comb(k, h) * (t - h * question.radius) ** (k - 1)
        report(h / cells.stop)
        if h in cells:
            yield factor * total


def plan_spline(question: DistanceQuestion) -> Plan:
    """The plan for the mean at a constant density."""
    terms, cells = question.k if isinstance(question.distance, str) else 1, question.cells
    bits = answer_bits(question)
    limbs = bits // 64
    work = cells.stop * (TERM + terms * limbs * 4 * isqrt(limbs) * LIMB // 1000)
    size = (len(cells) + 3) * terms * term_bytes(len(question.variables), bits)
    return Plan("formula", Cost(work, size), lambda how: list(spline(question, how.report)))


def plan_mean_by_phases(question: DistanceQuestion) -> Plan:
    """The plan for the mean at a numeric distance and any numeric density, by the recursion."""
    assert question.phases is not None
    k, phases = question.k, question.phases()
    rates, stride = phases.rates, len(phases.before) + len(phases.after)

    def run(how: Execution) -> list[fmpq_mpoly]:
        # Each rate is for one interval: one phase of one cell. Interval i - stride lies exactly one
        # radius before interval i. When round j begins, means[i] is f_(j+1) on interval i, as a
        # polynomial in a time that runs from 0 to 1 through that interval.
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
