"""The form of the answers at any distance and a constant density.

Let t be the distance, λ the density and r the radius. At radius 1, a moment or cumulant is
Σ_m λ^m P_m(t) / m! for t in the cell T <= t <= T + 1, with integer polynomials P_m that depend on
T. An algorithm computes this *piece*. At radius r the answer is then Σ_m (λ r)^m P_m(t / r) / m!.
"""

from math import comb, factorial, isqrt, perm
from typing import TypeAlias

from flint import fmpq_mpoly, fmpz_poly

from ..algebra.scalars import scalar_bits
from ..multimodular.speeds import LIMB
from ..runtime.cost import Cost
from .assembly import Assembly, term_bytes
from .distance_question import DistanceQuestion

Piece: TypeAlias = dict[int, fmpz_poly]
"""The polynomials P_m of one piece, by m. The degree of P_m is at most m."""

TERM = 4000
"""The nanoseconds for a number to pass through Python into FLINT; see `bench/folding.py`."""


def count_terms(question: DistanceQuestion) -> int:
    """The number of monomials t^i λ^m, i <= m, that a piece can have, over all wanted orders."""
    return sum(comb(question.degree(order) + 2, 2) for order in question.orders)


def answer_from(question: DistanceQuestion, piece: Piece) -> fmpq_mpoly:
    """The answer from a piece at radius 1, as a polynomial in the question's variables.

    The radius is put in, and so are the distance and the density if they are numbers.
    """
    degree = max(piece, default=0)
    total = Assembly((question.distance, question.radius, question.lam), question.variables, degree)
    for m, poly in piece.items():
        scaled = (poly * perm(degree, degree - m)).coeffs()
        total.extend(((i, m - i, m), x) for i, x in enumerate(scaled))
    return total.finish(factorial(degree))


def answer_bits(question: DistanceQuestion) -> int:
    """An estimate of the bits in the longest coefficient of an answer."""
    numbers = sum(map(scalar_bits, (question.distance, question.radius, question.lam)))
    degree = question.degree(question.order)
    return degree * (2 * degree.bit_length() + numbers)


def answer_cost(question: DistanceQuestion, terms: int) -> Cost:
    """The cost of turning pieces into answers, if the pieces have `terms` terms in all."""
    degree, names = question.degree(question.order), len(question.variables)
    bits = answer_bits(question)
    # Putting in a number for t or for λ divides the number of terms by about (degree + 2) / 2.
    kept = terms * 2 ** (2 - names) // (degree + 2) ** (2 - names)
    largest = min(terms, comb(degree + 2, 2))
    limbs = bits // 64
    # A term takes part in two Taylor shifts, and in products that cost about limbs^1.5, as by
    # Karatsuba's method.
    work = terms * (TERM + limbs * (degree + 4 * isqrt(limbs)) * LIMB // 1000)
    return Cost(work, (kept + 2 * largest) * term_bytes(names, bits))
