"""Joint cumulants of powers, from joint cumulants of first powers.

For random variables X and Y, and a list R of further arguments,

    κ(R, XY) = κ(R, X, Y) + Σ κ(A, X) κ(B, Y),

where the sum is over the splits of R into two lists A and B.
"""

from collections.abc import Sequence
from itertools import product
from math import comb
from typing import TypeAlias

from .sweep import Composition, first_positions
from .terms import Terms

_Arguments: TypeAlias = list[tuple[int, int]]
"""A pair (position, q) for each argument Z(s)^q, where s is the variable in that position."""


class PowerCumulants:
    """The cumulants κ(Z(s_1)^q_1, ..., Z(s_l)^q_l) on s_1 <= ... <= s_l, for one process Z.

    `plain[l - 1]` is the cumulant of l first powers. An argument Z(s)^q takes up q consecutive
    positions of the `Terms`, and the first of them holds the exponent of s.

    The coefficients are integers, because a cumulant of order m = q_1 + ... + q_l is scaled by
    (m * slope)! and by the m-th power of a fixed integer. `slope` bounds the degree that one path
    adds. The m-th power needs no attention here, as the orders add up to m in every product.
    """

    def __init__(self, plain: Sequence[Terms], slope: int) -> None:
        self._positions, self._slope = plain[0].positions, slope
        self._known = {(1,) * count: terms for count, terms in enumerate(plain, 1)}

    def of(self, powers: Composition) -> Terms:
        """The cumulant for these powers."""
        if powers not in self._known:
            self._known[powers] = self._split_one_factor(powers)
        return self._known[powers]

    def forget(self) -> None:
        """Free all stored cumulants. After this, `of` must not be called."""
        self._known.clear()

    def _split_one_factor(self, powers: Composition) -> Terms:
        """Apply the module's formula to the highest power Z^q, with X = Z^(q-1) and Y = Z."""
        others, order = list(zip(first_positions(powers), powers, strict=True)), sum(powers)
        position, power = others.pop(powers.index(max(powers)))
        x, y = (position, power - 1), (position, 1)
        total = self._placed([*others, x, y], 1)
        for sides in product((False, True), repeat=len(others)):
            a = [argument for argument, side in zip(others, sides, strict=True) if side]
            b = [argument for argument, side in zip(others, sides, strict=True) if not side]
            rescaling = comb(order * self._slope, (1 + sum(q for _, q in b)) * self._slope)
            total.add_times(self._placed([*b, y], rescaling), self._placed([*a, x], 1))
        total.settle()
        return total

    def _placed(self, arguments: _Arguments, factor: int) -> Terms:
        """`factor` times the cumulant of `arguments`, with each variable in its given position."""
        arguments.sort()
        source, placed = self.of(tuple(q for _, q in arguments)), Terms(self._positions)
        placed.add_moved(source, factor, [position for position, q in arguments for _ in range(q)])
        return placed
