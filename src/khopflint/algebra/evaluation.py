"""Putting numbers in for the variables of a polynomial, by the quickest of three ways.

- FLINT's evaluation goes to lowest terms at every step. It pays only for short denominators.
- FLINT's substitution takes a sum of integers term by term, and goes to lowest terms once.
- Binary splitting, in splitting.py, is for long numbers.

bench/benchmarks/evaluation.py measures the two crossovers.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

from . import sizes
from .rings import constant_of, move
from .scalars import Scalar, scalar_bits
from .splitting import LONG_NUMBERS, by_splitting, splitting_pays

# FLINT's evaluation is used if Π q_i^D_i has at most this many bits, where q_i is the denominator
# of the number for variable i, and D_i the degree in that variable.
_SHORT_DENOMINATORS = 32


def substitute(poly: fmpq_mpoly, values: Sequence[Scalar], names: Sequence[str]) -> fmpq_mpoly:
    """Replace variable i by `values[i]`, which is a number or one of `names`.

    The variables of the result are `names`, in that order.
    """
    if values == names:
        return poly
    places = [names.index(x) if isinstance(x, str) else x for x in values]
    if fmpq in map(type, places) and splitting_pays(sizes.degrees_of(poly), values):
        return by_splitting(poly, values, names)
    return move(poly, places, len(names))


def evaluate(poly: fmpq_mpoly, degrees: Sequence[int], point: Sequence[fmpq]) -> fmpq:
    """The value of `poly`, which has these degrees, at `point`."""
    if poly.is_constant():
        return constant_of(poly)
    bits = below = 0
    for degree, x in zip(degrees, point, strict=True):
        below += degree * (x.q - 1).bit_length()
        bits += degree * scalar_bits(x)
    if bits > LONG_NUMBERS:
        return constant_of(by_splitting(poly, point, ()))
    if below <= _SHORT_DENOMINATORS:
        sizes.require_terms("this value", 4, 0, bits)
        return poly(*point)
    # FLINT holds every substituted term. Each is taken to be as long as the middle one.
    bits += poly.coefficient(len(poly) // 2).height_bits()
    sizes.require_terms("this value", len(poly), poly.context().nvars(), bits)
    return by_substitution(poly, point)


def by_substitution(poly: fmpq_mpoly, point: Sequence[fmpq]) -> fmpq:
    """The value of `poly` at `point`, by FLINT's substitution."""
    return constant_of(poly.subs(dict(enumerate(point))))
