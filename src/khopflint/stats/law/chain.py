"""The law of the count at constant rates, from the Markov chain of (Z_1, ..., Z_d).

There are d = k - 1 disjoint lenses, whose nodes are visited in the order of their lens coordinate.
Z_j is the number of paths from the source through lenses 1 to j among the nodes visited so far, and
Z_0 = 1. A node of lens j adds Z_(j-1) to Z_j, and at the end the count σ is Z_d.

The number M of nodes in all lenses is Poisson. Each node is an independent step, which picks a lens
in proportion to that lens's mean number of nodes. So

    P(σ = x) = Σ_m P(M = m) P(Z_d = x after m steps).

Every operation is a sum of positive terms.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra.scalars import exactly
from ...machine import memory
from ...runtime.progress import Progress
from ..floats import Floats
from .node_counts import ADVICE, node_row
from .rows import add_rows, sum_rows, trim_rows

DROPPED = 1e-13
"""The most probability that a law leaves out."""

# A move takes one row to its successor for one choice of lens. Besides two copies of its state, it
# needs this many 8-byte words, for its indices and for sorting them.
_MOVE_WORDS = 14


class _Rows(NamedTuple):
    """The law of the chain, as one row of probabilities for each value of (Z_0, ..., Z_(d-1)).

    Row i is the `lengths[i]` entries of `values` from `offsets[i]` on. Its entry x is the
    probability that (Z_0, ..., Z_(d-1)) is `states[i]` and Z_d is `starts[i]` + x.
    """

    states: NDArray[np.int64]
    starts: NDArray[np.int64]
    offsets: NDArray[np.int64]
    lengths: NDArray[np.int64]
    values: Floats

    def size(self) -> int:
        """The number of bytes in all the arrays."""
        return sum(array.nbytes for array in self)


def chain_law(masses: Sequence[float], limit: int | None, report: Progress) -> tuple[Floats, float]:
    """P(σ = 0), P(σ = 1), ..., and the probability that was dropped, at most `DROPPED`.

    `masses` has the mean number of nodes in each lens. The rows grow from step to step, and may
    take up to `limit` bytes.
    """
    picks = np.array(masses) / sum(masses)
    first, weights = node_row(exactly(sum(masses)))
    weights = np.concatenate([np.zeros(first), weights])
    at_least = np.cumsum(weights[::-1])[::-1]  # entry m is P(M >= m)
    steps = int(np.argmax(at_least < DROPPED / 2))
    dropped, law = float(at_least[steps]), weights[:1]
    zero = np.zeros(1, np.int64)
    rows = _Rows(np.eye(1, len(masses), dtype=np.int64), zero, zero, zero + 1, np.ones(1))
    for step in range(1, steps):
        with memory.capped(limit, rows.size):
            states, starts, offsets, lengths, values = _advance(rows, picks)
        # What is dropped now is missed only if the chain gets this far. Each step may use an
        # equal part of what is left to drop.
        allowance = (DROPPED - dropped) / (steps - step + 1) / at_least[step]
        threshold = allowance / len(values)
        dropped += at_least[step] * trim_rows(values, offsets, lengths, starts, threshold)
        kept = lengths > 0
        rows = _Rows(states[kept], starts[kept], offsets[kept], lengths[kept], values)
        if not kept.any():
            break
        total, errors = np.zeros((2, max((rows.starts + rows.lengths).max(), len(law))))
        sum_rows(total, errors, rows.starts, values, rows.offsets, rows.lengths)
        law = np.pad(law, (0, len(total) - len(law))) + weights[step] * total
        report((step / steps) ** 2)
    return law, float(dropped)


def _advance(rows: _Rows, picks: Floats) -> _Rows:
    """The law of the chain after one more step, which picks lens j + 1 with probability picks[j].

    A node of lens j + 1 changes nothing while Z_j is 0, so all such lenses together are one move.
    """
    d = len(picks)
    moves = 8 * (int(np.count_nonzero(rows.states)) + len(rows.states)) * (2 * d + _MOVE_WORDS)
    memory.require(moves, "the true law", ADVICE)
    origin, lens = rows.states.nonzero()
    idle = (rows.states == 0) @ picks
    (waiting,) = idle.nonzero()
    sources = np.concatenate([origin, waiting])
    factors = np.concatenate([picks[lens], idle[waiting]])
    moved = np.column_stack([rows.states, rows.starts])[sources]
    moved[np.arange(len(origin)), lens + 1] += rows.states[origin, lens]
    starts, lengths = moved[:, d], rows.lengths[sources]
    _, example, row = np.unique(_keys(moved[:, :d]), return_index=True, return_inverse=True)
    low, high = starts[example], starts[example]
    np.minimum.at(low, row, starts)
    np.maximum.at(high, row, starts + lengths)
    offsets = np.cumsum(high - low) - (high - low)
    entries = int((high - low).sum())
    memory.require(moves + 8 * entries, "the true law", ADVICE)
    values = np.zeros(entries)
    targets = (offsets - low)[row] + starts
    add_rows(values, targets, factors, rows.values, rows.offsets[sources], lengths)
    return _Rows(moved[example, :d], low, offsets, high - low, values)


def _keys(states: NDArray[np.int64]) -> NDArray[np.int64]:
    """An integer key for each state. Two keys are equal just if their states are equal."""
    keys = np.zeros(len(states), np.int64)
    for column in states.T:
        base = int(column.max()) + 1
        if (int(keys.max()) + 1) * base >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    return keys
