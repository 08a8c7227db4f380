"""Plans for the questions that need no engine: certain counts, and orders 1 and 2 at one rate."""

from collections.abc import Sequence
from math import comb, factorial, prod

from flint import fmpq, fmpq_mpoly

from ..algebra.rings import ring, substitute
from ..algebra.scalars import scalar_bits
from ..runtime.cost import Cost
from .folding.question import DistanceQuestion
from .question import Plan, Question
from .sizes import RESULT


def is_certain(question: Question) -> bool:
    """Whether some count is certain: it is 0, or the 1 of k = 1 or of a power 0."""
    return not (
        question.order
        and question.rates
        and all(rate[-1] for rate in question.rates)
        and all(factor.tau and factor.power for factor in question.factors)
    )


def plan_certain(question: Question) -> Plan:
    """A constant is its own mean, and has no other cumulant, alone or with other counts."""
    arguments = sum(factor.copies for factor in question.factors)
    counts = range(1 if question.lower else arguments, arguments + 1)
    if not arguments:
        values = [int(not question.cumulant) for _ in counts]
    elif not question.rates or not all(factor.power for factor in question.factors):
        values = [int(count == 1 or not question.cumulant) for count in counts]
    else:
        values = [0] * len(counts)
    return _constants(values, question.variables)


def plan_certain_count(question: DistanceQuestion) -> Plan:
    """The same for a count at a distance that is known to be certain."""
    count, orders = question.certain or 0, question.orders
    values = [count * (j == 1) if question.cumulant else count**j for j in orders]
    return _constants(values, question.variables)


def _constants(values: Sequence[int], names: Sequence[str]) -> Plan:
    home = ring(len(names))
    return Plan(
        "formula", Cost(0, RESULT * len(values)), lambda _: list(map(home.constant, values))
    )


def is_low_order(question: Question) -> bool:
    """Whether this is of order 1 or 2, at one endpoint and one constant rate."""
    return question.order <= 2 and question.single and question.one_rate and question.constant


def plan_low_order(question: Question) -> Plan:
    """The mean (λτ)^d / d!, and the paper's formula for the variance."""
    (tau, _, n), d, (rate,) = question.factors[0], len(question.rates), question.rates[0]

    def run(_: object) -> list[fmpq_mpoly]:
        rows = [{d: fmpq(1, factorial(d))}] if question.lower or n == 1 else []
        if n == 2:
            square = {} if question.cumulant else {2 * d: fmpq(1, factorial(d) ** 2)}
            rows.append(_variance(d) | square)
        polys = (ring(2).from_dict({(m, m): x for m, x in row.items()}) for row in rows)
        return [substitute(poly, (tau, rate), question.variables) for poly in polys]

    size = 200 + d * (24 + scalar_bits(tau) + scalar_bits(rate)) // 2
    return Plan("formula", Cost(10 * d * size, d * size), run)


def _variance(d: int) -> dict[int, fmpq]:
    """The coefficient of (λτ)^(d+l) is C(d, l) Γ((d - l)/2 + 1) / (d! Γ((d + l)/2 + 1))."""
    return {
        d + i: fmpq(comb(d, i) << i, factorial(d) * prod(range(d - i + 2, d + i + 1, 2)))
        for i in range(d)
    }
