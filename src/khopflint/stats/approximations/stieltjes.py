"""Proven bounds on a distribution function, from moments (Chebyshev–Markov–Stieltjes).

In this file a node is an interpolation point, and not a node of the graph.

Take any distinct nodes, one of them ξ. The polynomial of least degree that is 1 at the nodes up
to ξ, 0 at the others, and flat at all but ξ, lies above the step function of t <= ξ: Rolle's
theorem accounts for every zero of its derivative. So its mean, an exact combination of moments,
bounds P(σ <= ξ). The same holds on t >= 0 with one more node, at 0, where it need not be flat.

Floats only choose the nodes, near the Gauss–Radau nodes at which the bound is best. An error in
them costs sharpness, never truth.
"""

from collections.abc import Callable, Sequence
from math import inf, nan, prod
from operator import mul
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz
from scipy.linalg import eigvalsh_tridiagonal

from ...algebra.scalars import exactly, nearest
from ...runtime.progress import Progress, counter, ignore, reporting
from ...runtime.settings import Runtime
from ..counts import Counts, distinct, floor
from ..floats import root, rounded

_GRID = 30  # nodes are rounded to about 2^-30 standard deviations, to keep the fractions short


def bounds_at(
    points: Counts,
    upper: bool,
    moments: Sequence[fmpq],
    support: tuple[int, int | float],
    runtime: Runtime,
) -> tuple[Any, Any]:
    """(low, high) for P(σ <= x), or for P(σ > x) if `upper`, at each point; rounded outward."""
    first, last = support
    counts, places = distinct(floor(points))
    inner = {x for x in counts if first <= x < last}
    pairs = {x: (nan if x != x else float((x >= last) != upper),) * 2 for x in set(counts) - inner}
    if inner:
        with reporting(runtime.progress, "the bounds") as report:
            known = MomentBounds(moments, len(inner), report)
            for x in inner:
                low, high = known.cdf(x)
                if upper:
                    low, high = 1 - high, 1 - low
                pairs[x] = rounded(low, -inf), rounded(high, inf)
    low_ends, high_ends = np.reshape([pairs[x] for x in counts], (-1, 2))[places].T
    return low_ends.reshape(points.shape)[()], high_ends.reshape(points.shape)[()]


class MomentBounds:
    """Bounds on the law of a count that is not certain, from its moments of orders 0 to n.

    At a high order the bounds take long. So they are computed in small steps, each of which is
    reported and can be interrupted. `points` is the number of calls of `cdf` that the progress
    report is to expect.
    """

    def __init__(self, moments: Sequence[fmpq], points: int = 1, report: Progress = ignore) -> None:
        self._size = len(moments)
        self._tick = counter(self._size * (1 + points), report)
        common = fmpq_poly(list(moments))  # over one denominator
        self._numerators, self._denominator = common.numer().coeffs(), common.denom()
        self._free = _recurrence(moments, self._tick)
        self._at_zero = _recurrence(moments[1:], self._tick)

    def cdf(self, x: int) -> tuple[fmpq, fmpq]:
        """Bounds on P(σ <= x), which is also P(σ < x + 1), for x >= 0."""
        return max(self._means(fmpq(x + 1), False)), min(self._means(fmpq(x), True))

    def _means(self, point: fmpq, closed: bool) -> list[fmpq]:
        """Upper bounds on P(σ <= point) if `closed`, and otherwise lower bounds on P(σ < point).

        Each is the mean of a polynomial that lies above, or below, the step function of that event.
        """
        means = [fmpq(int(closed))]
        for at_zero in (False, True) if point and self._size > 1 else (False,):
            nodes = _radau_nodes(*(self._at_zero if at_zero else self._free), point)
            # The multiplicity of a node is 2 where the polynomial is flat.
            orders = {x: 2 for x in nodes if x > 0 or not at_zero} | {point: 1}
            orders |= {fmpq(0): 1} if at_zero else {}
            ones = [x for x in orders if x < point or (closed and x == point)]
            zeros = [x for x in orders if x not in ones]
            if len(ones) <= len(zeros):
                means.append(self._interpolant_mean(orders, ones))
            else:  # 1 minus the polynomial is a sum over fewer nodes
                means.append(1 - self._interpolant_mean(orders, zeros))
        return means

    def _interpolant_mean(self, orders: dict[fmpq, int], ones: list[fmpq]) -> fmpq:
        """The mean of Hermite's polynomial that is 1 at the nodes `ones`, and 0 at the others.

        `orders` maps every node to its multiplicity.
        """
        whole = prod((fmpq_poly([-x, 1]) ** m for x, m in orders.items()), start=fmpq_poly([1]))
        total = fmpq(0)
        for x in ones:
            basis = whole // fmpq_poly([-x, 1]) ** orders[x]
            value = basis(x)
            if orders[x] == 2:
                slope = basis.derivative()(x) / value
                basis *= fmpq_poly([1 + slope * x, -slope])
            mean = sum(map(mul, basis.numer().coeffs(), self._numerators), fmpz(0))
            total += fmpq(mean, basis.denom()) / value
            self._tick()
        return total / self._denominator


def _recurrence(moments: Sequence[fmpq], tick: Callable[[], None]) -> tuple[list[fmpq], list[fmpq]]:
    """The recurrence of the monic orthogonal polynomials P_i, by Chebyshev's algorithm.

    The two lists hold a_i and b_(i+1) in P_(i+1) = (t - a_i) P_i - b_i P_(i-1). They end early,
    with b = 0, if the count takes too few distinct values, as it may with a fixed number of relays.
    """
    a, b = [], []
    # row[l] is the mean of t^(i + l) P_i.
    before, row = [fmpq(1)] + [fmpq(0)] * len(moments), list(moments)
    while len(row) >= 3 and row[0]:
        a.append(row[1] / row[0] - before[1] / before[0])
        weight = row[0] / before[0]
        after = [row[i] - a[-1] * row[i - 1] - weight * before[i] for i in range(2, len(row))]
        b.append(after[0] / row[0])
        before, row = row, after
        tick()
    return a, b


def _radau_nodes(a: Sequence[fmpq], b: Sequence[fmpq], point: fmpq) -> list[fmpq]:
    """Approximations to the other nodes of the Gauss–Radau rule that has a node at `point`.

    `a` and `b` come from `_recurrence`.
    """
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
    return [((a[0] + exactly(float(x)) * unit) / grid).round() * grid for x in others]
