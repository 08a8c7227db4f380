"""Rounding exact numbers to floats, and reading probabilities as floats."""

import sys
from math import nextafter
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..algebra.scalars import exactly, nearest
from ..algebra.sequences import read_floats
from ..errors import InputError

Floats: TypeAlias = NDArray[np.float64]

TINY = 1e-300
"""Below this, a float may have lost digits."""

RELATIVE_ERROR = 1e-10
"""An upper bound on what this package calls a "small relative error" of a probability."""


def in_float_range(value: float) -> bool:
    """Whether a float is finite, and far enough from 0 to have all its digits."""
    return sys.float_info.min <= abs(value) <= sys.float_info.max


def rounded(value: fmpq, towards: float) -> float:
    """`value` rounded up to a float if `towards` is inf, and down if it is -inf."""
    result = nearest(value)
    short = exactly(result) < value if towards > 0 else exactly(result) > value
    return nextafter(result, towards) if short else result


def root(square: fmpq, sign: fmpq | int = 1) -> float:
    """A square root with the sign of `sign`; the square need not be in the range of a float."""
    shift = (square.p.bit_length() - square.q.bit_length()) // 2
    size = nearest(exactly(nearest(square / fmpq(4) ** shift) ** 0.5) * fmpq(2) ** shift)
    return -size if sign < 0 else size


def read_probabilities(q: Any, argument: str = "q") -> Floats:
    """Read an argument as an array of numbers from 0 to 1. NaN passes through, as in SciPy."""
    values: Floats = read_floats(q, argument)
    if ((values < 0) | (values > 1)).any():
        raise InputError(argument, "a probability is outside [0, 1]; give one like 0.95")
    return values
