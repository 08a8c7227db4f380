"""Proven bounds on a distribution function, from moments (Chebyshev–Markov–Stieltjes).

Take any distinct nodes, one of them ξ. The polynomial of least degree that is 1 at the nodes up
to ξ, 0 at the others, and flat at all but ξ, lies above the step function of t <= ξ: Rolle's
theorem accounts for every zero of its derivative. So its mean, an exact combination of moments,
bounds P(σ <= ξ). The same holds on t >= 0 with one more node, at 0, where it need not be flat.

Floats only choose the nodes, near the Gauss–Radau nodes at which the bound is best. An error in
them costs sharpness, never truth.
"""

from collections.abc import Sequence
from math import prod

import numpy as np
from flint import fmpq, fmpq_poly
from scipy.linalg import eigvalsh_tridiagonal

from .floats import exactly, nearest, root

_GRID = 30  # nodes are rounded to 2^-30 standard deviations, to keep the fractions short


class MomentBounds:
    """What the moments of orders 0 to n say of a count that takes infinitely many values."""

    def __init__(self, moments: Sequence[fmpq]) -> None:
        self._moments = moments
        self._free = _recurrence(moments)
        self._at_zero = _recurrence(moments[1:])

    def cdf(self, x: int) -> tuple[fmpq, fmpq]:
        """Bounds on P(σ <= x), which is also P(σ < x + 1), for x >= 0."""
        return max(self._means(fmpq(x + 1), False)), min(self._means(fmpq(x), True))

    def _means(self, point: fmpq, closed: bool) -> list[fmpq]:
        """Means of polynomials: above the step of t <= point if `closed`, else below t < point."""
        means = [fmpq(int(closed))]
        for at_zero in (False, True) if point and len(self._moments) > 1 else (False,):
            nodes = _radau_nodes(*(self._at_zero if at_zero else self._free), point)
            squares = {x: fmpq_poly([-x, 1]) ** 2 for x in nodes if x > 0 or not at_zero}
            ones = prod(
                (f for x, f in squares.items() if x < point), start=fmpq_poly([0] * at_zero + [1])
            )
            zeros = prod((f for x, f in squares.items() if x > point), start=fmpq_poly([1]))
            if closed:
                ones *= fmpq_poly([-point, 1])
            else:
                zeros *= fmpq_poly([-point, 1])
            if ones.degree() > 0 and zeros.degree() > 0:
                _, inverse, _ = zeros.xgcd(ones)
                pairs = zip((inverse * zeros).coeffs(), self._moments, strict=False)
                means.append(sum((c * moment for c, moment in pairs), fmpq(0)))
        return means


def _recurrence(moments: Sequence[fmpq]) -> tuple[list[fmpq], list[fmpq]]:
    """a_i and b_(i+1) in P_(i+1) = (t - a_i) P_i - b_i P_(i-1), by Chebyshev's algorithm."""
    a, b = [], []
    # row[l] is the mean of t^(i + l) P_i.
    before, row = [fmpq(1)] + [fmpq(0)] * len(moments), list(moments)
    while len(row) >= 3:
        a.append(row[1] / row[0] - before[1] / before[0])
        weight = row[0] / before[0]
        after = [row[i] - a[-1] * row[i - 1] - weight * before[i] for i in range(2, len(row))]
        b.append(after[0] / row[0])
        before, row = row, after
    return a, b


def _radau_nodes(a: Sequence[fmpq], b: Sequence[fmpq], point: fmpq) -> list[fmpq]:
    """About the other nodes of the quadrature rule that has one at `point`."""
    if not a:
        return []
    lower, upper = fmpq(0), fmpq(1)
    for i, shift in enumerate(a):
        lower, upper = upper, (point - shift) * upper - b[i - 1] * lower
    unit = fmpq(2) ** ((b[0].p.bit_length() - b[0].q.bit_length()) // 2)
    # The last diagonal entry is chosen so that `point` is an eigenvalue of the Jacobi matrix.
    diagonal = [*a, point - b[-1] * lower / upper] if upper else a
    scaled = np.clip([nearest((x - a[0]) / unit) for x in (*diagonal, point)], -1e100, 1e100)
    beside = np.clip([root(x / unit**2) for x in b[: len(diagonal) - 1]], 0, 1e100)
    roots = eigvalsh_tridiagonal(scaled[:-1], beside)
    others = np.delete(roots, np.abs(roots - scaled[-1]).argmin())
    grid = unit / 2**_GRID
    return [((a[0] + exactly(float(x)) * unit) / grid).floor() * grid for x in others]
