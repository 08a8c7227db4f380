"""Joint cumulants of powers, from joint cumulants of first powers. For arguments R,

κ(R, XY) = κ(R, X, Y) + Σ κ(A, X) κ(B, Y),    summed over the splits of R into A and B.
"""

from collections.abc import Sequence
from itertools import product
from math import comb
from typing import TypeAlias

from .sweep import Composition, first_positions
from .terms import Terms

_Arguments: TypeAlias = list[tuple[int, int]]
"""Pairs (position, q), each for the argument Z(s)^q with s in that position."""


class PowerCumulants:
    """κ(Z(s_1)^q_1, ..., Z(s_l)^q_l) on s_1 <= ... <= s_l, for one process Z.

    `plain[l - 1]` is the case of l first powers. An argument has q positions, with its s in the
    first. A cumulant of order m = q_1 + ... + q_l is scaled by (m * slope)! and by some m-th power.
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
        """Let go of all cumulants; no more can be asked for."""
        self._known.clear()

    def _split_one_factor(self, powers: Composition) -> Terms:
        """The formula above, with XY the highest power and Y one of its factors."""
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

    def _placed(self, arguments: _Arguments, weight: int) -> Terms:
        """That many times the cumulant of these arguments."""
        arguments.sort()
        source, placed = self.of(tuple(q for _, q in arguments)), Terms(self._positions)
        placed.add_moved(source, weight, [position for position, q in arguments for _ in range(q)])
        return placed
