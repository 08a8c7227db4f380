"""Building a large FLINT polynomial from a dict of terms, one chunk of terms at a time.

The coefficients are put over a common denominator, which can make them far longer. Working in
chunks keeps only a few thousand of those long numerators as Python objects at any time.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import islice

from flint import fmpq, fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx

from ..machine import memory
from .rings import Exponents, common_denominator, ring

_CHUNK = 1 << 12  # terms


@lru_cache(maxsize=64)
def integer_ring(size: int) -> fmpz_mpoly_ctx:
    """The integer polynomials in `size` variables."""
    return fmpz_mpoly_ctx.get(("x", size), "lex")


def from_rationals(size: int, terms: Mapping[Exponents, fmpq]) -> fmpq_mpoly:
    """The polynomial in `size` variables with these terms.

    Partial sums of similar length are added first, as in a merge sort, so that no term is copied
    more than a logarithmic number of times.
    """
    denominator = common_denominator(list(terms.values()))
    longest = max((value.p.bit_length() for value in terms.values()), default=0)
    term = 64 + size + (longest + denominator.bit_length()) // 8
    memory.require(2 * len(terms) * term, "this polynomial")
    scaled = ((key, value.p * (denominator // value.q)) for key, value in terms.items())
    sums: list[fmpz_mpoly] = []
    while chunk := dict(islice(scaled, _CHUNK)):
        sums.append(integer_ring(size).from_dict(chunk))
        while len(sums) > 1 and len(sums[-2]) < 2 * len(sums[-1]):
            sums.append(sums.pop() + sums.pop())
    total = sum(reversed(sums), integer_ring(size).constant(0))
    return fmpq_mpoly(total, ring(size)) / denominator
