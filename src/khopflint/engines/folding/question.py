"""A question at any distance, and the form of its answers at a constant density.

Let t be the distance, λ the density and r the radius. At radius 1, a moment or cumulant is
Σ_m λ^m P_m(t) / m! for t in the cell T <= t <= T + 1, with integer polynomials P_m that depend on
T. The fold and the formula for two paths compute this *piece*. At radius r the answer is then
Σ_m (λ r)^m P_m(t / r) / m!.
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
"""The polynomials P_m of one piece, by m. The degree of P_m is at most m."""

TERM = 4000
"""The nanoseconds for a number to pass through Python into FLINT; see `bench/folding.py`."""


class Phases(NamedTuple):
    """The rates in the phases before the sink arrives, and in the phases after it.

    A phase is a range of offsets, and has a rate for each cell in which nodes still arrive. With
    the sink in cell T, these are the cells 0 to T before it arrives, and 0 to T - 1 afterwards. A
    rate is a polynomial in a time that runs from 0 to 1 through the phase.
    """

    before: list[list[fmpq_poly]]
    after: list[list[fmpq_poly]]

    @property
    def rates(self) -> list[fmpq_poly]:
        """The rates of all cells and phases, in their order along the line from the source."""
        phases = self.before + self.after
        return [rates[c] for c in range(len(phases[0])) for rates in phases if c < len(rates)]


@dataclass
class DistanceQuestion:
    """The moment or cumulant of order `order`, for a sink in each of `cells`.

    If `lower` is set, all orders from 1 up to `order` are wanted. The answers list the orders of
    the cell nearest to the source, then those of the next cell, and so on. A numeric distance has
    only one cell. If `constant` is set, the density is `lam`. At a numeric distance, these fields
    may also be set:

    - `certain` is the count, if it does not depend on chance.
    - `lenses` has the rate in each lens, if the density varies, the lenses are disjoint, and the
      density is one polynomial within each lens.
    - `phases` is a function that cuts a numeric density into phases, for a plan that needs them.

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
        """A copy of this question with the order n."""
        return replace(self, order=n)

    @property
    def at_knot(self) -> bool:
        """Whether the distance is a knot, where the previous cell's piece gives the answer too.

        This is False if the density varies or the count is certain, since no piece is used then.
        """
        return (
            self.constant and self.certain is None and self.distance == self.cells[0] * self.radius
        )

    def in_nearer_cell(self) -> "DistanceQuestion":
        """A copy of this question, which must be at a knot, for the cell that ends there."""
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
        """The degree in λ at this order, which is the most nodes that a diagram can have.

        A cumulant has only connected diagrams, in which each path after the first shares a node.
        """
        return max((self.k - 1 - self.cumulant) * order + self.cumulant, 0)

    @property
    def terms(self) -> int:
        """The number of monomials t^i λ^m, i <= m, that a piece can have, summed over `orders`."""
        return sum(comb(self.degree(order) + 2, 2) for order in self.orders)

    def polynomial(self, piece: Piece) -> fmpq_mpoly:
        """The answer from a piece at radius 1, as a polynomial in `variables`.

        The radius is put in, and so are the distance and the density if they are numbers.
        """
        degree = max(piece, default=0)
        total = Assembly((self.distance, self.radius, self.lam), self.variables, degree)
        for m, poly in piece.items():
            scaled = (poly * perm(degree, degree - m)).coeffs()
            total.extend(((i, m - i, m), x) for i, x in enumerate(scaled))
        return total.finish(factorial(degree))

    @property
    def coefficient_bits(self) -> int:
        """An estimate of the bits in the longest coefficient of an answer."""
        numbers = sum(map(scalar_bits, (self.distance, self.radius, self.lam)))
        return self.degree(self.order) * (2 * self.degree(self.order).bit_length() + numbers)

    def result_cost(self, terms: int) -> Cost:
        """The cost of turning pieces into answers, if the pieces have `terms` terms in all."""
        degree, names, bits = self.degree(self.order), len(self.variables), self.coefficient_bits
        # Putting in a number for t or for λ divides the number of terms by about (degree + 2) / 2.
        kept = terms * 2 ** (2 - names) // (degree + 2) ** (2 - names)
        largest = min(terms, comb(degree + 2, 2))
        limbs = bits // 64
        # A term takes part in two Taylor shifts, and in products that cost about limbs^1.5, as by
        # Karatsuba's method.
        work = terms * (TERM + limbs * (degree + 4 * isqrt(limbs)) * LIMB // 1000)
        return Cost(work, (kept + 2 * largest) * term_bytes(names, bits))
