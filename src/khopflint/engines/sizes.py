"""Proven bounds on the number of terms of a symbolic answer, and the cost of building it."""

from collections.abc import Sequence
from itertools import groupby, takewhile
from math import comb, prod

from ..algebra.scalars import scalar_bits
from ..multimodular.speeds import BASIS, LIMB, RESULT_TERM
from .question import Question, Rate, runs_of

RESULT = 600
"""The bytes that a `Polynomial` takes apart from its terms."""

INDEX_BYTES = 16
"""The most bytes that a hash index takes for each term."""

_COUNTLESS = 128  # a number of terms past 2^128 need not be known more closely


def binomial_bound(size: int, free: int) -> int:
    """The number of monomials of degree up to `size` in `free` variables.

    If both arguments are 128 or more, that number is above 2^128, and 2^128 is returned instead.
    """
    return comb(size + free, free) if min(size, free) < _COUNTLESS else 1 << _COUNTLESS


def most_terms(rates: Sequence[Rate], order: int, endpoints: int, numbers: bool = False) -> int:
    """An upper bound on the number of terms of any moment or cumulant of `order` paths.

    `endpoints` is the number of named endpoints. Set `numbers` if there may be numeric endpoints
    too: their part of the total degree in the endpoints does not show in a term.

    Each node adds at most its rate's degree plus 1 to the endpoints' total degree, and 1 to the
    degree of at most one of its rate's names. A lens has at most `order` nodes.
    """
    lenses: dict[str, int] = {}  # for each name, the number of lenses whose rate has it
    for rate, count in runs_of(rates):
        for name in {x for x in rate if isinstance(x, str)}:
            lenses[name] = lenses.get(name, 0) + count
    exponents = sorted(order * count + 1 for count in lenses.values())
    named_rates = all(len(rate) == 1 and isinstance(rate[0], str) for rate in rates)
    if endpoints and named_rates and not numbers:
        exponents.pop()  # the degree in the endpoints determines the exponent of the last name
    in_names = min(prod(exponents), binomial_bound(order * len(rates), len(exponents)))
    return in_names * binomial_bound(order * sum(map(len, rates)), endpoints)


def most_answer_terms(question: Question) -> int:
    """An upper bound on the number of terms in the answer of the highest order."""
    numbers = not all(isinstance(factor.tau, str) for factor in question.factors)
    return most_terms(question.rates, question.order, question.named_endpoints, numbers)


def fewest_terms(question: Question) -> int:
    """A lower bound on the number of terms in the answer of the highest order.

    docs/method.md has the proof, under "Memory".
    """
    runs = runs_of(question.rates)
    if any(not isinstance(x, str) and x < 0 for rate, _ in runs for x in rate):
        return 1
    seen: set[str] = set()
    n, choices = question.order, []
    # A lens has 1 to n nodes, which are shared among the names that no earlier lens has.
    for rate, count in runs:
        new = {x for x in rate if isinstance(x, str)} - seen
        choices += [max(binomial_bound(n, len(new)) - 1, 1)] + [1] * (count - 1)
        seen |= new
    terms = prod(sorted(choices)[question.cumulant :])
    if question.cumulant or not question.constant:
        return terms
    endpoints = [tau for tau, _ in groupby(factor.tau for factor in reversed(question.factors))]
    named = len(list(takewhile(lambda tau: isinstance(tau, str), endpoints)))
    return max(terms, 1 << min(max(named - 1, 0), _COUNTLESS))


def number_bits(question: Question) -> int:
    """The most bits that the numeric rates and endpoints can add to a coefficient of the answer."""
    rates = sum(count * sum(map(scalar_bits, rate)) for rate, count in runs_of(question.rates))
    endpoints = sum(scalar_bits(factor.tau) for factor in question.factors)
    return question.order * (rates + sum(map(len, question.rates)) * endpoints)


def crt_work(integers: int, primes: int) -> int:
    """The work of building the CRT's basis, and of rebuilding this many integers with it."""
    return primes**2 * (BASIS + integers * LIMB) // 1000


def rebuilding_work(terms: int, primes: int) -> int:
    """The work of rebuilding `terms` coefficients by the CRT, and of handing them to FLINT."""
    return crt_work(terms, primes) + terms * RESULT_TERM // 1000
