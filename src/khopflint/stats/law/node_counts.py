"""The law of the number of nodes in a stretch of the line: Poisson, or binomial for N nodes.

The probabilities P(x) of x nodes in the stretch satisfy

    P(x) / P(x - 1) = mean / x                                (Poisson),
    P(x) / P(x - 1) = (N - x + 1) / x · mean / (N - mean)     (binomial).

These ratios are multiplied outward from the mode, which avoids the cancellation in
x log(mean) - log(x!). So every probability has a small relative error.
"""

import numpy as np
from flint import fmpq

from ...algebra.conversion import cumulant_list
from ...algebra.scalars import exactly, nearest
from ...machine import memory
from ..floats import Floats

ADVICE = "lower the density"

_ROW_BYTES = 128  # for each step away from the mode, since six arrays are held at once


def node_row(mean: fmpq, nodes: int | None = None) -> tuple[int, Floats]:
    """The least number of nodes that is kept, and the probabilities from that number on.

    The law is Poisson if `nodes` is None. Otherwise it is binomial, and `mean` must be below
    `nodes`. By Bennett's inequality, the values that are left out have a probability below 1e-320.
    """
    mode, variance = int(mean.floor()), node_cumulants(mean, nodes, 2)[2]
    reach = int(40 * nearest(variance) ** 0.5) + 200
    memory.require(_ROW_BYTES * reach, "the true law", ADVICE)
    last = mode + reach if nodes is None else min(mode + reach, nodes + 1)
    above, below = np.arange(mode + 1, last), np.arange(mode, max(mode - reach, 0), -1)
    rate = min(mean if nodes is None else mean / (nodes - mean), fmpq(2) ** 1000)
    extended = np.longdouble(nearest(rate)) + nearest(rate - exactly(nearest(rate)))
    up, down = (extended if nodes is None else extended * (nodes - x + 1) for x in (above, below))
    weights = np.concatenate([np.cumprod(below / down)[::-1], [1], np.cumprod(up / above)])
    return mode - len(below), (weights / weights.sum()).astype(np.float64)


def node_cumulants(mean: fmpq, nodes: int | None, n: int) -> list[fmpq]:
    """The cumulants of orders 0 to n of the Poisson law, or of the binomial if `nodes` is given."""
    if nodes is None:
        return [fmpq(0)] + [mean] * n
    return [fmpq(0)] + [nodes * x for x in cumulant_list([mean / nodes] * n)]
