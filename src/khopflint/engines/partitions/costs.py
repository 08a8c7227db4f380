"""Bounds on the time and memory of the slab sweep, from bounds on its numbers of terms."""

from itertools import groupby

from ...multimodular.speeds import HASHED_TERM
from ...runtime.budget import footprint
from ...runtime.cost import Cost
from ..assembly import term_bytes
from ..question import Question
from ..sizes import (
    INDEX_BYTES,
    fewest_terms,
    most_answer_terms,
    most_terms,
    number_bits,
    rebuilding_work,
)
from .terms import MAX_EXPONENT, OBJECT_BYTES


def too_high(degree: int) -> str | None:
    """The message that refuses a sweep whose exponents would not fit in 16 bits, or else None."""
    if degree <= MAX_EXPONENT:
        return None
    return (
        f"the partition engine is limited to degree {MAX_EXPONENT:,}, and this needs {degree:,};"
        " ask for a lower order or degree"
    )


def sweep_cost(question: Question) -> Cost:
    """Upper bounds on the work and memory of the recursion, and a lower bound on its memory.

    At order n a sweep holds n + 2 polynomials. A cumulant with several lenses, or of powers, needs
    instead some polynomials for each composition of each order up to n.

    In every lens but the last, each path has an endpoint of its own. The first lens's moment then
    has a term for each set of endpoints that contains the least endpoint, which gives the lower
    bound for a moment.
    """
    n, rates, factors = question.order, question.rates, question.factors
    degree, endpoints = n * sum(map(len, rates)), len(list(groupby(f.tau for f in factors)))
    arguments = sum(factor.copies for factor in factors)
    # `deep` says that some sweep gives each of the n paths an endpoint of its own.
    deep = len(rates) > 1 or (question.cumulant and arguments < n)
    positions = n + len({x for rate in rates for x in rate if isinstance(x, str)})
    key = 8 * ((positions + 3) // 4)
    polynomials = 3 << n if question.cumulant and deep else n + 2
    terms = most_terms(rates, n, n if deep else endpoints)
    if question.cumulant and len(rates) == 1:
        terms = most_terms(rates, n, arguments if deep else 1)
        least = n * OBJECT_BYTES
    elif question.cumulant:
        least = OBJECT_BYTES << n - 1
    else:
        least = key + 8 << (n if deep else endpoints) - 1
    # With D = degree, a coefficient is scaled by D!, and there are at most 2^D D! diagrams.
    bits = degree * (2 * degree.bit_length() + 1) + number_bits(question)
    answer = most_answer_terms(question)
    orders, size = n if question.lower else 1, key + bits // 8 + 8
    held = polynomials * (terms * size + OBJECT_BYTES) + 2 * footprint(INDEX_BYTES * terms)
    held += ((orders + 2) * answer + min(terms, 1 << 14)) * term_bytes(2 * positions, bits)
    work = len(rates) * n * n * polynomials * terms * HASHED_TERM // 1000
    work += rebuilding_work(orders * terms, 1)
    least = max(least, fewest_terms(question) * (key + 24))
    return Cost(work, held, at_least=least, refusal=too_high(degree))
