"""Guards that refuse a product, power or substitution too large for memory."""

from collections.abc import Sequence
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpz_mat

from .. import memory
from ..errors import ResourceLimitError
from .rings import MAX_DEGREE, height
from .scalars import scalar_bits

# GMP aborts on an integer of 2^37 bits, whatever the memory.
_MAX_BITS = 1 << 35


def check_product(left: fmpq_mpoly, right: fmpq_mpoly) -> None:
    """Refuse `left * right` if it is too large."""
    degrees = [a + b for a, b in zip(_degrees(left), _degrees(right), strict=True)]
    totals = _total(left) + _total(right)
    _check(
        "this product",
        [left, right],
        len(left) * len(right),
        degrees,
        totals,
        height(left) + height(right),
    )


def check_power(base: fmpq_mpoly, exponent: int) -> None:
    """Refuse `base ** exponent` if it is too large."""
    extra = max(len(base) - 1, 0)
    terms = comb(exponent + extra, extra) if min(exponent, extra) < 1000 else 1 << 1000
    bits = exponent * (height(base) - 2 + extra.bit_length())
    degrees = [exponent * degree for degree in _degrees(base)]
    _check("this power", [base], terms, degrees, exponent * _total(base), bits)


def check_substitution(poly: fmpq_mpoly, places: Sequence[int | fmpq]) -> None:
    """Refuse to give variables these values if the result is too large."""
    bits, terms = 0, 1
    for degree, place in zip(_degrees(poly), places, strict=True):
        if isinstance(place, int):
            terms *= degree + 1
        else:
            bits += degree * scalar_bits(place)
    # FLINT holds every substituted term before it collects them, unless no variable is left.
    _require("this substitution", 4 if terms == 1 else len(poly), len(places), bits)


def _degrees(poly: fmpq_mpoly) -> list[int]:
    return [max(int(degree), 0) for degree in poly.degrees()]


def _total(poly: fmpq_mpoly) -> int:
    return max(int(poly.total_degree()), 0)


def _check(
    what: str, factors: Sequence[fmpq_mpoly], terms: int, degrees: list[int], total: int, bits: int
) -> None:
    used = sorted(filter(None, degrees), reverse=True)
    if used and used[0] > MAX_DEGREE:
        raise ResourceLimitError(f"{what} would pass the limit of {MAX_DEGREE:,} on a degree")
    # In a result the exponents of τ and λ are tied, so far fewer terms occur than degrees allow.
    free = len(used) if terms * (bits + 400) < memory.NEGLIGIBLE else _dimension(factors)
    monomials = min(prod(degree + 1 for degree in used[:free]), comb(total + free, free))
    _require(what, min(terms, monomials), len(used), bits)


def _dimension(factors: Sequence[fmpq_mpoly]) -> int:
    """That of the affine space in which the exponents of any product of the factors lie."""
    rows = []
    for poly in filter(None, factors):
        first, *others = poly.monoms()
        rows += [[a - b for a, b in zip(key, first, strict=True)] for key in others]
    return int(fmpz_mat(rows).rank()) if rows else 0


def _require(what: str, terms: int, variables: int, bits: int) -> None:
    memory.require(terms * (48 + 4 * variables + bits // 2), what)
    if bits > _MAX_BITS:
        raise ResourceLimitError(f"{what} would pass the limit of 2^35 bits in one number")
