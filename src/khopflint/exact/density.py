"""Densities that vary: polynomials and step functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpq_poly

from ..algebra.bases import power_coefficients
from ..algebra.names import distinct
from ..algebra.scalars import Number, read_number, read_scalar, to_fraction
from ..algebra.sequences import is_polynomial, read_sequence
from ..errors import InputError, show

MAX_COEFFICIENTS = 100
MAX_STEPS = 10_000


@dataclass(frozen=True, init=False, repr=False)
class Density:
    """A density of relays that varies: a polynomial c0 + c1 s + c2 s² + ..., or steps.

    As the `density` of a `HopCount`, s is the position along the line, from the source. As the
    `lam` of `cumulant` and its kin, s is the *lens coordinate*, which in lens j is
    ``j * radius - position``. The values are relays per unit of length, and a density of numbers
    must not be negative anywhere that a path can use.

    Parameters
    ----------
    coefficients : list of numbers or names, or a polynomial
        The coefficients, from the constant term up. A series from `numpy.polynomial`, a
        `numpy.poly1d`, a `sympy.Poly`, an `fmpq_poly` or an `fmpz_poly` is expanded exactly from
        its basis, domain and window. Such a polynomial is also accepted wherever a `Density` is.

    Attributes
    ----------
    coefficients : tuple of Fraction or str
        The coefficients of a polynomial. It is empty for steps.
    edges, values : tuple of Fraction
        The arguments of `Density.steps`. They are empty for a polynomial.

    Examples
    --------
    >>> Density([1, "0.5", "c"]).coefficients
    (Fraction(1, 1), Fraction(1, 2), 'c')
    >>> import numpy as np
    >>> Density(np.polynomial.Chebyshev([4, 3], domain=[0, 2])) == Density([1, 3])
    True
    """

    coefficients: tuple[Fraction | str, ...]
    edges: tuple[Fraction, ...] = field(default=(), init=False)
    values: tuple[Fraction, ...] = field(default=(), init=False)

    def __init__(self, coefficients: Iterable[Number]) -> None:
        object.__setattr__(self, "coefficients", _read_coefficients(coefficients, "coefficients"))

    @classmethod
    def steps(cls, edges: Iterable[Number], values: Iterable[Number]) -> Density:
        """Make a density that is constant on each of some intervals, for `HopCount`.

        Parameters
        ----------
        edges : list of numbers
            The ends of the intervals, as ascending positions along the line. They must cover the
            way from 0 to the distance.
        values : list of numbers
            ``values[i]`` is the number of relays per unit of length from ``edges[i]`` to
            ``edges[i + 1]``.

        Returns
        -------
        Density
            The step function.

        Examples
        --------
        >>> Density.steps([0, 0.75, 3], [2, 5])
        Density.steps(['0', '3/4', '3'], ['2', '5'])
        """
        given = read_sequence(edges, "edges", MAX_STEPS + 1)
        places = [read_number(x, "edges", signed=True) for x in given]
        heights = [read_number(x, "values") for x in read_sequence(values, "values", MAX_STEPS)]
        if len(places) < 2:
            raise InputError("edges", "a step has two; give where it starts and where it ends")
        if len(heights) != len(places) - 1:
            raise InputError(
                "values",
                f"the number of edges is {len(places)}, and of values {len(heights)};"
                " give one value between each two edges",
            )
        for low, high in pairwise(places):
            if low >= high:
                raise InputError(
                    "edges",
                    f"{show(high)} follows {show(low)}; list each edge once, from the smallest up",
                )
        density = object.__new__(cls)
        for name, numbers in (("coefficients", []), ("edges", places), ("values", heights)):
            object.__setattr__(density, name, tuple(map(to_fraction, numbers)))
        return density

    def __repr__(self) -> str:
        if self.edges:
            return f"Density.steps({list(map(str, self.edges))}, {list(map(str, self.values))})"
        return f"Density(coefficients={self.coefficients!r})"


def as_density(value: object, argument: str) -> Density | None:
    """`value` as a `Density`, or None if it is neither a `Density` nor a library's polynomial."""
    if isinstance(value, Density):
        return value
    return Density(_read_coefficients(value, argument)) if is_polynomial(value) else None


def _read_coefficients(given: object, argument: str) -> tuple[Fraction | str, ...]:
    if is_polynomial(given):
        given = power_coefficients(given, argument, MAX_COEFFICIENTS)
    listed = read_sequence(given, argument, MAX_COEFFICIENTS)
    if not listed:
        raise InputError(argument, "there are no coefficients; give at least the constant term")
    values = [read_scalar(x, argument, signed=True) for x in listed]
    distinct((x for x in values if isinstance(x, str)), argument)
    while len(values) > 1 and values[-1] == 0:
        values.pop()
    return tuple(x if isinstance(x, str) else to_fraction(x) for x in values)


def goes_negative(coefficients: Sequence[fmpq], end: fmpq | None) -> bool:
    """Whether the polynomial with these coefficients is negative somewhere in [0, end].

    If `end` is None, only its sign just after 0 is tested.
    """
    lowest = next((x for x in coefficients if x), fmpq(0))
    if lowest < 0:
        return end != 0 or coefficients[0] < 0
    if not end or min(coefficients) >= 0:
        return False
    # The polynomial is positive just after 0, and changes sign only at a root of odd multiplicity.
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
