"""Samples of the count: seeds, blocks and threads around the compiled graphs."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from math import prod
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..algebra.scalars import is_sequence, read_integer, read_sequence
from ..errors import InputError, ResourceLimitError, show
from ..memory import size_text
from ..runtime.budget import Cost, share_out
from ..runtime.progress import reporting
from ..runtime.settings import Runtime
from ..runtime.threads import DONE, STOP, WHOLE, Meter, new_meter, run_threads
from .floats import Floats, nearest
from .graphs import Graphs
from .line import Line

Seed: TypeAlias = (
    int
    | np.random.Generator
    | np.random.RandomState
    | np.random.SeedSequence
    | np.integer[Any]
    | None
)

# Each block of about this many nodes has its own random stream, whichever thread draws it.
_BLOCK_NODES = 1 << 17
_NODE_BYTES = 48
_MAX_AXES = 30


def read_generator(random_state: Any) -> np.random.Generator:
    """A generator as SciPy takes it, except that None leaves NumPy's global state alone."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=5))
    if not isinstance(random_state, (np.random.Generator, np.random.SeedSequence, type(None))):
        try:
            random_state = read_integer(random_state, "random_state", 0)
        except InputError:
            raise InputError(
                "random_state",
                f"{show(random_state)} is not a seed; give a whole number that is 0 or more,"
                " or a NumPy generator",
            ) from None
    return np.random.default_rng(random_state)


def read_shape(size: object) -> tuple[int, ...]:
    """The `size` of a sample: None for one value, a number, or a shape."""
    if size is None:
        return ()
    sizes = read_sequence(size, "size", _MAX_AXES) if is_sequence(size) else [size]
    return tuple(read_integer(x, "size", 0, 2**60) for x in sizes)


def sample_counts(
    line: Line, ends: Sequence[fmpq], shape: tuple[int, ...], random_state: Seed, runtime: Runtime
) -> NDArray[Any]:
    """The counts to each of `ends`, along the last axis; none of those is beyond the line's."""
    size, entropy = prod(shape), read_generator(random_state).integers(2**32, size=4).tolist()
    reachable = min(line.distance, line.k * line.radius)  # no path has a node beyond
    nodes = int((line.density_bound() * reachable).ceil()) * (line.k > 1)
    block = _BLOCK_NODES // (nodes + 4) + 1
    blocks = -(-size // block)
    work = size * (nodes + 4) * (12 + line.k)
    bits = (line.k - 1) * (nodes.bit_length() + 1)  # of a count that may need limbs
    graph = nodes * (_NODE_BYTES + (bits > 63) * (bits // 4 + 8)) + (1 << 17)
    cost = Cost(work, 0, batches=blocks, residues=8 * size * len(ends), workspace=graph)
    share = share_out(cost, Runtime(runtime.threads, max_memory=runtime.max_memory))
    if (limit := share.exceeded()) is not None:
        raise ResourceLimitError(
            f"these samples need about {size_text(share.bytes)} of memory, and the limit is"
            f" {size_text(limit)}; ask for a lower size or density"
        )
    counts = np.zeros((size, len(ends)), np.int64)
    large: dict[int, list[int]] = {}
    limits = np.array([nearest(min(end / line.radius, fmpq(line.k + 2))) for end in ends])

    def draw(first: int, meter: Meter) -> None:
        graphs = _graphs(line, reachable, meter)
        for index in range(first, blocks, share.running):
            graphs.seed(np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=[index])))
            rows, row = counts[index * block : (index + 1) * block], 0
            while (row := graphs.fill(limits, rows, row)) < len(rows) and not meter[STOP]:
                large[index * block + row] = graphs.count_large(limits)
                row += 1
            if meter[STOP]:
                return
            meter[DONE] = WHOLE * (index + 1) // blocks

    if line.k == 1:
        counts[:] = [end <= line.radius for end in ends]
    elif nodes and size and len(ends):
        tasks = [partial(draw, first) for first in range(share.running)]
        with reporting(runtime.progress, "simulating") as report:
            threads = min(share.threads, share.running)
            with closing(run_threads(tasks, threads, lambda x: report(x / len(tasks)))) as done:
                list(done)
    result = counts.astype(object) if any(max(row) >> 63 for row in large.values()) else counts
    for row, values in large.items():
        result[row] = values
    return result.reshape(*shape, len(ends))


def sample_graph(line: Line, random_state: Seed) -> Floats:
    """The positions of the nodes of one graph, in radii."""
    if not line.density_bound() * line.distance:
        return np.empty(0)
    graphs = _graphs(line, line.distance, new_meter())
    graphs.seed(read_generator(random_state))
    graphs.fill(np.zeros(1), np.zeros((1, 1), np.int64), 0)
    return graphs.positions()


def _graphs(line: Line, length: fmpq, meter: Meter) -> Graphs:
    bound = line.density_bound()
    shape = line.stretches
    if len(line.polynomial) > 1:
        shape = tuple(x * length**i for i, x in enumerate(line.polynomial))
    chances = np.array([nearest(x / bound) for x in shape], dtype=float)
    rate = min(max(nearest(bound * line.radius), 1e-300), 1e300)
    return Graphs(line.k, nearest(length / line.radius), rate, chances, bool(line.stretches), meter)
