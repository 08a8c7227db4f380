"""The probability of a route at any distance and a constant density, in closed form.

Lengths are in radii. The distance is t, the density is λ, d = k - 1 and τ = k - t. Let
π_m(x) = x^m/m! and e_m = π_0 + ... + π_m. For i = 0, 1, ... put a = ⌊i/2⌋, j = ⌈i/2⌉, X = λ(τ - j)
and Y = λ(j - t). Let [j < t] be 1 if j < t and 0 otherwise. The least number H of hops of any route
satisfies

    P(H <= k) = Σ_(i <= d: j <= τ) (-1)^i ( [j < t] π_a(Y) e^(-λj)
                                            + (e_a(Y) π_(d-a)(X) - π_a(Y) e_(d-a)(X)) e^(-λτ) ).

A route of exactly k hops exists just if H <= k and at least d nodes lie between the ends, so

    P(σ > 0) = P(H <= k) - Σ_(i: a < d, j < t) (-1)^i π_a(Y) e_(d-1-a)(-Y) e^(-λt).

No shortest route has more than 2⌈t⌉ - 1 hops. So from that k on, H <= k just if no gap between
neighbouring nodes exceeds the radius:

    P(H <= k) = Σ_(i: j < t) (-1)^i π_a(Y) e^(-λj).

docs/distribution-method.md derives these. The terms cancel heavily, so the polynomials are exact,
and the exponentials get as many digits as the sum turns out to need. The exponentials are
`Decimal`s in a context of their own, since the precision of python-flint's balls is global to the
process.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import accumulate, pairwise
from math import factorial
from operator import mul
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly, fmpz

from ...algebra.numerals import in_digits
from ...errors import ResourceLimitError
from ..defaults import decimal_context

Terms: TypeAlias = dict[fmpq, fmpq_poly]
"""A probability as the function Σ_c terms[c](λ) e^(-λc) of the density λ."""

UNDERFLOW = Decimal("1e-999999")
"""Stands for a positive probability below 1e-300 whose digits are not known."""

_DIGITS = 20  # the correct digits of a result
_MOST_DIGITS = 5120  # the highest precision; one exponential then takes about a second
_MOST_BITS = 20_000_000  # the most bits in the exact terms, which also limits the time
_MOST_WORK = 6 * 10**10  # a few seconds, in the units of the estimate in `route_terms`
NAMED = 8  # about how many times more work the terms take as polynomials than as numbers


def route_terms(k: int, t: fmpq, at_most: bool, density: fmpq | None = None) -> Terms:
    """The terms of P(σ > 0), or of P(H <= k) if `at_most`, at a distance of 0 < t < k radii.

    If a `density` is given, the terms need hold only at that density. It is then substituted for λ
    from the start, so that the polynomials are constants, unless it has so many digits that this
    would be more work.
    """
    d, tau, far = k - 1, k - t, 2 * int(t.ceil())
    hops_suffice = k >= far - 1
    # The work is mostly in the sums e_m. Each has up to k terms, of about k * `bits` bits each.
    sums = (0 if hops_suffice else 2 * min(k, 2 * int(tau.ceil()))) + (0 if at_most else far)
    bits = t.height_bits() + k.bit_length()
    if density is not None and density.height_bits() < (NAMED - 1) * bits:
        bits += density.height_bits()
    else:
        density, bits = None, NAMED * bits
    if (sums * k**2 + min(far, k) ** 3 // 16) * bits > _MOST_WORK:
        raise _too_long()
    lam = fmpq_poly([0, 1]) if density is None else density
    series = fmpq_poly([fmpq(1, factorial(m)) for m in range(k if sums else 1)])

    def e(m: int, slope: fmpq) -> Any:
        return series.truncate(m + 1)(lam * slope)

    def pi(m: int, slope: fmpq) -> Any:
        factor = slope**m / factorial(m)
        return fmpq_poly([factor]).left_shift(m) if density is None else factor * density**m

    terms: Terms = defaultdict(fmpq_poly)
    for i in range(2 * d):
        sign, a, j = (-1) ** i, i // 2, (i + 1) // 2
        x, y = tau - j, j - t
        if j < t and (hops_suffice or (i <= d and j <= tau)):
            terms[fmpq(j)] += sign * pi(a, y)
        if i <= d and j <= tau and not hops_suffice:
            terms[tau] += sign * (e(a, y) * pi(d - a, x) - pi(a, y) * e(d - a, x))
        if j < t and not at_most:
            terms[t] -= sign * pi(a, y) * e(d - 1 - a, -y)
    return terms


def complement(terms: Terms) -> Terms:
    """The terms of 1 - P, given the terms of a probability P."""
    return {c: int(c == 0) - poly for c, poly in terms.items()}


def at_density(terms: Terms, density: fmpq) -> Decimal:
    """The value of `terms` at `density` nodes per radius.

    The result has a relative error below 1e-20, or is `UNDERFLOW`.
    """
    _require_short(max(map(len, terms.values())) * density.height_bits())
    parts = sorted((c * density, value) for c, poly in terms.items() if (value := poly(density)))
    if not parts:  # otherwise the sum is not 0, by the Lindemann–Weierstrass theorem
        return Decimal(0)
    digits = 2 * _DIGITS
    while digits <= _MOST_DIGITS:
        with localcontext(decimal_context(digits)):
            decays = _decays([x for x, _ in parts], digits)
            values = [_decimal(v, digits) * x for (_, v), x in zip(parts, decays, strict=True)]
            total = sum(values, Decimal(0))
            # A term is off by up to 2000 roundings, and the sum adds up to 1000. Each rounding
            # is a relative error of at most 5 · 10^-digits.
            error = sum(map(abs, values), Decimal(0)).scaleb(5 - digits)
            if total > error.scaleb(_DIGITS):
                return max(total, UNDERFLOW)
            if error < UNDERFLOW or (2 * digits > _MOST_DIGITS and error.adjusted() < -400):
                return UNDERFLOW
        digits *= 2
    raise _too_long()


def at_nodes(terms: Terms, nodes: int, length: fmpq) -> Decimal:
    """The probability for N = `nodes` uniform nodes on L = `length` radii, from its `terms`.

    It is N!/L^N times the coefficient of λ^N in e^(λL) P(λ), where P(λ) is the probability at
    density λ. That is a fraction, which is computed exactly and then rounded.
    """
    total = fmpq(0)
    for c, poly in terms.items():
        rest, top = 1 - c / length, min(poly.degree(), nodes)
        _require_short(len(terms) * nodes * rest.height_bits())
        part, falling = fmpq(0), fmpq(1)
        for m in range(top + 1):
            part, falling = part * rest + poly[m] * falling, falling * (nodes - m) / length
        total += part * rest ** (nodes - top) if part else 0
    return max(_decimal(total, 2 * _DIGITS), UNDERFLOW) if total else Decimal(0)


def _decimal(value: fmpq, digits: int) -> Decimal:
    """`value` to more than `digits` digits, without the slow conversion of its long integers."""
    power = in_digits(value.p.bit_length() - value.q.bit_length()) - digits - 3
    top, bottom = value.p * fmpz(10) ** max(-power, 0), value.q * fmpz(10) ** max(power, 0)
    return Decimal(f"{top // bottom}e{power}")


def _decays(exponents: list[fmpq], digits: int) -> Iterator[Decimal]:
    """e^(-x) for each of the ascending exponents x >= 0.

    Each value is the previous value times e^(-gap), so that equal gaps share one exponential.
    """
    gaps = [high - low for low, high in pairwise([fmpq(0), *exponents])]
    # An exponent needs extra digits for its whole part. 20 are enough, since the result underflows
    # if the exponent is above 10^19.
    factors = {gap: _decimal(-gap, digits + 20).exp() for gap in set(gaps)}
    return accumulate((factors[gap] for gap in gaps), mul)


def _require_short(bits: int) -> None:
    if bits > _MOST_BITS:
        raise _too_long()


def _too_long() -> ResourceLimitError:
    return ResourceLimitError("the formula for a route needs too many digits here")
