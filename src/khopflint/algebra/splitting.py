"""Putting long numbers in for some variables of a polynomial, by binary splitting.

Let the numbers be x_i = p_i / q_i. Take any set of terms, with integer coefficients c_e and with
exponents e_i between low_i and high_i. Then

    Σ c_e Π x_i^e_i = Π p_i^low_i q_i^(-high_i) · Σ c_e Π p_i^(e_i - low_i) q_i^(high_i - e_i).

So the terms that fall together are summed in integers, as two halves that are each summed in the
same way, and the result is brought to lowest terms only once. FLINT's own substitution needs far
more long products, and holds a long number for every term. Ctrl-C cannot interrupt it.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz

from ..machine import memory
from . import sizes
from .assembly import integer_ring
from .rings import Exponents, common_denominator, ring
from .scalars import Scalar, scalar_bits

LONG_NUMBERS = 1 << 14
"""Splitting pays if the numbers add more bits than this to a term; see `added_bits`.

bench/benchmarks/evaluation.py measures this crossover.
"""

TERM_BYTES = 250
"""The bytes of the Python objects that hold one term during splitting, apart from its digits."""


class _Sum(NamedTuple):
    """The integer sum Σ c_e Π p_i^(e_i - low_i) q_i^(high_i - e_i) over some terms."""

    value: fmpz
    low: Exponents
    high: Exponents


def added_bits(degrees: Sequence[int], values: Sequence[Scalar]) -> int:
    """The most bits that the numbers among `values` add to a term of at most these `degrees`."""
    return sum(degree * scalar_bits(x) for degree, x in zip(degrees, values, strict=True))


def splitting_pays(degrees: Sequence[int], values: Sequence[Scalar]) -> bool:
    """Whether `by_splitting` beats FLINT's substitution, for a polynomial with these degrees.

    If some variables stay, fewer terms fall together, so the numbers must be longer for that.
    """
    partial = any(isinstance(x, str) for x in values)
    return added_bits(degrees, values) > LONG_NUMBERS * (4 if partial else 1)


def scratch(values: Sequence[Scalar]) -> int:
    """The temporary memory of splitting with these values, in coefficients of the result.

    Most of it is GMP's space for one long product, or with a denominator for one long greatest
    common divisor. The figures are measured, and tests/runtime/test_limits.py holds a job to them.
    """
    return 8 if all(isinstance(x, str) or x.q == 1 for x in values) else 14


def by_splitting(poly: fmpq_mpoly, values: Sequence[Scalar], names: Sequence[str]) -> fmpq_mpoly:
    """`poly` with `values[i]`, a number or one of `names`, in the place of its variable i.

    The variables of the result are `names`, in that order.
    """
    if not poly:
        return ring(len(names)).constant(0)
    numeric = [i for i, x in enumerate(values) if not isinstance(x, str)]
    named = [(i, names.index(x)) for i, x in enumerate(values) if isinstance(x, str)]
    fractions = [(x.p, x.q) for x in values if not isinstance(x, str)]

    def rescaled(part: _Sum, low: Exponents, high: Exponents) -> fmpz:
        factor = fmpz(1)
        for i, (p, q) in enumerate(fractions):
            if part.low[i] != low[i] or part.high[i] != high[i]:
                factor *= p ** (part.low[i] - low[i]) * q ** (high[i] - part.high[i])
        return part.value * factor

    def total(terms: list[int]) -> _Sum:
        if len(terms) == 1:
            c, key = coefficients[terms[0]], poly.monomial(terms[0])
            exponents = tuple([int(key[i]) for i in numeric])
            return _Sum(c.p * (denominator // c.q), exponents, exponents)
        left, right = total(terms[: len(terms) // 2]), total(terms[len(terms) // 2 :])
        low, high = tuple(map(min, left.low, right.low)), tuple(map(max, left.high, right.high))
        return _Sum(rescaled(left, low, high) + rescaled(right, low, high), low, high)

    height = poly.coefficient(len(poly) // 2).height_bits()
    memory.require(len(poly) * (TERM_BYTES + height // 8), "this substitution")
    coefficients = poly.coeffs()
    denominator = common_denominator(coefficients)
    groups = _groups(poly, named, len(names))
    bits = height + added_bits(sizes.degrees_of(poly), values)
    sizes.require_numbers("this substitution", 2 * len(groups) + scratch(values), bits)

    sums = {key: total(terms) for key, terms in groups.items()}
    low = tuple(map(min, zip(*(part.low for part in sums.values()), strict=True)))
    high = tuple(map(max, zip(*(part.high for part in sums.values()), strict=True)))
    top, bottom = fmpz(1), denominator
    for (p, q), least, most in zip(fractions, low, high, strict=True):
        top, bottom = top * p**least, bottom * q**most
    if not names:
        return ring(0).constant(fmpq(sums[()].value * top, bottom))
    integers = integer_ring(len(names)).from_dict(
        {key: rescaled(sums.pop(key), low, high) for key in groups}
    )
    result = fmpq_mpoly(integers, ring(len(names)))
    del integers  # the product below makes another copy
    return result * fmpq(top, bottom)


def _groups(
    poly: fmpq_mpoly, named: Sequence[tuple[int, int]], size: int
) -> dict[Exponents, list[int]]:
    """The indices of the terms of `poly`, by the monomial of the result to which they add.

    `named` has a pair for each variable that stays: its place in `poly`, and among the `size`
    variables of the result.
    """
    if not named:
        return {(0,) * size: list(range(len(poly)))}
    groups = defaultdict(list)
    for term in range(len(poly)):
        key, kept = poly.monomial(term), [0] * size
        for old, new in named:
            kept[new] += int(key[old])
        groups[tuple(kept)].append(term)
    return groups
