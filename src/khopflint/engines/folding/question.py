"""What is asked at any distance, and the form of the answers at a constant density.

Every algorithm works at radius 1. There a moment or cumulant is Σ_m λ^m P_m(t) / m! on each piece
T <= t <= T + 1, and at radius r it is Σ_m (λ r)^m P_m(t / r) / m!.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import comb, factorial, isqrt, perm
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.speeds import LIMB
from ...runtime.cost import Cost
from ..assembly import Assembly, term_bytes
from ..question import Rate
from .sizes import Sizes

Piece: TypeAlias = dict[int, fmpz_poly]
"""The P_m, by m. Their degree is at most m."""

TERM = 4000
"""The nanoseconds for a number to pass through Python into FLINT; see `bench/folding.py`."""


class Phases(NamedTuple):
    """The phases of the sweep before and after the sink; each has a rate for every open cell.

    A rate is a polynomial in a time that runs from 0 to 1 through the phase.
    """

    before: list[list[fmpq_poly]]
    after: list[list[fmpq_poly]]

    @property
    def rates(self) -> list[fmpq_poly]:
        """All of them, in the order of their places along the line."""
        phases = self.before + self.after
        return [rates[c] for c in range(len(phases[0])) for rates in phases if c < len(rates)]


@dataclass
class DistanceQuestion:
    """The moment or cumulant of that order for a sink in each of `cells`; if `lower`, from order 1.

    The answers are the orders of the nearest cell, then those of the next. A numeric distance has
    one cell. The density is `lam` if it is `constant`. At a numeric distance there may also be:

    certain: the count, if it does not depend on chance.
    lenses: the rate in each lens, if the density varies and is one polynomial in every lens.
    phases: a function that cuts a numeric density into phases, for a plan that needs them.

    `measured` keeps the sizes of the folds by cell, and may be shared by questions with the same k.
    """

    cumulant: bool
    k: int
    order: int
    lower: bool
    distance: Scalar
    radius: fmpq
    cells: range
    lam: Scalar
    constant: bool = True
    certain: int | None = None
    lenses: tuple[Rate, ...] | None = None
    phases: Callable[[], Phases] | None = None
    measured: dict[int, Sizes] = field(default_factory=dict)

    def at_order(self, n: int) -> "DistanceQuestion":
        """The same question at another order."""
        return replace(self, order=n)

    @property
    def at_knot(self) -> bool:
        """Whether the piece of the cell before holds at this distance too."""
        return (
            self.constant and self.certain is None and self.distance == self.cells[0] * self.radius
        )

    def in_nearer_cell(self) -> "DistanceQuestion":
        """The same question at a knot, put to the piece that ends there."""
        return replace(self, cells=range(self.cells[0] - 1, self.cells[0]), phases=None)

    def sizes(self, cell: int) -> Sizes:
        """The sizes of the fold for a sink in that cell, which are measured only once."""
        if cell not in self.measured:
            self.measured[cell] = Sizes(self.k, cell)
        return self.measured[cell]

    @property
    def first(self) -> int:
        """The lowest order that is wanted."""
        return 1 if self.lower else self.order

    @property
    def orders(self) -> range:
        """The orders that are wanted."""
        return range(self.first, self.order + 1)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names among the distance and the density."""
        return tuple(x for x in (self.distance, self.lam) if isinstance(x, str))

    def degree(self, order: int) -> int:
        """The most nodes in a diagram: each further path of a connected one shares a node."""
        return max((self.k - 1 - self.cumulant) * order + self.cumulant, 0)

    @property
    def terms(self) -> int:
        """The monomials t^i λ^m with i <= m that one piece can have, in all its orders."""
        return sum(comb(self.degree(order) + 2, 2) for order in self.orders)

    def polynomial(self, piece: Piece) -> fmpq_mpoly:
        """The piece at this radius, with the numbers put in, as a polynomial in the variables."""
        degree = max(piece, default=0)
        total = Assembly((self.distance, self.radius, self.lam), self.variables, degree)
        for m, poly in piece.items():
            scaled = (poly * perm(degree, degree - m)).coeffs()
            total.extend(((i, m - i, m), x) for i, x in enumerate(scaled))
        return total.finish(factorial(degree))

    @property
    def coefficient_bits(self) -> int:
        """About the most bits in a coefficient of an answer."""
        numbers = sum(map(scalar_bits, (self.distance, self.radius, self.lam)))
        return self.degree(self.order) * (2 * self.degree(self.order).bit_length() + numbers)

    def result_cost(self, terms: int) -> Cost:
        """The cost of results with so many terms in all, before any number is put in."""
        degree, names, bits = self.degree(self.order), len(self.variables), self.coefficient_bits
        kept = terms * 2 ** (2 - names) // (degree + 2) ** (2 - names)  # a number collapses an axis
        largest = min(terms, comb(degree + 2, 2))
        limbs = bits // 64  # a term is in two Taylor shifts, and in products as by Karatsuba
        work = terms * (TERM + limbs * (degree + 4 * isqrt(limbs)) * LIMB // 1000)
        return Cost(work, (kept + 2 * largest) * term_bytes(names, bits))
