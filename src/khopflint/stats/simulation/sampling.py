"""Drawing samples of the count: the seeds, and the threads that run the compiled `Graphs`.

A sample is drawn in *blocks* of consecutive graphs. Each block has its own random stream, so a seed
gives the same graphs for any number of threads.
"""

from collections.abc import Sequence
from contextlib import closing, nullcontext
from functools import partial
from math import prod
from typing import Any, Literal, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ...algebra.scalars import nearest, read_integer
from ...algebra.sequences import is_sequence, read_sequence
from ...errors import InputError, show
from ...exact.line import Line
from ...machine import memory
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost, refusal_of, share_out
from ...runtime.progress import Progress, reporting
from ...runtime.settings import Runtime
from ...runtime.threads import run_threads
from ..floats import Floats
from .graphs import Graphs
from .relays import proposed_nodes, relays_up_to

Seed: TypeAlias = (
    int
    | np.random.Generator
    | np.random.RandomState
    | np.random.SeedSequence
    | np.integer[Any]
    | None
)

Outcome: TypeAlias = Literal["paths", "route", "route at most"]
"""What is recorded for each graph.

"paths" is the count. "route" is 1 if there is a route of k hops, and "route at most" is 1 if there
is a route of k hops or fewer; otherwise they are 0.
"""

MAX_SIZE = 2**60
FEWEST_GRAPHS = 200  # the least size of a sample, unless the caller gives a size

_BLOCK_NODES = 1 << 17  # about the number of nodes in all graphs of one block
_NODE_BYTES = 48
# Counts past 63 bits are Python objects. These are the overheads of one graph's list of counts, and
# of each integer in it.
_ROW_BYTES, _INTEGER_BYTES = 200, 48
_MAX_AXES = 30
_ADVICE = "ask for a lower size or density"


def read_generator(random_state: Any) -> np.random.Generator:
    """Read `random_state` as SciPy does, except that None leaves NumPy's global state alone."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=5))
    if not isinstance(random_state, (np.random.Generator, np.random.SeedSequence, type(None))):
        try:
            random_state = read_integer(random_state, "random_state", 0)
        except InputError:
            raise InputError(
                "random_state",
                f"{show(random_state)} is not a seed; give a whole number that is 0 or more,"
                " or in Python a NumPy generator",
            ) from None
    return np.random.default_rng(random_state)


def read_entropy(random_state: Seed) -> list[int]:
    """Draw the four numbers that seed all graphs of a sample, whatever its size and `Outcome`."""
    return list(read_generator(random_state).integers(2**32, size=4).tolist())


def read_size(size: object) -> int | None:
    """The number of graphs for an estimate; None leaves it to `size_within`."""
    return None if size is None else read_integer(size, "size", 1, MAX_SIZE)


def size_within(seconds: float, work: int, most: int) -> int:
    """A round number of graphs that take about `seconds`, at `work` nanoseconds for each.

    The number is kept between `FEWEST_GRAPHS` and `most`.
    """
    size = min(max(int(seconds * 10**9) // work, FEWEST_GRAPHS), most)
    return round(size, 1 - len(str(size)))


def read_shape(size: object) -> tuple[int, ...]:
    """The `size` of a sample: None for one value, a number, or a shape."""
    if size is None:
        return ()
    sizes = read_sequence(size, "size", _MAX_AXES) if is_sequence(size) else [size]
    return tuple(read_integer(x, "size", 0, MAX_SIZE) for x in sizes)


def graph_work(line: Line, outcome: Outcome = "paths") -> int:
    """An estimate of the nanoseconds that it takes to draw one graph and find its outcome."""
    nodes = proposed_nodes(line, _reachable(line))
    # A count is about crowd^(k - 1), where `crowd` is the number of nodes in one radius. Past 63
    # bits it is computed in limbs of 32 bits, which is slower.
    crowd = nodes // max(line.cell, 1)
    limbs = _count_bits(line, nodes) // 32 if (line.k - 1) * crowd.bit_length() > 63 else 0
    counting = line.k * (1 + 2 * limbs) if outcome == "paths" else 0
    return (nodes + 4) * (12 + counting) + 4 * len(line.spans)


def sample_counts(
    line: Line,
    ends: Sequence[fmpq],
    shape: tuple[int, ...],
    entropy: list[int],
    runtime: Runtime,
    outcome: Outcome = "paths",
    report: Progress | None = None,
) -> NDArray[Any]:
    """The outcomes of an array of random graphs, with a last axis for the sinks at `ends`.

    No end may be beyond the distance of the line. The progress goes to `report` if that is given,
    and otherwise to a new progress bar.
    """
    size = prod(shape)
    nodes = proposed_nodes(line, _reachable(line)) * (line.k > 1)
    block = _BLOCK_NODES // (nodes + 4) + 1
    blocks = -(-size // block)
    work, bits = size * graph_work(line, outcome), _count_bits(line, nodes) * (outcome == "paths")
    graph = nodes * (_NODE_BYTES + (bits > 63) * (bits // 4 + 8)) + (1 << 17)
    cost = Cost(work, 0, batches=blocks, residues=8 * size * len(ends), workspace=graph)
    local = Runtime(runtime.threads, max_memory=runtime.max_memory)
    if refusal := refusal_of(cost, local, "these samples", _ADVICE):
        raise refusal
    share = share_out(cost, local)
    held = cost.peak(share.running)
    counts = np.zeros((size, len(ends)), np.int64)
    large: dict[int, list[int]] = {}
    limits = np.array([nearest(min(end / line.radius, fmpq(line.k + 2))) for end in ends])

    row_bytes = _ROW_BYTES + len(ends) * (_INTEGER_BYTES + bits // 7)

    def draw(first: int, monitor: Monitor) -> None:
        graphs = Graphs(line.k, relays, nodes, monitor, outcome)
        for index in range(first, blocks, share.running):
            graphs.seed(np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=[index])))
            rows, row = counts[index * block : (index + 1) * block], 0
            while (row := graphs.fill(limits, rows, row)) < len(rows) and not monitor.is_cancelled:
                memory.require(row_bytes, "these samples", _ADVICE)
                large[index * block + row] = graphs.count_large(limits)
                row += 1
            if monitor.is_cancelled:
                return
            monitor.done = (index + 1) / blocks

    with memory.capped(runtime.max_memory, lambda: held + len(large) * row_bytes):
        if line.k == 1 or (outcome == "route at most" and not nodes):
            counts[:] = [end <= line.radius for end in ends]
        elif nodes and size and len(ends):
            relays = relays_up_to(line, _reachable(line))
            tasks = [partial(draw, first) for first in range(share.running)]
            bar = nullcontext(report) if report else reporting(runtime.progress, "simulating")
            with bar as show_done:
                threads = min(share.threads, share.running)
                running = run_threads(tasks, threads, lambda x: show_done(x / len(tasks)))
                with closing(running) as done:
                    list(done)
        return _merged(counts, large).reshape(*shape, len(ends))


def sample_graph(line: Line, random_state: Seed) -> Floats:
    """The positions of the nodes of one graph, in radii."""
    if not (nodes := proposed_nodes(line, line.distance)):
        return np.empty(0)
    graphs = Graphs(line.k, relays_up_to(line, line.distance), nodes, Monitor(), "paths")
    graphs.seed(read_generator(random_state))
    graphs.fill(np.zeros(1), np.zeros((1, 1), np.int64), 0)
    return graphs.positions()


def _reachable(line: Line) -> fmpq:
    """The position beyond which no path has a node."""
    return min(line.distance, line.k * line.radius)


def _count_bits(line: Line, nodes: int) -> int:
    """An upper bound on the bits of a count, in a graph with up to twice `nodes` nodes."""
    return (line.k - 1) * (nodes.bit_length() + 1)


def _merged(counts: NDArray[Any], large: dict[int, list[int]]) -> NDArray[Any]:
    """`counts` with the rows in `large` filled in; as Python integers if any needs over 63 bits."""
    if any(max(row) >> 63 for row in large.values()):
        memory.require(counts.size * _INTEGER_BYTES, "these samples", _ADVICE)
        counts = counts.astype(object)
    for row, values in large.items():
        counts[row] = values
    return counts
