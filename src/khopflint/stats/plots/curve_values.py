"""The values along one curve: the curve itself, the band around it, and simulated points.

Each position on the curve is a `Line`, and in this file a line is never something that is drawn.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra.scalars import nearest, read_choice, read_integer
from ...engines.select import Planner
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

# The default number of points of a curve. A tail has fewer, since each of them may need a sample.
_POINTS, _TAIL_POINTS = 120, 40
_MARKS = 15  # the most simulated points on an exact curve
_EXPECTED_OUTAGES = 5  # an outage is not simulated if a sample would expect fewer than this
# `_SECONDS` is the time for the exact values of one curve. A tail's law and bounds get only
# `_TAIL_SECONDS` if samples can stand in for them. `_SAMPLE_SECONDS` is the default time for all
# samples of a plot together.
_SECONDS, _TAIL_SECONDS, _SAMPLE_SECONDS = 20, 4, 3


class Quantity(NamedTuple):
    """What a curve shows.

    `name` is one of `QUANTITIES`. `n` is the order of a cumulant, and is 2 for any other quantity.
    `least` is the number of routes of a tail. `at_most` says whether a route may have fewer than k
    hops.
    """

    name: str
    n: int
    least: int
    at_most: bool

    @property
    def of_a_route(self) -> bool:
        """Whether the quantity is the probability of a route, or of none."""
        return self.name in ("connection", "outage")

    @property
    def outcome(self) -> Outcome:
        """What a simulation must record of each graph to estimate the quantity."""
        return "route at most" if self.at_most else "route" if self.of_a_route else "paths"

    @property
    def points(self) -> int:
        """About how many points the curve of this quantity has by default."""
        return _TAIL_POINTS if self.name == "tail" else _POINTS


class Curve(NamedTuple):
    """A value and the two ends of a band for each line, with NaN where they are not known.

    `points` holds the simulated points, by the index of their line.
    """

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
    """The number of graphs for each simulated point.

    By default it is lowered so that the points of all `curves` take about `_SAMPLE_SECONDS`.
    """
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
    """The curve through lines that have the same k, with `size` graphs for each simulated point."""
    quiet = replace(runtime, progress=False)
    shared, rows = SharedWork(lines, Planner(quiet)), []
    points: dict[int, Point] = {}
    with reporting(runtime.progress, f"the curve for k = {lines[0].k}") as report:
        tick = counter(len(lines), report)
        for i, line in enumerate(lines):
            if quantity.name == "tail":
                seconds = (_TAIL_SECONDS if size else _SECONDS) / len(lines)
                summary = Summary(
                    line, quiet, size, generator, seconds, shared=shared, hurried=True
                )
                tail = summary.tail(quantity.least)
                value, low, high = map(float, tail[:3])
                # Without a sample, bounds may be so wide that their middle means nothing.
                rows.append((value if size or tail.method != "bounds" else nan, low, high))
                if tail.method == "simulation":
                    points[i] = Point(value, 0, 0)  # no bar, since the band shows the interval
            else:
                rows.append(_exact(shared, line, quantity))
            tick()
    values, lows, highs = np.array(rows).T
    if size and quantity.name != "tail":
        # Where outages are rare, most samples have none, and a logarithmic axis would show only the
        # few samples that happened to overestimate. So no point is simulated there.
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
    """A simulated point for each `marked` line. The progress advances in proportion to the work."""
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
    """The exact value and the two ends of its band, with NaN for what is out of reach.

    Only the mean has a band, which is one standard deviation to each side, cut off at 0.
    """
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
    """The point that a sample gives for a quantity other than a tail.

    Its bar is a 99% interval for a probability, two standard errors for a cumulant, and one
    standard deviation of the count for the mean.
    """
    if quantity.of_a_route:
        hits = int(np.count_nonzero(samples == (quantity.name == "connection")))
        value, (_, low, high, _) = hits / len(samples), proportion(hits, len(samples))
        return Point(value, value - float(low), float(high) - value)
    point = measured_point(samples, "cumulant", quantity.n)
    if quantity.name == "cumulant":
        return point
    mean, deviation = measure(samples, "cumulant", 1).value, max(point.value, 0) ** 0.5
    return Point(mean, min(deviation, mean), deviation, point.dominated)
