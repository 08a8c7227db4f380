"""Plans in which names stand in for long numbers, which would take too many primes."""

from collections.abc import Callable, Sequence
from itertools import groupby

from flint import fmpq_mpoly

from ...algebra.rings import common_denominator
from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.speeds import LIMB
from ...runtime.job import Execution
from ..assembly import Assembly, term_bytes
from ..question import Plan, Question, Rate
from ..sizes import most_answer_terms, number_bits

# A number of more bits than this is replaced by a name. That decides which job is run, so saved
# checkpoints depend on this constant.
_LONG = 64


def can_do(question: Question) -> bool:
    """Whether some rate or endpoint is a long number."""
    rates = [x for rate, _ in groupby(question.rates) for x in rate]
    return any(scalar_bits(x) > _LONG for x in rates + [f.tau for f in question.factors])


def plan(question: Question, planner: Callable[[Question], Plan]) -> Plan:
    """The plan that solves the question with names for its long numbers, and substitutes them."""
    names: dict[tuple[str, Scalar], str] = {}

    def short(role: str, x: Scalar) -> Scalar:
        return names.setdefault((role, x), f"#{len(names)}") if scalar_bits(x) > _LONG else x

    rates: tuple[Rate, ...] = ()
    for rate, lenses in groupby(question.rates):
        rates += (tuple(short("rate", x) for x in rate),) * len(list(lenses))
    factors = tuple(f._replace(tau=short("endpoint", f.tau)) for f in question.factors)
    variables = (*question.variables, *names.values())
    values = (*question.variables, *(x for _, x in names))
    named = question._replace(rates=rates, factors=factors, variables=variables)
    with_names = planner(named)

    def run(how: Execution) -> list[fmpq_mpoly]:
        return [_put_in(poly, values, question.variables) for poly in with_names.run(how)]

    orders, bits = question.order if question.lower else 1, number_bits(question)
    results = (orders + 2) * most_answer_terms(question) * term_bytes(len(values), 2 * bits)
    products = orders * most_answer_terms(named) * (bits // 64) * bits.bit_length() ** 2
    cost = with_names.cost.plus(products * LIMB // 1000, results)
    return with_names._replace(cost=cost._replace(at_least=with_names.cost.reserved(1)), run=run)


def _put_in(poly: fmpq_mpoly, values: Sequence[Scalar], names: Sequence[str]) -> fmpq_mpoly:
    """`poly` with `values[i]` substituted for its variable i, as a polynomial in `names`."""
    over = common_denominator(poly.coeffs())
    total = Assembly(values, names, int(max(poly.degrees())))
    total.extend((poly.monomial(i), (poly.coefficient(i) * over).p) for i in range(len(poly)))
    return total.finish(over)
