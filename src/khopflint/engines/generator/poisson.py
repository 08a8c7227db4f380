"""Plans for one lens and one endpoint, where the count is Poisson."""

from functools import partial

from flint import fmpq_mpoly, fmpz_poly

from ...algebra.rings import element, from_integers, ring
from ...runtime.budget import RESULT, Cost, Share
from ...runtime.progress import Report, counter
from ...runtime.settings import Runtime
from ..effort import Effort, sampled_plan
from ..question import Plan, Question
from ..terms import Sizes, log_factorial


def plan_poisson(question: Question) -> Plan:
    """Every cumulant is the mean x; the moments follow T_(n+1) = x (T_n + T_n')."""
    (tau, _, n), (rate,), names = question.factors[0], question.rates, question.variables
    first = 1 if question.lower else n

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        mean = ring(len(names)).constant(0)
        for i, coefficient in enumerate(rate, 1):
            mean += element(coefficient, names) * element(tau, names) ** i / i
        if question.cumulant:
            return [mean] * (n - first + 1)
        touchard, moments, tick = fmpz_poly([1]), [], counter(n**3 // 3, report)
        for order in range(1, n + 1):
            touchard = (touchard + touchard.derivative()).left_shift(1)
            if order >= first:
                moments.append(_compose(touchard, mean))
            tick(order**2)
        return moments

    if question.cumulant:
        return Plan("generator", Cost(10_000 * (n - first + 1), RESULT * (n - first + 1)), run)
    model = partial(_cost, question)
    return sampled_plan("generator", question, lambda terms: n * (10_000 + 9 * terms), model, run)


def _cost(question: Question, effort: Effort) -> Cost:
    """That of the moments: the Touchard polynomials, and composing each with the mean."""
    factor, sizes, variables = question.factors[0], Sizes(question.rates), len(question.variables)
    n, pieces = factor.copies, sum(map(bool, question.rates[0]))
    row = n * (53 + 0.075 * log_factorial(n))  # the bytes of one Touchard polynomial
    work, held = n * (row / 4 + 20_000), 2.9 * row
    for fewer, orders in effort.spread(n) if question.lower else [(0, 1)]:
        size = sizes.of(sizes.groups([factor._replace(copies=n - fewer)], False), effort.probes)
        held += orders * (1.4 * size.held(variables, pieces > 1) + 0.19 * size.bits)
        steps = 1 if pieces == 1 < size.terms else (n - fewer) * pieces  # of Horner's rule
        work += orders * (2700 * (n - fewer) + steps * size.terms * (34 + size.bits / 125))
    last = sizes.of(sizes.groups([factor], False), effort.probes)
    return Cost(int(work), int(held + 1.2 * last.held(variables, pieces > 1)), n + 1)


def _compose(outer: fmpz_poly, inner: fmpq_mpoly) -> fmpq_mpoly:
    home, coefficients = inner.context(), outer.coeffs()
    if inner.is_constant():
        return home.constant(outer(inner.leading_coefficient() if inner else 0))
    if len(inner) == 1:
        key, unit, n = [int(e) for e in inner.monomial(0)], inner.coefficient(0), outer.degree()
        terms = (
            (tuple(m * e for e in key), x * unit.p**m * unit.q ** (n - m))
            for m, x in enumerate(coefficients)
        )
        return from_integers(home.nvars(), terms, unit.q**n)
    total = home.constant(0)
    for x in reversed(coefficients):
        total = total * inner + x
    return total
