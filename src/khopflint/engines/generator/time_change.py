"""One density λ(s) on all lenses is a change of time: with Λ(τ) = ∫_0^τ λ(s) ds, the count at τ is
the count at Λ(τ) when the rate is 1."""

from collections.abc import Callable, Sequence
from math import prod

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_poly

from ...algebra.rings import common_denominator, element, ring
from ...algebra.scalars import Scalar, scalar_bits
from ...algebra.sizes import require_terms
from ...multimodular.speeds import LIMB, RESULT_TERM
from ...runtime.budget import current_budget
from ...runtime.cost import Cost
from ...runtime.job import Execution
from ...runtime.progress import Report, counter, ignore
from ..assembly import Assembly, term_bytes
from ..question import Plan, Question, Rate
from ..sizes import RESULT, binomial_bound, number_bits
from .bounds import coefficient_bits

# Horner's rule holds a sum, its product and that product's copy, in arrays that grow by doubling.
_HORNER_COPIES = 4


def accepts(question: Question) -> bool:
    """One density, at one endpoint or with no name in it or among the endpoints."""
    return question.one_rate and not question.constant and (question.single or _numeric(question))


def plans(question: Question, planner: Callable[[Question], list[Plan]]) -> list[Plan]:
    """Those that `planner` makes for rate 1, in the new time."""
    rate, names = question.rates[0], question.variables
    uniform = question._replace(rates=((fmpq(1),),) * len(question.rates))
    if _numeric(question):
        times = (elapsed(rate, f.tau, ()).leading_coefficient() for f in question.factors)
        factors = (f._replace(tau=time) for f, time in zip(question.factors, times, strict=True))
        return planner(uniform._replace(factors=tuple(factors)))
    [factor] = question.factors

    def composed(plan: Plan) -> Plan:
        def run(how: Execution) -> list[fmpq_mpoly]:
            time = elapsed(rate, factor.tau, names)
            return [compose(*_integers(poly), time, names, ignore) for poly in plan.run(how)]

        return plan._replace(cost=with_composition(plan.cost, question), run=run)

    in_time = uniform._replace(factors=(factor._replace(tau="time"),), variables=("time",))
    return list(map(composed, planner(in_time)))


def elapsed(rate: Rate, tau: Scalar, names: Sequence[str]) -> fmpq_mpoly:
    """Λ(τ)."""
    terms = (element(c, names) * element(tau, names) ** i / i for i, c in enumerate(rate, 1))
    return sum(terms, ring(len(names)).constant(0))


def compose(
    coefficients: Sequence[fmpz], over: fmpz, time: fmpq_mpoly, names: Sequence[str], report: Report
) -> fmpq_mpoly:
    """Σ_m coefficients[m] time^m / over, which stays drawn from the budget."""
    top, degree = len(coefficients) - 1, int(time.total_degree())
    if time.is_constant():
        value = time.leading_coefficient()
        bits = top * scalar_bits(value) + max(x.bit_length() for x in coefficients)
        require_terms("this number", 2, 0, bits)
        return time.context().constant(fmpz_poly(list(coefficients))(value) / over)
    if len(time) == 1:  # each power is one term
        key, unit = [int(e) for e in time.monomial(0)], time.coefficient(0)
        p, q = unit.p, unit.q
        single = Assembly(names, names, top * degree)
        single.extend(
            ([m * e for e in key], x * p**m * q ** (top - m)) for m, x in enumerate(coefficients)
        )
        return single.finish(over * q**top)
    scale = common_denominator(time.coeffs())
    # Over scale^m, the coefficients of time^m add up in size to at most this to the m.
    norm = max(scale, sum(abs(x.p) * (scale // x.q) for x in time.coeffs()))
    bits = max(x.bit_length() for x in coefficients) + top.bit_length()
    exponents = len(names) * max((top * degree).bit_length() + 1, 8) // 8
    budget, total, tick = current_budget(), time * 0, counter(top * (top + 1) // 2, report)
    for m, x in enumerate(reversed(coefficients)):
        count = min(len(total) * len(time) + 1, _most_terms(time, m))
        size = count * term_bytes(exponents, bits + m * norm.bit_length())
        budget.draw(_HORNER_COPIES * size)
        total = total * time + x
        budget.refund(_HORNER_COPIES * size)
        tick(m)
    budget.draw(size)
    return total / over


def with_composition(cost: Cost, question: Question) -> Cost:
    """A cost at rate 1, with that of putting in Λ(τ): a sum of p terms, to powers up to m."""
    rate, d, n = question.rates[0], len(question.rates), question.order
    top, pieces = (d - question.cumulant) * n + question.cumulant, sum(map(bool, rate))
    names = len({x for x in rate if isinstance(x, str)})
    most = binomial_bound(top, pieces)
    if not isinstance(question.factors[0].tau, str):
        most = binomial_bound(top, names)
    elif not names:
        most = min(most, top * len(rate))
    bits = 2 * coefficient_bits(d, n) + number_bits(question) + 2 * top * len(rate)
    size, orders = term_bytes(2 * len(question.variables), bits), n if question.lower else 1
    # The top power alone has every monomial of its degree in the names.
    fewest = binomial_bound(top, max(names - 1, 0)) * term_bytes(len(question.variables), 0)
    return cost._replace(
        work=cost.work
        + orders * most * (top * pieces * LIMB * (bits // 64 + 20) + RESULT_TERM) // 1000,
        assembly=cost.assembly + (orders + _HORNER_COPIES) * most * size + orders * RESULT,
        at_least=max(cost.certain(1), fewest),
    )


def _numeric(question: Question) -> bool:
    return question.numeric_endpoints and not any(isinstance(x, str) for x in question.rates[0])


def _integers(poly: fmpq_mpoly) -> tuple[list[fmpz], fmpz]:
    """The coefficients of a polynomial in one variable, over their common denominator."""
    values, over = poly.coeffs(), common_denominator(poly.coeffs())
    coefficients = [fmpz(0)] * (int(poly.total_degree()) + 1)
    for (m,), x in zip(poly.monoms(), values, strict=True):
        coefficients[m] = x.p * (over // x.q)
    return coefficients, over


def _most_terms(time: fmpq_mpoly, power: int) -> int:
    """Those of a polynomial of that degree in `time`."""
    return min(binomial_bound(power, len(time)), prod(power * int(e) + 1 for e in time.degrees()))
