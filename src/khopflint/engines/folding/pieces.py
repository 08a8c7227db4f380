"""What is asked at a constant density, and the form of the answers.

Every algorithm works at radius 1. There a moment or cumulant is Σ_m λ^m P_m(t) / m! on each piece
T <= t <= T + 1, and at radius r it is Σ_m (λ r)^m P_m(t / r) / m!.
"""

from math import comb, factorial, isqrt, perm
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz_poly

from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.speeds import LIMB
from ...runtime.cost import Cost
from ..assembly import Assembly, term_bytes

Piece: TypeAlias = dict[int, fmpz_poly]
"""The P_m, by m. Their degree is at most m."""

TERM = 4000
"""The nanoseconds for a number to pass through Python into FLINT; see `bench/folding.py`."""


class Request(NamedTuple):
    """The moments or cumulants of orders `first` to n, for 1 <= first <= n.

    A plan for some pieces answers with the orders of the nearest piece, then those of the next.
    """

    cumulant: bool
    k: int
    first: int
    n: int
    distance: Scalar
    radius: fmpq
    lam: Scalar

    @property
    def orders(self) -> range:
        """Those that are wanted."""
        return range(self.first, self.n + 1)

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

    def result_cost(self, terms: int) -> Cost:
        """That of results with so many terms in all, before any number is put in."""
        degree, names = self.degree(self.n), len(self.variables)
        numbers = sum(map(scalar_bits, (self.distance, self.radius, self.lam)))
        bits = degree * (2 * degree.bit_length() + numbers)
        kept = terms * 2 ** (2 - names) // (degree + 2) ** (2 - names)  # a number collapses an axis
        largest = min(terms, comb(degree + 2, 2))
        limbs = bits // 64  # a term is in two Taylor shifts, and in products as by Karatsuba
        work = terms * (TERM + limbs * (degree + 4 * isqrt(limbs)) * LIMB // 1000)
        return Cost(work, (kept + 2 * largest) * term_bytes(names, bits))
