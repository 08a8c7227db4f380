"""One lens (k = 2), where the count has a Poisson law with the mean x = ∫_0^τ λ(s) ds.

Every cumulant equals x, and a joint cumulant equals the value of x at the least endpoint. The
moment of order n is Touchard's polynomial T_n(x), where T_0 = 1 and T_(n+1) = x (T_n + T_n').
"""

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from ...algebra.scalars import scalar_bits
from ...machine import memory
from ...multimodular.speeds import LIMB, RESULT_TERM
from ...runtime.cost import Cost
from ...runtime.job import Execution
from ...runtime.progress import counter, ignore
from ..assembly import term_bytes
from ..question import Plan, Question
from ..sizes import RESULT
from .time_change import compose, elapsed, with_composition


def can_do(question: Question) -> bool:
    """Whether there is one lens, and either one count or a joint cumulant of first powers."""
    if len(question.rates) > 1:
        return False
    return question.single or (question.cumulant and all(x.power == 1 for x in question.factors))


def plan(question: Question) -> Plan:
    """The plan that computes the answer directly with FLINT, without primes or batches."""
    tau, (rate,), names = question.factors[0].tau, question.rates, question.variables
    n = question.order
    first = 1 if question.lower else n

    def run(how: Execution) -> list[fmpq_mpoly]:
        mean = elapsed(rate, tau, names)
        if question.cumulant:
            return [mean] * (n - first + 1)
        touchard, moments, tick = fmpz_poly([1]), [], counter(n**3 // 3, how.report)
        memory.require(3 * _touchard_bytes(n), "Touchard's polynomials")
        for order in range(1, n + 1):
            touchard = (touchard + touchard.derivative()).left_shift(1)
            if order >= first:
                report = ignore if question.lower else how.report
                moments.append(compose(fmpq_poly(touchard), question, mean, report))
            tick(order**2)
        return moments

    return Plan("generator", _cost(question, n - first + 1), run)


def _touchard_bytes(n: int) -> int:
    """The size of the polynomial T_n, whose coefficient of x^m has about (n - m) log2(n) bits."""
    return n * term_bytes(1, n * n.bit_length() // 2)


def _cost(question: Question, orders: int) -> Cost:
    """The cost of answering the question for `orders` consecutive orders, up to its own."""
    if question.cumulant:
        return Cost(orders * RESULT_TERM // 1000, orders * RESULT)
    n, (rate,), tau = question.order, question.rates, question.factors[0].tau
    cost = Cost(n * _touchard_bytes(n) * LIMB // 8000, 3 * _touchard_bytes(n))
    if sum(map(bool, rate)) > 1 and question.variables:
        return with_composition(cost, question)
    # Here the mean is a single term. Its numeric factor has about `bits` bits, and enters the term
    # of x^m raised to the power m.
    bits = sum(map(scalar_bits, rate)) + len(rate) * scalar_bits(tau)
    terms = n if question.variables else 1
    top = terms * term_bytes(2, n * (n.bit_length() // 2 + bits) // (1 + (terms > 1)))
    return cost.plus(
        work=orders * n * RESULT_TERM // 1000,
        assembly=top + (orders - 1) * (top // 2 + RESULT),
    )
