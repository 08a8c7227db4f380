"""The values along one curve: exact ones with their band, and simulated points."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra.scalars import nearest, read_choice, read_integer
from ...errors import InputError, ResourceLimitError
from ...exact.arguments import MAX_ORDER
from ...exact.line import Line
from ...runtime.progress import Progress, counter, portion, reporting
from ...runtime.settings import Runtime
from ..arguments import Default, read_flag, read_least
from ..floats import Floats, root
from ..shared_work import SharedWork
from ..simulation.intervals import proportion
from ..simulation.sample_statistics import measure
from ..simulation.sampling import (
    MAX_SIZE,
    Outcome,
    graph_work,
    read_entropy,
    sample_counts,
    size_within,
)
from ..summary import Summary
from .estimates import Point, measured_point

QUANTITIES = ("connection", "outage", "tail", "mean", "cumulant")
DEFAULT_SIZE = Default(10_000)

_POINTS, _TAIL_POINTS = 120, 40  # of a curve by default; each of a tail's may need a sample
_MARKS = 15  # simulated points on an exact curve
_EXPECTED_OUTAGES = 5  # in a sample that is worth drawing beside the exact outage
# Seconds of work: for an exact curve, for a tail's law and bounds if samples can stand in for
# them, and by default for all samples.
_SECONDS, _TAIL_SECONDS, _SAMPLE_SECONDS = 20, 4, 3


class Quantity(NamedTuple):
    """What a curve shows: one of `QUANTITIES`, the order of a cumulant, or the count of a tail."""

    name: str
    n: int
    least: int
    at_most: bool

    @property
    def of_a_route(self) -> bool:
        """Whether it is the probability of a route, or of none."""
        return self.name in ("connection", "outage")

    @property
    def outcome(self) -> Outcome:
        """What it needs of a random graph."""
        return "route at most" if self.at_most else "route" if self.of_a_route else "paths"

    @property
    def points(self) -> int:
        """About how many points its curve has by default."""
        return _TAIL_POINTS if self.name == "tail" else _POINTS


class Curve(NamedTuple):
    """A value and a band for each line, NaN where there is none; and points by the line's index."""

    values: Floats
    low: Floats
    high: Floats
    points: dict[int, Point]


def read_quantity(quantity: object, n: object, at_least: object, at_most: object) -> Quantity:
    """The arguments that say what a curve shows."""
    name, least = read_choice(quantity, "quantity", QUANTITIES), read_least(at_least)
    order = read_integer(n, "n", 1, MAX_ORDER) if name == "cumulant" else 2
    read = Quantity(name, order, least or 0, read_flag(at_most, "at_most"))
    if read.at_most and not read.of_a_route:
        raise InputError("at_most", "it is for 'connection' and 'outage'; leave it out")
    if name == "tail" and least is None:
        raise InputError("at_least", "a tail needs it; give the least number of routes, like 20")
    if name != "tail" and least is not None:
        raise InputError("at_least", "it is for 'tail'; ask for that, or leave it out")
    return read


def read_graphs(size: object, curves: Sequence[Sequence[Line]], quantity: Quantity) -> int:
    """The number of graphs for each simulated point; by default, what all of them can afford."""
    if size is not DEFAULT_SIZE:
        return read_integer(size, "size", 0, MAX_SIZE)
    marked = (lines[i] for lines in curves for i in _marks(lines, quantity))
    work = sum(graph_work(line, quantity.outcome) for line in marked)
    return size_within(_SAMPLE_SECONDS, work, int(DEFAULT_SIZE))


def curve_of(
    lines: Sequence[Line],
    quantity: Quantity,
    size: int,
    generator: np.random.Generator,
    runtime: Runtime,
) -> Curve:
    """The curve along lines with one k, with `size` graphs for each simulated point."""
    quiet = replace(runtime, progress=False)
    shared, rows = SharedWork(lines, quiet), []
    points: dict[int, Point] = {}
    with reporting(runtime.progress, f"the curve for k = {lines[0].k}") as report:
        tick = counter(len(lines), report)
        for i, line in enumerate(shared.lines):
            if quantity.name == "tail":
                seconds = (_TAIL_SECONDS if size else _SECONDS) / len(lines)
                summary = Summary(line, quiet, size, generator, seconds, shared=shared)
                tail = summary.tail(quantity.least)
                value, low, high = map(float, tail[:3])
                # Without a sample, bounds may be so wide that their middle means nothing.
                rows.append((value if size or tail.method != "bounds" else nan, low, high))
                if tail.method == "simulation":
                    points[i] = Point(value, 0, 0)  # the band is its interval
            else:
                rows.append(_exact(shared, line, quantity))
            tick()
    values, lows, highs = np.array(rows).T
    if size and quantity.name != "tail":
        # Of samples that expect no outage, a logarithmic axis would show only the unlucky ones.
        least = _EXPECTED_OUTAGES / size if quantity.name == "outage" else -inf
        marked = {i: lines[i] for i in _marks(lines, quantity) if not values[i] < least}
        with reporting(runtime.progress, f"the points for k = {lines[0].k}") as report:
            points = _points(marked, quantity, size, generator, quiet, report)
    return Curve(values, lows, highs, points)


def _points(
    marked: dict[int, Line],
    quantity: Quantity,
    size: int,
    generator: np.random.Generator,
    runtime: Runtime,
    report: Progress,
) -> dict[int, Point]:
    """A simulated point for each of these lines. Its share of the progress is that of its work."""
    works = {i: graph_work(line, quantity.outcome) for i, line in marked.items()}
    points, done, total = {}, 0, sum(works.values())
    for i, line in marked.items():
        part, entropy = portion(report, done / total, works[i] / total), read_entropy(generator)
        samples = sample_counts(
            line, [line.distance], (size,), entropy, runtime, quantity.outcome, part
        )
        points[i], done = _simulated(samples[:, 0], quantity), done + works[i]
    return points


def _marks(lines: Sequence[Line], quantity: Quantity) -> range:
    """The indices of the lines that may be simulated."""
    stride = 1 if quantity.name == "tail" else -(-len(lines) // _MARKS)
    return range(stride // 2, len(lines), stride)


def _exact(shared: SharedWork, line: Line, quantity: Quantity) -> tuple[float, float, float]:
    """The value, and for the mean a band of one standard deviation; NaN if out of reach."""
    name, n, _, at_most = quantity
    with suppress(InputError, ResourceLimitError):
        if quantity.of_a_route:
            route, outage = shared.connection(line, at_most)
            return float(outage if name == "outage" else route), nan, nan
        order = shared.moments.order_for_a_curve(True, line, n, _SECONDS / len(shared.lines))
        if name == "mean" and order:
            known = shared.moments.values(True, line, order)
            mean, deviation = nearest(known[1]), root(known[2]) if order == 2 else nan
            return mean, float(np.maximum(mean - deviation, 0)), mean + deviation
        if order == n:
            return nearest(shared.moments.values(True, line, n)[n]), nan, nan
    return nan, nan, nan


def _simulated(samples: NDArray[Any], quantity: Quantity) -> Point:
    if quantity.of_a_route:
        hits = int(np.count_nonzero(samples == (quantity.name == "connection")))
        value, (_, low, high, _) = hits / len(samples), proportion(hits, len(samples))
        return Point(value, value - float(low), float(high) - value)
    point = measured_point(samples, "cumulant", quantity.n)
    if quantity.name == "cumulant":
        return point
    mean, deviation = measure(samples, "cumulant", 1).value, max(point.value, 0) ** 0.5
    return Point(mean, min(deviation, mean), deviation, point.dominated)
