"""The answers that need no engine: certain counts, the mean, and the variance at constant rates.

With d lenses, the mean is the integral of λ_1(s_1) ... λ_d(s_d) over s_1 < ... < s_d <= τ. The
variance is a sum over the sets of lenses in which two paths share a node.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import comb, factorial, prod

from flint import fmpq, fmpq_mpoly

from ..algebra.assembly import from_rationals
from ..algebra.rings import Exponents, at_last, element, in_last, ring, substitute, terms_of
from ..algebra.scalars import Scalar, scalar_bits
from ..algebra.sizes import check_product, require_terms
from ..runtime.cost import Cost
from .folding.question import DistanceQuestion
from .question import Plan, Question, Rate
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
    """Orders 1 and 2 of one count at constant rates, and the mean if there are only numbers."""
    numeric_mean = question.order == 1 and not question.variables
    return question.single and question.order <= 2 and (question.constant or numeric_mean)


def plan_low_order(question: Question) -> Plan:
    """The second moment is the variance plus the square of the mean."""
    (tau, _, n), rates, names = question.factors[0], question.rates, question.variables

    def run(_: object) -> list[fmpq_mpoly]:
        answers = []
        if n == 1 or question.lower or not question.cumulant:
            answers.append(mean_chains(rates, fmpq(0), tau, names))
        if n == 2:
            formula = _variance_at_one_rate if question.one_rate else _variance_by_lenses
            variance = formula(rates, tau, names)
            answers.append(variance if question.cumulant else variance + answers[0] ** 2)
        return answers if question.lower else answers[-1:]

    d, size = len(rates), 200 + 2 * len(names) + second_moment_bits(rates, tau) // 4
    if n == 2 and not question.one_rate:  # d polynomials, in the number of points and in each name
        lenses = Counter(rate if isinstance(rate, str) else None for (rate,) in rates)
        terms = (d + 2) * prod(count + 1 for count in lenses.values())
        return Plan("formula", Cost(d * terms * size // 10, terms * size), run)
    terms = sum(map(len, rates))
    return Plan("formula", Cost((10 if question.constant else d) * terms * size, terms * size), run)


def second_moment_bits(rates: Iterable[Rate], tau: Scalar) -> int:
    """About the most bits in a coefficient of the second moment, and so of the mean."""
    return sum(
        2 * (scalar_bits(x) + scalar_bits(tau) + 24) * copies
        for rate, copies in Counter(rates).items()
        for x in rate
    )


def own_names(rates: Sequence[Rate]) -> dict[Rate, int]:
    """The rates with names that no other rate has, and how many; none if some rate is 0.

    In a product over the lenses, these give a lower bound on the number of terms.
    """
    if (fmpq(0),) in rates:
        return {}
    names = {rate: {x for x in rate if isinstance(x, str)} for rate in rates}
    uses = Counter(name for own in names.values() for name in own)
    counts = {rate: sum(uses[name] == 1 for name in own) for rate, own in names.items()}
    return {rate: count for rate, count in counts.items() if count}


def mean_chains(
    rates: Sequence[Rate], low: Scalar, high: Scalar, names: Sequence[str]
) -> fmpq_mpoly:
    """The mean number of ascending chains in (low, high) with a point of each rate in turn."""
    x, d = len(names), len(rates)
    if all(len(rate) == 1 for rate in rates):
        bits = second_moment_bits(rates, high) + d * scalar_bits(low)
        require_terms("this mean", d + 1 if low else 1, x, bits)
        powers = (element(rate, names) ** count for (rate,), count in Counter(rates).items())
        return prod(powers, start=(element(high, names) - element(low, names)) ** d / factorial(d))
    if low != high:
        require_terms("this mean", prod(own_names(rates).values()), x, 0)
    total = ring(x + 1).constant(1)
    for rate in rates:
        density = in_last(rate, names)
        check_product(total, density)
        total = (total * density).integral(x)
        if low != 0:
            total -= at_last(total, low, names)
    return substitute(total, [*names, high], names)


def interleavings(j: int) -> int:
    """The ways in which two paths interleave while they are apart for j lenses."""
    return comb(2 * j, j)


def _variance_at_one_rate(rates: Sequence[Rate], tau: Scalar, names: Sequence[str]) -> fmpq_mpoly:
    """The coefficient of (λτ)^(d+l) is C(d, l) Γ((d - l)/2 + 1) / (d! Γ((d + l)/2 + 1))."""
    d = len(rates)
    terms: dict[Exponents, fmpq] = {}
    for i in range(d):
        below = factorial(d) * prod(range(d - i + 2, d + i + 1, 2))
        terms[d + i, d + i] = fmpq(comb(d, i) << i, below)
    return substitute(ring(2).from_dict(terms), (tau, rates[0][0]), names)


def _variance_by_lenses(rates: Sequence[Rate], tau: Scalar, names: Sequence[str]) -> fmpq_mpoly:
    """Orderings are counted lens by lens, with x marking each point; m points weigh τ^m / m!."""
    size = len(names) + 1
    x, one = ring(size).gen(size - 1), ring(size).constant(1)
    since: list[fmpq_mpoly] = [one]  # by the last lens in which the paths met, or the start

    def closed() -> fmpq_mpoly:
        return sum((poly * interleavings(j) for j, poly in enumerate(reversed(since))), 0 * one)

    for (rate,) in rates:
        point = element(rate, names, size) * x
        since = [*(poly * point**2 for poly in since), closed() * point]
    since[0] *= 0  # paths that never meet make up the square of the mean
    terms = {key: value / factorial(key[-1]) for key, value in terms_of(closed())}
    return substitute(from_rationals(size, terms), [*names, tau], names)
