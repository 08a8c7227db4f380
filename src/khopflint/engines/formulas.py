"""Plans for the questions that a formula answers: counts that are certain, and orders 1 and 2.

A count is *certain* if it does not depend on chance. A path has d = k - 1 relays, λ_j is the rate
in lens j, and τ is the length of a lens.
"""

from collections.abc import Sequence
from math import comb, factorial, prod

from flint import fmpq, fmpq_mpoly

from ..algebra.evaluation import substitute
from ..algebra.rings import element, ring
from ..algebra.scalars import scalar_bits
from ..runtime.cost import Cost
from .distance_question import DistanceQuestion
from .question import Plan, Question, runs_of
from .sizes import RESULT, number_bits


def is_certain(question: Question) -> bool:
    """Whether the moment or cumulant has no arguments, or has an argument that is certain.

    A count is 0 if its endpoint or one of the rates is 0, and it is 1 if k = 1. A count to the
    power 0 is 1 too.
    """
    return not (
        question.order
        and question.rates
        and all(rate[-1] for rate in question.rates)
        and all(factor.tau and factor.power for factor in question.factors)
    )


def plan_certain(question: Question) -> Plan:
    """The plan for a question that `is_certain` accepts.

    A constant is its own mean. Every higher cumulant with a constant among its arguments is 0.
    """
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
    """The plan for a count at any distance that is known to equal `question.certain`."""
    count, orders = question.certain or 0, question.orders
    values = [count * (j == 1) if question.cumulant else count**j for j in orders]
    return _constants(values, question.variables)


def _constants(values: Sequence[int], names: Sequence[str]) -> Plan:
    home = ring(len(names))
    return Plan(
        "formula", Cost(0, RESULT * len(values)), lambda _: list(map(home.constant, values))
    )


def is_low_order(question: Question) -> bool:
    """Whether this asks for one count's mean at constant rates, or order 2 at one constant rate."""
    return question.single and question.constant and question.order <= 1 + question.one_rate


def plan_low_order(question: Question) -> Plan:
    """The plan for the mean, λ_1 ... λ_d τ^d / d!, and for order 2, which uses `_variance`."""
    (tau, _, n), d, names = question.factors[0], len(question.rates), question.variables
    powers = [(tau, d), *((rate, count) for (rate,), count in runs_of(question.rates))]

    def run(_: object) -> list[fmpq_mpoly]:
        scale = element(fmpq(1, factorial(d)), names)
        mean = prod((element(x, names) ** e for x, e in powers), start=scale)
        if n == 1:
            return [mean]
        poly = ring(2).from_dict({(m, m): x for m, x in _variance(d).items()})
        variance = substitute(poly, (tau, question.rates[0][0]), names)
        return [mean] * question.lower + [variance if question.cumulant else variance + mean**2]

    terms = d ** (n - 1)
    size = 200 + (24 * d + sum(scalar_bits(x) * e for x, e in powers)) // 2
    return Plan("formula", Cost(10 * terms * size, terms * size), run)


def _variance(d: int) -> dict[int, fmpq]:
    """The coefficients of the variance at one rate λ, by the power of λτ.

    By Privault's formula, for 0 <= i < d the coefficient of (λτ)^(d+i) is

        C(d, i) Γ((d - i)/2 + 1) / (d! Γ((d + i)/2 + 1)).
    """
    return {
        d + i: fmpq(comb(d, i) << i, factorial(d) * prod(range(d - i + 2, d + i + 1, 2)))
        for i in range(d)
    }


def is_leading_variance(question: Question) -> bool:
    """Whether this question for a leading term asks for that of the variance alone."""
    return question.order == 2 and not question.lower


def plan_leading_variance(question: Question) -> Plan:
    """The plan for the variance's leading term, which counts pairs of paths that share one relay.

    With i lenses on one side of the shared relay, the other relays on that side can interleave in
    C(2i, i) ways.
    """
    tau, d, names = question.factors[0].tau, len(question.rates), question.variables
    rates = [element(rate, names) for (rate,) in question.rates]

    def run(_: object) -> list[fmpq_mpoly]:
        total, squares = element(fmpq(0), names), element(tau, names) ** (2 * d - 1)
        for before, rate in enumerate(rates):
            after = d - 1 - before
            ways = comb(2 * before, before) * comb(2 * after, after)
            total, squares = total * rate**2 + squares * rate * ways, squares * rate**2
        return [total / factorial(2 * d - 1)]

    size = 48 + 4 * len(names) + 12 * d + number_bits(question) // 2
    return Plan("formula", Cost(d * size, d * size), run)
