"""Plans in which names stand in for long numbers, which would take too many primes."""

from collections.abc import Callable

from flint import fmpq_mpoly

from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.speeds import LIMB
from ...runtime.job import Execution
from ..assembly import put_in, term_bytes
from ..question import Plan, Question, Rate, runs_of
from ..sizes import most_answer_terms, number_bits

# A number of more bits than this is replaced by a name. That decides which job is run, so saved
# checkpoints depend on this constant.
_LONG = 64


def can_do(question: Question) -> bool:
    """Whether some rate or endpoint is a long number."""
    rates = [x for rate, _ in runs_of(question.rates) for x in rate]
    return any(scalar_bits(x) > _LONG for x in rates + [f.tau for f in question.factors])


def plan(question: Question, planner: Callable[[Question], Plan]) -> Plan:
    """The plan that solves the question with names for its long numbers, and substitutes them."""
    names: dict[tuple[str, Scalar], str] = {}

    def short(role: str, x: Scalar) -> Scalar:
        return names.setdefault((role, x), f"#{len(names)}") if scalar_bits(x) > _LONG else x

    rates: tuple[Rate, ...] = ()
    for rate, count in runs_of(question.rates):
        rates += (tuple(short("rate", x) for x in rate),) * count
    factors = tuple(f._replace(tau=short("endpoint", f.tau)) for f in question.factors)
    variables = (*question.variables, *names.values())
    values = (*question.variables, *(x for _, x in names))
    named = question._replace(rates=rates, factors=factors, variables=variables)
    with_names = planner(named)

    def run(how: Execution) -> list[fmpq_mpoly]:
        return [put_in(poly, values, question.variables) for poly in with_names.run(how)]

    orders, bits = question.order if question.lower else 1, number_bits(question)
    results = (orders + 2) * most_answer_terms(question) * term_bytes(len(values), 2 * bits)
    products = orders * most_answer_terms(named) * (bits // 64) * bits.bit_length() ** 2
    cost = with_names.cost.plus(products * LIMB // 1000, results)
    return with_names._replace(cost=cost._replace(at_least=with_names.cost.reserved(1)), run=run)
