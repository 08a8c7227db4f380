"""Polynomial densities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpq_poly

from ..algebra.scalars import Number, read_scalar, read_sequence, to_fraction
from ..errors import InputError

MAX_COEFFICIENTS = 100


@dataclass(frozen=True, init=False)
class Density:
    """The polynomial c0 + c1 s + ..., as a rate; each coefficient is a number or a name.

    In the exact functions s is the lens coordinate. In `HopCount` it is the position on the line.

    >>> Density([1, "0.5", "c"]).coefficients
    (Fraction(1, 1), Fraction(1, 2), 'c')
    """

    coefficients: tuple[Fraction | str, ...]

    def __init__(self, coefficients: Iterable[Number]) -> None:
        given = read_sequence(coefficients, "coefficients", MAX_COEFFICIENTS)
        if not given:
            raise InputError("coefficients", "there are none; give at least the constant term")
        values = [read_scalar(x, "coefficients", signed=True) for x in given]
        while len(values) > 1 and values[-1] == 0:
            values.pop()
        exact = tuple(x if isinstance(x, str) else to_fraction(x) for x in values)
        object.__setattr__(self, "coefficients", exact)


def goes_negative(coefficients: Sequence[fmpq], end: fmpq | None) -> bool:
    """Whether the polynomial is negative on [0, end] somewhere; with no end, just after 0."""
    lowest = next((x for x in coefficients if x), fmpq(0))
    if lowest < 0:
        return end != 0 or coefficients[0] < 0
    if not end or min(coefficients) >= 0:
        return False
    # It starts positive, so it goes negative just if a root of odd order lies inside.
    _, factors = fmpq_poly(list(coefficients)).factor_squarefree()
    return any(order % 2 and _roots_inside(factor, end) for factor, order in factors)


def _roots_inside(squarefree: fmpq_poly, end: fmpq) -> int:
    """The number of roots in (0, end), by Sturm's theorem."""
    chain = [squarefree, squarefree.derivative()]
    while remainder := chain[-2] % chain[-1]:
        chain.append(-remainder / abs(remainder.leading_coefficient()))

    def changes(x: fmpq) -> int:
        signs = [value > 0 for poly in chain if (value := poly(x))]
        return sum(a != b for a, b in pairwise(signs))

    return changes(fmpq(0)) - changes(end) - (squarefree(end) == 0)
