"""Plans for one lens and one endpoint, where the count is Poisson."""

from functools import partial

from flint import fmpq_mpoly, fmpz_poly

from ...algebra.assembly import from_integers
from ...algebra.rings import element, ring
from ...runtime.budget import RESULT, Cost, Share
from ...runtime.progress import Report, counter
from ...runtime.settings import Runtime
from ..effort import Effort, cost_of_small, sampled_plan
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
    return sampled_plan("generator", question, partial(_small_cost, n), model, run, plan_poisson)


def _small_cost(n: int, terms: int) -> Cost:
    return cost_of_small(n * (10_000 + 9 * terms))


def _cost(question: Question, effort: Effort) -> Cost:
    """That of the moments: the Touchard polynomials, and composing each with the mean."""
    factor, sizes = question.factors[0], Sizes(question.rates, effort.rounds)
    n, pieces = factor.copies, sum(map(bool, question.rates[0]))
    stretch = effort.stretch(question)
    last = sizes.of(sizes.groups([factor], False), effort.probes).stretched(stretch)
    row = n * log_factorial(n) / 4  # the bytes of the Touchard polynomials at hand
    work, held = n * (row / 13 + 20_000), row + 150 * n * question.lower
    # FLINT's integers keep the room of the products that they have held in Horner's rule.
    horner = pieces > 1 and last.terms > 1
    for fewer, orders in effort.spread(n) if question.lower else [(0, 1)]:
        groups = sizes.groups([factor._replace(copies=n - fewer)], False)
        size = sizes.of(groups, effort.probes).stretched(stretch) if fewer else last
        held += orders * size.terms * (65 + 0.19 * size.bits if horner else 15 + 0.23 * size.bits)
        steps = 1 if pieces == 1 < size.terms else (n - fewer) * pieces
        work += orders * (2700 * (n - fewer) + steps * size.terms * (34 + size.bits / 125))
    held += last.terms * (170 + 0.3 * last.bits if horner else 0.07 * last.bits)
    return Cost(int(work), int(held), n + 1)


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
