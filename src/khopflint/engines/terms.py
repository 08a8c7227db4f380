"""How large a symbolic answer is, judged beforehand from the exponents that can occur."""

from collections import Counter
from itertools import accumulate
from math import comb, prod

from ..algebra.scalars import scalar_bits
from .question import Question

_COUNTED = 200_000  # the most additions spent on an exact count


def count_terms(question: Question, cumulant: bool, order: int | None = None) -> int:
    """About how many terms the answer has, or one of a lower `order`; rather more than fewer."""
    sizes = [f.power * f.copies for f in question.factors if isinstance(f.tau, str)]
    if order is not None:
        sizes, n = [*sizes[: len(sizes) // 2], order], order
    else:
        n = question.order
    return monomials(question, sizes, n, cumulant, len(sizes) == len(question.factors))


def monomials(question: Question, sizes: list[int], n: int, cumulant: bool, graded: bool) -> int:
    """The same for endpoints that are names, on which `sizes` of the n paths end.

    If `graded`, no endpoint is a number, so the rates' exponents tell the endpoints' degree.
    """
    rates = question.rates
    slope = sum(map(len, rates)) - cumulant
    degrees = (slope - len(rates) + cumulant) * n + 1  # how many a density adds
    in_endpoints = _staircases(sizes, slope, len(rates) - cumulant)
    in_rates = _rate_monomials(question, n)
    if not sizes:
        return in_rates
    numbers = sum(any(not isinstance(x, str) and x for x in rate) for rate in rates)
    spread = slope * (n - 1) + 1  # how many total degrees there are
    if graded:
        free = min(spread, numbers * (n - 1) + (degrees if numbers else 1))
        return max(in_endpoints, in_endpoints * in_rates * free // spread)
    return in_endpoints * in_rates


def term_bytes(question: Question) -> int:
    """About what one term takes in FLINT."""
    n, rates = question.order, question.rates
    degree = n * sum(map(len, rates))
    taus = {factor.tau for factor in question.factors}
    bits = degree * max(degree.bit_length() - 2, 1) + degree * sum(map(scalar_bits, taus))
    bits += n * sum(scalar_bits(x) for rate in rates for x in rate)
    return 24 + 2 * len(question.variables) + (48 + bits // 8 if bits > 60 else 0)


def _staircases(sizes: list[int], slope: int, lowest: int) -> int:
    """The exponent vectors in which the last c endpoints have at most `slope` per path on them."""
    total = slope * sum(sizes)
    if len(sizes) * total > _COUNTED:
        return comb(total + min(len(sizes), 100), min(len(sizes), 100))
    ways = [1]  # by the sum of the exponents so far
    for size in reversed(sizes):
        ways = list(accumulate(ways + [0] * (slope * size)))
    return sum(ways[: max(len(ways) - lowest, 1)])


def _rate_monomials(question: Question, n: int) -> int:
    """Each lens gives from 1 to n points, and each point one of the names in its rate."""
    lenses = Counter(
        tuple(x if isinstance(x, str) else None for x in r if x) for r in question.rates
    )
    counts = []
    for entries, count in lenses.items():
        names = len(set(entries) - {None})
        least = 0 if None in entries else comb(count - 1 + names, names)
        counts.append(comb(count * n + names, names) - least)
    return prod(counts)
