"""The probability of a route, and the first cumulants, against the distance."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ...algebra.scalars import Number, nearest, read_choice, read_integer, read_number, to_fmpq
from ...algebra.sequences import is_sequence, read_sequence
from ...errors import InputError, KhopflintWarning, ResourceLimitError
from ...exact.any_distance import exact_values, order_in_reach, shared_cumulants
from ...exact.arguments import MAX_DISTANCES, MAX_HOPS, MAX_ORDER, read_distance
from ...exact.density import Density
from ...exact.line import Line
from ...runtime.progress import counter, reporting
from ...runtime.settings import Runtime, read_runtime
from ..arguments import DEFAULT_DENSITY, read_flag, read_line
from ..defaults import with_defaults
from ..floats import root
from ..route.connection import connection
from ..simulation.intervals import proportion
from ..simulation.sample_statistics import measure
from ..simulation.sampling import Seed, read_generator, sample_counts
from .axes import LARGEST, Axes, read_axes, set_title
from .estimates import Point, draw_points, label_hollow_points, measured_point

QUANTITIES = ("connection", "mean", "cumulant")

_POINTS, _MARKS = 120, 15  # of an exact curve, and simulated on it
_SECONDS = 20  # of work for an exact curve


@with_defaults
def plot_against_distance(
    k: int | Iterable[int],
    quantity: str = "connection",
    *,
    radius: Number = 1,
    density: Number | Density | Iterable[Number] = DEFAULT_DENSITY,
    nodes: int | None = None,
    length: Number | None = None,
    distances: Iterable[Number] | None = None,
    n: int = 2,
    at_most: bool = False,
    size: int = 10_000,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The "connection" probability, the "mean" or the n-th "cumulant", for one k or several.

    The curves are exact, and end where that is out of reach. The mean has a band of one standard
    deviation. `distances` are by default from 0 to k radii, or as far as the relays are given.
    `at_most` is for a route of k hops or fewer, and has no simulated points.

    Those points come from `size` graphs each; size 0 omits them. Their bars are a 99% interval of
    the probability, one standard deviation of the count, or two standard errors of the cumulant.
    A point is hollow where a few graphs dominate it or its bar; the truth may then be far more.
    """
    read_choice(quantity, "quantity", QUANTITIES)
    if (at_most := read_flag(at_most, "at_most")) and quantity != "connection":
        raise InputError("at_most", "it is for the quantity 'connection'; leave it out")
    listed = read_sequence(k, "k", MAX_HOPS) if is_sequence(k) else [k]
    if not (hops := [read_integer(x, "k", 1, MAX_HOPS) for x in listed]):
        raise InputError("k", "the list is empty; give one number of hops or several")
    n = read_integer(n, "n", 1, MAX_ORDER) if quantity == "cumulant" else 2
    size, runtime = read_integer(size, "size", 0) * (not at_most), read_runtime(runtime)
    start = read_line(hops[0], 0, radius, density, nodes, length)
    relays = start.density, nodes, length
    given = None if distances is None else _read_distances(distances, radius)
    curves = [
        [read_line(x, t, start.radius, *relays) for t in given or _grid(x, start, length)]
        for x in hops
    ]
    ax, generator, quiet = (
        read_axes(ax),
        read_generator(random_state),
        replace(runtime, progress=False),
    )
    with reporting(runtime.progress, "the curves") as report:
        tick = counter(sum(len(lines) + len(_marks(lines, size)) for lines in curves), report)
        for lines in curves:
            exact, simulated = [], {}
            for row in _exact_curve(lines, quantity, n, at_most, quiet):
                exact.append(row)
                tick()
            for line in _marks(lines, size):
                samples = sample_counts(line, [line.distance], (size,), generator, quiet)[:, 0]
                simulated[nearest(line.distance)] = _simulated(samples, quantity, n)
                tick()
            _draw(ax, lines, np.array(exact), simulated, quantity == "mean")
    _label(ax, quantity, n, at_most, several=len(hops) > 1, size=size)
    # A length that was left out follows the distance, as it does in the last line.
    set_title(ax, curves[0][-1] if length is None else start, distance=False, hops=hops)
    return ax


def _read_distances(distances: object, radius: object) -> list[fmpq]:
    given = read_sequence(distances, "distances", MAX_DISTANCES)
    if not given:
        raise InputError("distances", "the list is empty; give some, or None")
    return sorted({read_distance(x, radius, "distances") for x in given})


def _grid(k: int, start: Line, length: object) -> list[fmpq]:
    """Even steps that meet each multiple of the radius, as far as there are routes and relays."""
    ends = [k * start.radius] + ([] if length is None else [read_number(length, "length")])
    if isinstance(start.density, Density) and start.density.edges:
        ends.append(to_fmpq(start.density.edges[-1]))
    end = min(ends)
    step = start.radius / (_POINTS * start.radius / (end or start.radius)).ceil()
    return [min(i * step, end) for i in range(int((end / step).ceil()) + 1)]


def _marks(lines: list[Line], size: int) -> list[Line]:
    stride = -(-len(lines) // _MARKS)
    return lines[stride // 2 :: stride] if size else []


def _exact_curve(
    lines: list[Line], quantity: str, n: int, at_most: bool, runtime: Runtime
) -> Iterator[tuple[float, float]]:
    """Each value and the half-width of its band; NaN for what is out of reach, or has no band."""
    shared = {} if quantity == "connection" else shared_cumulants(lines, n, _SECONDS, runtime)

    def at(line: Line) -> tuple[float, float]:
        with suppress(InputError, ResourceLimitError):
            if quantity == "connection":
                return float(connection(line, at_most).route), nan
            known = shared.get(line.distance)
            order = n if known else order_in_reach(True, line, n, _SECONDS / len(lines), runtime)
            if quantity == "mean" and order:
                known = known or exact_values(True, line, order, runtime)
                return nearest(known[1]), root(known[2]) if order == 2 else nan
            if order == n:
                return nearest((known or exact_values(True, line, n, runtime))[n]), nan
        return nan, nan

    return map(at, lines)


def _simulated(samples: NDArray[Any], quantity: str, n: int) -> Point:
    if quantity == "connection":
        hits = int(np.count_nonzero(samples))
        value, (_, low, high, _) = hits / len(samples), proportion(hits, len(samples))
        return Point(value, value - float(low), float(high) - value)
    point = measured_point(samples, "cumulant", n)
    if quantity == "cumulant":
        return point
    mean, deviation = measure(samples, "cumulant", 1).value, max(point.value, 0) ** 0.5
    return Point(mean, min(deviation, mean), deviation, point.dominated)


def _draw(
    ax: "Axes", lines: list[Line], exact: NDArray[Any], simulated: dict[float, Point], band: bool
) -> None:
    x, (y, spread), k = np.array([nearest(line.distance) for line in lines]), exact.T, lines[0].k
    points = list(simulated.values())
    if any((np.abs(values) > LARGEST).any() for values in (x, exact, points)):
        raise ResourceLimitError("this curve is past the range of a float; change n or the units")
    (curve,) = ax.plot(x, y, label=f"k = {k}")
    if not np.isnan(spread).all():
        low, high = np.maximum(y - spread, 0), y + spread
        ax.fill_between(x, low, high, color=curve.get_color(), alpha=0.15, linewidth=0)
    if points:
        style: dict[str, Any] = {"markersize": 3.5, "elinewidth": 0.8, "color": curve.get_color()}
        style["fmt"] = "o:" if np.isnan(y).any() else "o"  # dots bridge the gaps of the curve
        draw_points(ax, list(simulated), points, **style)
    elif np.isnan(y).any():
        _warn(
            f"part of the exact curve for k = {k} is out of reach, and is left out;"
            " simulated points for exactly k hops cover every distance"
        )
    if band and (np.isnan(spread) & ~np.isnan(y)).any():
        ax.plot([], [], " ", label=f"k = {k}: band incomplete")
        _warn(
            f"the exact deviation for k = {k} is out of reach at some distances, and its band is"
            " left out there; the deviation may be many times the mean"
        )


def _warn(message: str) -> None:
    warnings.warn(message, KhopflintWarning, stacklevel=5)


def _label(ax: "Axes", quantity: str, n: int, at_most: bool, several: bool, size: int) -> None:
    names = {
        "connection": "P(a route of k hops or fewer)" if at_most else "P(a route of k hops)",
        "mean": "routes: mean ± deviation",
        "cumulant": f"cumulant {n}",
    }
    ax.set(xlabel="distance", ylabel=names[quantity])
    ax.grid(alpha=0.3)
    if size:
        ax.plot([], [], "o", color="0.4", markersize=3.5, label=f"{size:,} graphs")
        label_hollow_points(ax)
    place: dict[str, Any] = {}
    # An axis that the caller has scaled is left alone. No limit or tick is fixed either, since one
    # at 0 would spoil a logarithmic scale that the caller sets later.
    if ax.get_yscale() == "linear":
        if quantity == "connection":  # its curves may fill the axes, so the legend goes above 1
            ax.update_datalim([(0, 0), (0, 1.1)], updatex=False)
            place = {"loc": "upper center", "ncols": 6, "columnspacing": 1, "handlelength": 1.2}
        elif several:  # each hop multiplies the count
            ax.set_yscale("symlog", linthresh=1)
    if quantity == "mean":
        ax.update_datalim([(0, 0)], updatex=False)
        ax.lines[-1].sticky_edges.y.append(0)  # no margin below 0
    ax.autoscale_view()
    ax.legend(fontsize="small", frameon=False, **place)
