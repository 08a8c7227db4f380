"""Constant rates as integers times a few variables, which is what the kernels take."""

from collections.abc import Sequence
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq

from ...algebra.scalars import Scalar
from ..question import Rate


class Weights(NamedTuple):
    """The rate of lens j is `weights[j] * units[axis_of[j]]`; all numbers share one unit."""

    weights: tuple[int, ...]
    axis_of: tuple[int, ...]
    units: tuple[Scalar, ...]


def split_rates(rates: Sequence[Rate]) -> Weights:
    """Split constant rates."""
    values = [rate[0] for rate in rates]
    if values.count(values[0]) == len(values):
        return Weights((1,) * len(values), (0,) * len(values), (values[0],))
    integers, unit = over_one_unit([x for x in values if not isinstance(x, str)])
    rest = iter(integers)
    by_lens = [x if isinstance(x, str) else unit for x in values]
    units = tuple(dict.fromkeys(by_lens))
    weights = tuple(1 if isinstance(x, str) else next(rest) for x in values)
    return Weights(weights, tuple(map(units.index, by_lens)), units)


def over_one_unit(values: Sequence[fmpq]) -> tuple[list[int], fmpq]:
    """Coprime integers, and the unit that turns them into `values`."""
    unit = fmpq(gcd(*(int(x.p) for x in values)) or 1, lcm(*(int(x.q) for x in values)))
    return [int((x / unit).p) for x in values], unit
