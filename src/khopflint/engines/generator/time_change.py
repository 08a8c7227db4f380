"""One density λ(s) on all lenses is a change of time.

With Λ(τ) = ∫_0^τ λ(s) ds, the count at τ has the law of the count at Λ(τ) when the rate is 1.
"""

import sys
from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ...algebra.rings import common_denominator, element, ring
from ...algebra.scalars import Scalar
from ...multimodular.speeds import LIMB
from ...runtime.budget import current_budget
from ...runtime.cost import Cost
from ...runtime.job import Execution
from ...runtime.progress import Progress, counter, ignore
from ..assembly import Assembly, term_bytes
from ..question import Plan, Question, Rate
from ..sizes import RESULT, binomial_bound, number_bits
from .bounds import coefficient_bits

# Horner's rule holds a sum, its product and that product's copy, in arrays that grow by doubling.
_HORNER_COPIES = 4


def can_do(question: Question) -> bool:
    """Whether all lenses have the same varying density, and a change of time can remove it.

    The question must be about one count, or else have no name in its density or its endpoints.
    """
    return question.one_rate and not question.constant and (question.single or _numeric(question))


def plan(question: Question, planner: Callable[[Question], Plan]) -> Plan:
    """The plan that answers the question at rate 1, with Λ(τ) in the place of each endpoint τ.

    `planner` makes the plan at rate 1. If Λ(τ) contains names, that plan gets a variable as its
    endpoint, and Λ(τ) is substituted for it in the answers.
    """
    rate, names = question.rates[0], question.variables
    uniform = question._replace(rates=((fmpq(1),),) * len(question.rates))
    if _numeric(question):
        times = (elapsed(rate, f.tau, ()).leading_coefficient() for f in question.factors)
        factors = (f._replace(tau=time) for f, time in zip(question.factors, times, strict=True))
        return planner(uniform._replace(factors=tuple(factors)))
    [factor] = question.factors
    in_time = planner(uniform._replace(factors=(factor._replace(tau="time"),), variables=("time",)))

    def run(how: Execution) -> list[fmpq_mpoly]:
        time = elapsed(rate, factor.tau, names)
        return [compose(_series(poly), question, time, ignore) for poly in in_time.run(how)]

    return in_time._replace(cost=with_composition(in_time.cost, question), run=run)


def elapsed(rate: Rate, tau: Scalar, names: Sequence[str]) -> fmpq_mpoly:
    """Λ(τ), the integral of `rate` from 0 to `tau`, as a polynomial in `names`."""
    if not (isinstance(tau, str) or _names(rate)):  # far quicker than a sum of polynomials
        return ring(len(names)).constant(fmpq_poly(list(map(fmpq, rate))).integral()(tau))
    terms = (element(c, names) * element(tau, names) ** i / i for i, c in enumerate(rate, 1))
    return sum(terms, ring(len(names)).constant(0))


def compose(outer: fmpq_poly, question: Question, time: fmpq_mpoly, report: Progress) -> fmpq_mpoly:
    """The polynomial outer(time), where `time` is the question's Λ(τ).

    The memory of the result stays drawn from the budget.
    """
    integers, over, top, names = outer.numer(), outer.denom(), outer.degree(), question.variables
    if len(time) == 1 and not time.is_constant():  # then each power of `time` is one term
        key, p, q = [int(e) for e in time.monomial(0)], time.coefficient(0).p, time.coefficient(0).q
        single, pairs = Assembly(names, names, top * max(key)), enumerate(integers.coeffs())
        single.extend(([m * e for e in key], x * p**m * q ** (top - m)) for m, x in pairs)
        return single.finish(over * q**top)
    scale = common_denominator(time.coeffs())
    # The coefficients of (scale·time)^m are integers, and their absolute values add up to at most
    # norm^m.
    norm = max(scale, sum(abs(x.p) * (scale // x.q) for x in time.coeffs()))
    size = _most_bytes(question, top, integers.height_bits() + (top + 1) * norm.bit_length())
    current_budget().draw(min(_HORNER_COPIES * size, 2 * sys.maxsize))  # it must fit a size_t
    if time.is_constant():
        total = time.context().constant(integers(time.leading_coefficient()))
    else:
        total, tick = time * 0, counter(top * (top + 1) // 2, report)
        for m, x in enumerate(reversed(integers.coeffs())):
            total = total * time + x
            tick(m)
    current_budget().refund((_HORNER_COPIES - 1) * size)
    return total / over


def with_composition(cost: Cost, question: Question) -> Cost:
    """The `cost` of a plan at rate 1, plus the cost of substituting Λ(τ) in its answers."""
    rate, d, n = question.rates[0], len(question.rates), question.order
    top, orders = (d - question.cumulant) * n + question.cumulant, n if question.lower else 1
    bits = 2 * coefficient_bits(d, n) + number_bits(question) + 2 * top * len(rate)
    size = _most_bytes(question, top, bits)
    # A lower bound on the terms: Λ(τ)^top alone has every monomial of degree `top` in the names of
    # the density.
    fewest = binomial_bound(top, max(_names(rate) - 1, 0))
    at_least = max(cost.reserved(1), fewest * term_bytes(len(question.variables), 0))
    return cost._replace(at_least=at_least).plus(
        work=orders * top * len(rate) * size * LIMB // 8000,
        assembly=(orders + _HORNER_COPIES) * size + orders * RESULT,
    )


def _numeric(question: Question) -> bool:
    """Whether neither the endpoints nor the density contain a name."""
    return not (question.named_endpoints or _names(question.rates[0]))


def _names(rate: Rate) -> int:
    """The number of different names among the coefficients of a rate."""
    return len({x for x in rate if isinstance(x, str)})


def _series(poly: fmpq_mpoly) -> fmpq_poly:
    """A sparse polynomial in one variable, converted to FLINT's dense type."""
    terms = {int(m): x for (m,), x in poly.terms()}
    return fmpq_poly([terms.get(m, 0) for m in range(max(terms) + 1)])


def _most_bytes(question: Question, top: int, bits: int) -> int:
    """An upper bound on the size of a polynomial of degree `top` in Λ(τ), once it is expanded.

    Its coefficients have at most `bits` bits. Its terms are counted in two ways, and the smaller
    count is used: each is a product of up to `top` terms of Λ, and each is a monomial in τ and the
    names of the density.
    """
    rate = question.rates[0]
    in_tau = top * len(rate) * isinstance(question.factors[0].tau, str) + 1
    terms = min(
        binomial_bound(top, sum(map(bool, rate))), binomial_bound(top, _names(rate)) * in_tau
    )
    exponents = len(question.variables) * max((top * len(rate)).bit_length() + 1, 8) // 8
    return terms * term_bytes(exponents, bits)
