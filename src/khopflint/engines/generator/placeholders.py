"""Plans in which names stand in for long numbers, which would take too many primes."""

from collections.abc import Callable, Sequence

from flint import fmpq_mpoly

from ...algebra.rings import common_denominator
from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.speeds import LIMB
from ...runtime.job import Execution
from ..assembly import Assembly, term_bytes
from ..question import Plan, Question
from ..sizes import most_answer_terms, number_bits

_LONG = 64  # a number of more bits than this is replaced by a name


def plans(question: Question, planner: Callable[[Question], list[Plan]]) -> list[Plan]:
    """Plans that solve the question with names for its long numbers, and then substitute them.

    `planner` makes the plans for the question with the names. If no number is long, the list is
    empty.
    """
    names: dict[tuple[str, Scalar], str] = {}

    def short(role: str, x: Scalar) -> Scalar:
        return names.setdefault((role, x), f"#{len(names)}") if scalar_bits(x) > _LONG else x

    rates = tuple(tuple(short("rate", x) for x in rate) for rate in question.rates)
    factors = tuple(f._replace(tau=short("endpoint", f.tau)) for f in question.factors)
    if not names:
        return []
    variables = (*question.variables, *names.values())
    values = (*question.variables, *(x for _, x in names))
    named = question._replace(rates=rates, factors=factors, variables=variables)
    orders, bits = question.order if question.lower else 1, number_bits(question)

    def substituted(plan: Plan) -> Plan:
        def run(how: Execution) -> list[fmpq_mpoly]:
            return [_put_in(poly, values, question.variables) for poly in plan.run(how)]

        cost = plan.cost
        results = (orders + 2) * most_answer_terms(question) * term_bytes(len(values), 2 * bits)
        products = orders * most_answer_terms(named) * (bits // 64) * bits.bit_length() ** 2
        cost = cost._replace(
            work=cost.work + products * LIMB // 1000,
            assembly=cost.assembly + results,
            at_least=cost.reserved(1),
        )
        return plan._replace(cost=cost, run=run)

    return list(map(substituted, planner(named)))


def _put_in(poly: fmpq_mpoly, values: Sequence[Scalar], names: Sequence[str]) -> fmpq_mpoly:
    """`poly` with `values[i]` substituted for its variable i, as a polynomial in `names`."""
    over = common_denominator(poly.coeffs())
    total = Assembly(values, names, int(max(poly.degrees())))
    total.extend((poly.monomial(i), (poly.coefficient(i) * over).p) for i in range(len(poly)))
    return total.finish(over)
