"""Guards that refuse an operation on polynomials whose result is too large for memory.

FLINT keeps a polynomial as one rational factor times integer coefficients, so a new denominator
in one term lengthens all the others.

To *refuse* is to raise `ResourceLimitError`. The argument `what` names the operation in its
message.
"""

from collections.abc import Sequence
from math import comb, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mat

from ..errors import ResourceLimitError
from ..machine import memory
from .rings import MAX_DEGREE, common_denominator

# GMP aborts on an integer of 2^37 bits, whatever the memory.
_MAX_BITS = 1 << 35
_SAMPLE = 5  # the most coefficients that `sampled` reads


class Footprint(NamedTuple):
    """A polynomial's size: `bits` is the total length of its numerators over `denominator`.

    Measuring a polynomial takes far longer than adding two, so a sum or a multiple gets an upper
    bound from the footprints of its operands. `measured` is the size in bits at the last real
    measurement, and tells how loose that bound may have become.
    """

    bits: int
    denominator: fmpz
    measured: int

    @property
    def stale(self) -> bool:
        """Whether the bound has doubled since the last measurement, so that another is due."""
        return self.bits + self.denominator.bit_length() > 2 * self.measured + (1 << 16)


def measured(poly: fmpq_mpoly, step: int = 1) -> Footprint:
    """The footprint of `poly`, which is extrapolated from every `step`-th coefficient.

    The coefficients are read one at a time, since there may be no room for a copy of them all.
    """
    bits, denominator = 0, fmpz(1)
    for value in map(poly.coefficient, range(step // 2, len(poly), step)):
        bits += value.p.bit_length() - value.q.bit_length()
        if denominator % value.q:
            denominator = denominator.lcm(value.q)
    bits = bits * step + len(poly) * (denominator.bit_length() + 1)
    return Footprint(bits, denominator, bits + denominator.bit_length())


def sampled(poly: fmpq_mpoly) -> Footprint:
    """A footprint estimated from a few coefficients, for an operation quicker than measuring."""
    return measured(poly, len(poly) // _SAMPLE + 1)


def check_sum(left: fmpq_mpoly, a: Footprint, right: fmpq_mpoly, b: Footprint) -> Footprint:
    """Refuse `left + right` if it is too large, and otherwise return a bound on its footprint."""
    denominator = a.denominator.lcm(b.denominator)
    bits = min(len(left), len(right))  # the carries
    for poly, size in ((left, a), (right, b)):
        bits += size.bits + len(poly) * (denominator // size.denominator - 1).bit_length()
    variables = left.context().nvars()
    memory.require(_bytes(len(left) + len(right), variables, bits), "this sum")
    return Footprint(bits, denominator, max(a.measured, b.measured))


def check_multiple(poly: fmpq_mpoly, size: Footprint, factor: fmpq) -> Footprint:
    """Refuse `poly * factor` if it is too large, and otherwise return a bound on its footprint."""
    bits = size.bits + len(poly) * (abs(factor.p) - 1).bit_length()
    denominator_bits = size.denominator.bit_length() + factor.q.bit_length()
    needed = _bytes(len(poly), poly.context().nvars(), bits + denominator_bits)
    memory.require(needed, "this product")
    return Footprint(bits, size.denominator * factor.q, size.measured)


def check_copy(what: str, poly: fmpq_mpoly, size: Footprint, more: int = 0) -> None:
    """Refuse if there is no room for a copy of `poly` in which each term is `more` bits longer."""
    terms = len(poly)
    require_terms(what, terms, poly.context().nvars(), size.bits // max(terms, 1) + more)


def check_product(*factors: fmpq_mpoly) -> None:
    """Refuse the product if it is too large."""
    degrees = list(map(sum, zip(*map(degrees_of, factors), strict=True)))
    total, bits = sum(map(_total, factors)), sum(map(_height, factors))
    _check("this product", factors, prod(map(len, factors)), degrees, total, bits)


def checked_product(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    """`left * right`, with a check of its size that is cheap enough to run in a loop.

    If a factor has few terms, the full check would take longer than the product. The size is then
    estimated from a sample of the coefficients.
    """
    if min(len(left), len(right)) > _SAMPLE:
        check_product(left, right)
        return left * right
    if left and right:
        bits = sampled(left).bits // len(left) + sampled(right).bits // len(right)
        require_terms("this product", len(left) * len(right), left.context().nvars(), bits)
    check_degrees("this product", degrees_of(product := left * right))
    return product


def check_power(base: fmpq_mpoly, exponent: int) -> None:
    """Refuse `base ** exponent` if it is too large."""
    extra = max(len(base) - 1, 0)
    terms = comb(exponent + extra, extra) if min(exponent, extra) < 1000 else 1 << 1000
    bits = exponent * (_height(base) - 2 + extra.bit_length())
    degrees = [exponent * degree for degree in degrees_of(base)]
    _check("this power", [base], terms, degrees, exponent * _total(base), bits)


def check_degrees(what: str, degrees: Sequence[int]) -> None:
    """Refuse a result with these degrees if it could not be stored and read again."""
    if max(degrees, default=0) > MAX_DEGREE:
        raise ResourceLimitError(f"{what} would pass the limit of {MAX_DEGREE:,} on a degree")


def require_terms(what: str, terms: int, variables: int, bits: int) -> None:
    """Refuse if `terms` terms, each with a coefficient of `bits` bits, would be too large."""
    memory.require(_bytes(terms, variables, terms * bits), what)
    _check_length(what, bits)


def require_numbers(what: str, count: int, bits: int) -> None:
    """Refuse if `count` numbers of `bits` bits, temporaries included, would be too large."""
    memory.require(count * (bits // 8), what)
    _check_length(what, bits)


def _check_length(what: str, bits: int) -> None:
    if bits > _MAX_BITS:
        raise ResourceLimitError(f"{what} would pass the limit of 2^35 bits in one number")


def _bytes(terms: int, variables: int, bits: int) -> int:
    """The bytes to allow for a polynomial whose coefficients have `bits` bits in all.

    The digits are counted four times, to leave room for GMP's and FLINT's temporaries.
    """
    return terms * (48 + 4 * variables) + bits // 2


def degrees_of(poly: fmpq_mpoly) -> list[int]:
    """The degree in each variable, which is 0 for the zero polynomial too."""
    return list(map(int, poly.degrees())) if poly else [0] * poly.context().nvars()


def _height(poly: fmpq_mpoly) -> int:
    """About the most bits that a coefficient takes over the common denominator."""
    if len(poly) > _SAMPLE:
        check_copy("this polynomial", poly, sampled(poly))
    values = poly.coeffs()
    top = max((value.p.bit_length() for value in values), default=0)
    return top + common_denominator(values).bit_length()


def _total(poly: fmpq_mpoly) -> int:
    """The total degree, which is 0 for the zero polynomial too."""
    return max(int(poly.total_degree()), 0)


def _check(
    what: str, factors: Sequence[fmpq_mpoly], terms: int, degrees: list[int], total: int, bits: int
) -> None:
    """Refuse a product or a power of `factors` if it is too large.

    The result has at most `terms` terms, the `degrees` in its variables, the total degree `total`,
    and about `bits` bits in a coefficient. The degrees give a second bound on its number of terms.
    """
    used = sorted(filter(None, degrees), reverse=True)
    check_degrees(what, used)
    # Exponents may obey linear relations, as those of τ and λ do in a moment or a cumulant. Then
    # far fewer terms occur than the degrees allow. `free` is the number of independent exponents.
    # It is worked out only for a large product, and otherwise all exponents count as independent.
    free = len(used) if terms * (bits + 400) < memory.NEGLIGIBLE else _dimension(factors)
    monomials = min(prod(degree + 1 for degree in used[:free]), comb(total + free, free))
    require_terms(what, min(terms, monomials), len(used), bits)


def _dimension(factors: Sequence[fmpq_mpoly]) -> int:
    """The dimension of the affine space that holds the exponents of any product of the factors."""
    exponents = sum(len(poly) * poly.context().nvars() for poly in factors)
    memory.require(100 * exponents, "this polynomial")  # two Python objects for each exponent
    rows = []
    for poly in filter(None, factors):
        first, *others = poly.monoms()
        rows += [[a - b for a, b in zip(key, first, strict=True)] for key in others]
    return int(fmpz_mat(rows).rank()) if rows else 0
