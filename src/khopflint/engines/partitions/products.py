"""Joint cumulants of powers, from joint cumulants of first powers."""

from collections.abc import Sequence
from itertools import product

from flint import fmpq_mpoly

from ...algebra.rings import move
from .sweep import Composition


class PowerCumulants:
    """κ(Z(s_1)^q_1, ..., Z(s_l)^q_l) on s_1 <= ... <= s_l, for one process Z.

    `plain[l - 1]` is the case of l first powers. Like the results, it has a variable for each
    argument and then the parameters.
    """

    def __init__(self, plain: Sequence[fmpq_mpoly]) -> None:
        self._parameters = plain[0].context().nvars() - 1
        self._known = {(1,) * count: poly for count, poly in enumerate(plain, 1)}

    def of(self, powers: Composition) -> fmpq_mpoly:
        """The cumulant for these powers."""
        if powers not in self._known:
            self._known[powers] = self._split_one_factor(powers)
        return self._known[powers]

    def _split_one_factor(self, powers: Composition) -> fmpq_mpoly:
        """κ(R, XY) = κ(R, X, Y) + Σ κ(A, X) κ(B, Y), over the splits of R into A and B."""
        count, at = len(powers), powers.index(max(powers))
        others = [(i, q) for i, q in enumerate(powers) if i != at]
        x, y = (at, powers[at] - 1), (at, 1)
        total = self._placed([*others, x, y], count)
        for sides in product((False, True), repeat=len(others)):
            a = [argument for argument, side in zip(others, sides, strict=True) if side]
            b = [argument for argument, side in zip(others, sides, strict=True) if not side]
            total = total + self._placed([*a, x], count) * self._placed([*b, y], count)
        return total

    def _placed(self, arguments: list[tuple[int, int]], count: int) -> fmpq_mpoly:
        """The cumulant of arguments (i, q), each Z(s_i)^q, in the ring of `count` arguments."""
        places, powers = zip(*sorted(arguments), strict=True)
        size = count + self._parameters
        return move(self.of(powers), [*places, *range(count, size)], size)
