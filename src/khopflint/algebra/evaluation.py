"""The exact value of a polynomial at a rational point, by the quickest of three ways.

Let the point be x_i = p_i / q_i. Take any set of terms, with coefficients c_e and with exponents
e_i between low_i and high_i. Then

    Σ c_e Π x_i^e_i = Π p_i^low_i q_i^(-high_i) · Σ c_e Π p_i^(e_i - low_i) q_i^(high_i - e_i),

so the sum can be taken in integers, and brought to lowest terms only once. The three ways are:

- FLINT's evaluation, which goes to lowest terms at every step. It pays only for short denominators.
- FLINT's substitution, which takes the integer sum term by term.
- Binary splitting of the integer sum, for long numbers. It needs far fewer long products, and
  Ctrl-C can interrupt it between them.

bench/benchmarks/evaluation.py measures the two crossovers.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz

from . import sizes
from .rings import Exponents, common_denominator, constant_of
from .scalars import scalar_bits

# The crossovers, in bits, where D_i is the degree in x_i. Binary splitting is used if
# Π (p_i q_i)^D_i is longer than _LONG_NUMBERS. Otherwise FLINT's evaluation is used if Π q_i^D_i
# is no longer than _SHORT_DENOMINATORS.
_SHORT_DENOMINATORS = 32
_LONG_NUMBERS = 1 << 14


class _Sum(NamedTuple):
    """The integer sum Σ c_e Π p_i^(e_i - low_i) q_i^(high_i - e_i) over some neighbouring terms.

    Here the c_e are the numerators of the coefficients over their common denominator.
    """

    value: fmpz
    low: Exponents
    high: Exponents


def evaluate(poly: fmpq_mpoly, degrees: Sequence[int], point: Sequence[fmpq]) -> fmpq:
    """The value of `poly`, which has these degrees, at `point`."""
    if poly.is_constant():
        return constant_of(poly)
    bits = below = 0
    for degree, x in zip(degrees, point, strict=True):
        below += degree * (x.q - 1).bit_length()
        bits += degree * scalar_bits(x)
    if bits > _LONG_NUMBERS or below <= _SHORT_DENOMINATORS:
        sizes.require_terms("this value", 4, 0, bits)
        return by_splitting(poly, point) if bits > _LONG_NUMBERS else poly(*point)
    _check_copy(poly, bits)
    return by_substitution(poly, point)


def by_substitution(poly: fmpq_mpoly, point: Sequence[fmpq]) -> fmpq:
    """The value of `poly` at `point`, by FLINT's substitution."""
    return constant_of(poly.subs(dict(enumerate(point))))


def by_splitting(poly: fmpq_mpoly, point: Sequence[fmpq]) -> fmpq:
    """The value of `poly` at `point`, by binary splitting of its terms in FLINT's order.

    `poly` must not be the zero polynomial.
    """
    _check_copy(poly, 0)
    coefficients = poly.coeffs()
    denominator = common_denominator(coefficients)
    fractions = [(x.p, x.q) for x in point]

    def rescaled(part: _Sum, low: Exponents, high: Exponents) -> fmpz:
        factor = fmpz(1)
        for i, (p, q) in enumerate(fractions):
            if part.low[i] != low[i] or part.high[i] != high[i]:
                factor *= p ** (part.low[i] - low[i]) * q ** (high[i] - part.high[i])
        return part.value * factor

    def total(start: int, stop: int) -> _Sum:
        if stop - start == 1:
            c, exponents = coefficients[start], tuple(map(int, poly.monomial(start)))
            return _Sum(c.p * (denominator // c.q), exponents, exponents)
        left, right = total(start, (start + stop) // 2), total((start + stop) // 2, stop)
        low, high = tuple(map(min, left.low, right.low)), tuple(map(max, left.high, right.high))
        return _Sum(rescaled(left, low, high) + rescaled(right, low, high), low, high)

    top, low, high = total(0, len(coefficients))
    bottom = denominator
    for (p, q), least, most in zip(fractions, low, high, strict=True):
        top *= p**least
        bottom *= q**most
    return fmpq(top, bottom)


def _check_copy(poly: fmpq_mpoly, more_bits: int) -> None:
    """Refuse if a copy of the terms, each `more_bits` longer, would not fit in memory.

    Every coefficient is taken to be as long as the coefficient of the middle term.
    """
    bits = poly.coefficient(len(poly) // 2).height_bits() + more_bits
    sizes.require_terms("this value", len(poly), poly.context().nvars(), bits)
