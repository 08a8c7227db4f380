"""Constant rates, written as integers times a few common units, which is what the kernels take.

The integer of a lens is called its *weight* here; it has nothing to do with the weight of a state.
A *unit* is a name or a fraction. The kernels treat each unit as a variable, and give it an *axis*
in their arrays of coefficients.
"""

from collections.abc import Sequence
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq

from ...algebra.scalars import Scalar
from ..question import Rate


class Weights(NamedTuple):
    """The rate of lens j is `weights[j] * units[axis_of[j]]`. All numeric rates share one unit."""

    weights: tuple[int, ...]
    axis_of: tuple[int, ...]
    units: tuple[Scalar, ...]


def proportional(rates: Sequence[Rate]) -> bool:
    """Whether constant rates have a single unit: they are all numbers, or all the same name."""
    return rates.count(rates[0]) == len(rates) or not any(isinstance(x, str) for (x,) in rates)


def split_rates(rates: Sequence[Rate]) -> Weights:
    """The weights and units of constant rates. A named rate is its own unit, with the weight 1."""
    if rates.count(rates[0]) == len(rates):
        return Weights((1,) * len(rates), (0,) * len(rates), rates[0])
    values = [rate[0] for rate in rates]
    integers, unit = over_one_unit([x for x in values if not isinstance(x, str)])
    rest = iter(integers)
    by_lens = [x if isinstance(x, str) else unit for x in values]
    units = tuple(dict.fromkeys(by_lens))
    weights = tuple(1 if isinstance(x, str) else next(rest) for x in values)
    return Weights(weights, tuple(map(units.index, by_lens)), units)


def over_one_unit(values: Sequence[fmpq]) -> tuple[list[int], fmpq]:
    """Integers with no common factor, and the fraction whose products with them are `values`."""
    unit = fmpq(gcd(*(int(x.p) for x in values)) or 1, lcm(*(int(x.q) for x in values)))
    return [int((x / unit).p) for x in values], unit
