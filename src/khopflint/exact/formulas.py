"""Plans for the questions that need no engine: certain counts, and orders 1 and 2 at one rate."""

from math import comb, factorial, prod

from flint import fmpq, fmpq_mpoly

from ..algebra.rings import ring, substitute
from ..algebra.scalars import scalar_bits
from ..engines.question import Plan, Question
from ..runtime.budget import RESULT, Cost


def plan_constant(question: Question) -> Plan | None:
    """If some count is certain: it is 0, or the 1 of k = 1 or of a power 0."""
    factors = question.factors
    arguments = sum(factor.copies for factor in factors)
    if not arguments:
        values = [] if question.lower else [int(not question.cumulant)]
    elif not question.rates or not all(factor.power for factor in factors):
        counts = range(1 if question.lower else arguments, arguments + 1)
        values = [int(count == 1 or not question.cumulant) for count in counts]
    elif not all(rate[-1] for rate in question.rates) or not all(f.tau for f in factors):
        values = [0] * (arguments if question.lower else 1)
    else:
        return None
    home = ring(len(question.variables))
    return Plan(
        "formula", Cost(0, RESULT * len(values)), lambda *_: [home.constant(x) for x in values]
    )


def plan_low_order(question: Question) -> Plan | None:
    """If the mean and the paper's formula for the variance at one rate give the answer."""
    if not question.single:
        return None
    (tau, _, n), d, rate = question.factors[0], len(question.rates), question.rates[0]
    if n > 2 or len(rate) > 1 or question.rates.count(rate) < d:
        return None

    def run(*_: object) -> list[fmpq_mpoly]:
        rows = [{d: fmpq(1, factorial(d))}] if question.lower or n == 1 else []
        if n == 2:
            square = {} if question.cumulant else {2 * d: fmpq(1, factorial(d) ** 2)}
            rows.append(_variance(d) | square)
        polys = (ring(2).from_dict({(m, m): x for m, x in row.items()}) for row in rows)
        return [substitute(poly, (tau, rate[0]), question.variables) for poly in polys]

    size = 200 + d * (24 + scalar_bits(tau) + scalar_bits(rate[0])) // 2
    return Plan("formula", Cost(10 * d * size, d * size), run)


def _variance(d: int) -> dict[int, fmpq]:
    """The coefficient of (λτ)^(d+l) is C(d, l) Γ((d - l)/2 + 1) / (d! Γ((d + l)/2 + 1))."""
    return {
        d + i: fmpq(comb(d, i) << i, factorial(d) * prod(range(d - i + 2, d + i + 1, 2)))
        for i in range(d)
    }
