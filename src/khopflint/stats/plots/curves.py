"""Drawing a curve for each k, against the distance or the density."""

import warnings
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from flint import fmpq

from ...algebra.scalars import decimal_text, nearest, read_integer
from ...algebra.sequences import is_sequence, read_sequence
from ...errors import InputError, KhopflintWarning, ResourceLimitError
from ...exact.arguments import MAX_HOPS, MAX_ROWS
from ...exact.line import Line
from ...runtime.settings import Runtime, read_runtime
from ..floats import Floats
from ..simulation.sampling import Seed, read_generator
from .axes import LARGEST, Axes, read_axes
from .curve_values import Curve, Quantity, curve_of, read_graphs
from .estimates import draw_points, draw_upper_limits, label_special_points

Axis: TypeAlias = Literal["distance", "density"]

_COLUMNS = 6  # the number of columns in a legend above the curves
_BANDS = ("proven bounds", "99% interval")  # labels of a tail's band, without and with samples


def read_hops(k: object) -> list[int]:
    """Read the argument `k`, which is one number of hops or a list of them."""
    listed = read_sequence(k, "k", MAX_HOPS) if is_sequence(k) else [k]
    if not listed:
        raise InputError("k", "the list is empty; give one number of hops or several")
    return [read_integer(x, "k", 1, MAX_HOPS) for x in listed]


def read_points(points: object, argument: str) -> Sequence[Any]:
    """The entries of the list that gives a curve its points."""
    if not (given := read_sequence(points, argument, MAX_ROWS)):
        raise InputError(argument, "the list is empty; give some, or None")
    return given


def draw_curves(
    curves: Sequence[Sequence[Line]],
    axis: Axis,
    quantity: Quantity,
    size: object,
    random_state: Seed,
    runtime: Runtime | None,
    ax: "Axes | None",
) -> "Axes":
    """Draw a curve for each list of lines in `curves`.

    `size`, `random_state`, `runtime` and `ax` are the user's arguments, and are validated here.
    """
    graphs, generator = read_graphs(size, curves, quantity), read_generator(random_state)
    runtime, ax = read_runtime(runtime), read_axes(ax)
    if quantity.name == "outage" and ax.get_yscale() == "linear":
        ax.set_yscale("log")
    simulated = False
    for lines in curves:
        x = [line.distance if axis == "distance" else line.spans[0].density[0] for line in lines]
        curve = curve_of(lines, quantity, graphs, generator, runtime)
        simulated |= _draw(ax, np.array(list(map(nearest, x))), curve, lines[0].k, quantity)
    ax.set(xlabel=axis, ylabel=_name_of(quantity))
    if quantity.name == "tail":
        ax.fill_between([], [], color="0.4", alpha=0.3, linewidth=0, label=_BANDS[bool(graphs)])
    _finish(ax, quantity, several=len(curves) > 1, size=graphs * simulated)
    return ax


def _draw(ax: "Axes", x: Floats, curve: Curve, k: int, quantity: Quantity) -> bool:
    """Draw one curve with its band and its simulated points. Returns whether it has any points."""
    y, low, high, points = curve
    if any((np.abs(values) > LARGEST).any() for values in (x, y, high, list(points.values()))):
        raise ResourceLimitError("this curve is past the range of a float; change n or the units")
    gaps = np.isnan(y)
    shown = np.where(y > 0, y, np.nan) if quantity.name == "outage" else y
    (drawn,) = ax.plot(x, shown, label=f"k = {k}", marker="x" if len(x) == 1 else None)
    style: dict[str, Any] = {"markersize": _dot_size(quantity), "color": drawn.get_color()}
    if not np.isnan(high).all():
        alpha = 0.3 if quantity.name == "tail" else 0.15  # the interval of a tail is narrow
        ax.fill_between(x, low, high, color=drawn.get_color(), alpha=alpha, linewidth=0)
    if quantity.name == "outage":
        ax.update_datalim([(x[0], 1), (x[-1], 1)])  # also where the curve is too low to draw
        # The axis stops at 2. Its usual margin could reach many powers of ten above 1.
        drawn.sticky_edges.y.append(2)
        if not y.any():
            _warn(f"the outage for k = {k} is 0 or below every float, so it has no curve")
        # A logarithmic axis has no place for 0, so such a point is shown by its upper limit.
        if unseen := [i for i, point in points.items() if not point.value]:
            draw_upper_limits(ax, x[unseen].tolist(), [points[i].above for i in unseen], **style)
        points = {i: point for i, point in points.items() if point.value}
    if points:
        bridge = gaps.any()  # a dotted line joins the points if the curve has gaps
        style |= {"fmt": "o:" if bridge else "o", "elinewidth": 0.8}
        draw_points(ax, x[list(points)].tolist(), list(points.values()), **style)
    elif gaps.any() and not curve.points and quantity.name != "tail":
        _warn(
            f"part of the exact curve for k = {k} is out of reach, and is left out;"
            " give a size for simulated points there"
        )
    if quantity.name == "mean" and (np.isnan(high) & ~gaps).any():
        ax.plot([], [], " ", label=f"k = {k}: band incomplete")
        _warn(
            f"the exact deviation for k = {k} is out of reach at some points, and its band is"
            " left out there; the deviation may be many times the mean"
        )
    return bool(curve.points)


def _dot_size(quantity: Quantity) -> float:
    return 2 if quantity.name == "tail" else 3.5  # larger dots would hide a tail's interval


def _warn(message: str) -> None:
    warnings.warn(message, KhopflintWarning, stacklevel=6)


def _name_of(quantity: Quantity) -> str:
    hops = "k hops or fewer" if quantity.at_most else "k hops"
    return {
        "connection": f"P(a route of {hops})",
        "outage": f"P(no route of {hops})",
        "tail": f"P(at least {decimal_text(fmpq(quantity.least))} routes)",
        "mean": "routes: mean ± deviation",
        "cumulant": f"cumulant {quantity.n}",
    }[quantity.name]


def _finish(ax: "Axes", quantity: Quantity, several: bool, size: int) -> None:
    """Add the grid and the legend, and set the limits of the axes.

    `several` says whether there is more than one curve. `size` is the number of graphs for each
    simulated point, or 0 if there are no such points.
    """
    ax.grid(alpha=0.3)
    if size:
        ax.plot([], [], "o", color="0.4", markersize=_dot_size(quantity), label=f"{size:,} graphs")
        label_special_points(ax)
    place: dict[str, Any] = {}
    # An axis that the caller has scaled is left alone. No limit or tick is fixed either, since a
    # limit or tick at 0 would spoil a logarithmic scale that the caller sets later.
    if ax.get_yscale() == "linear":
        if quantity.name in ("connection", "tail"):  # leave room for the legend above 1
            rows = -(-len(ax.get_legend_handles_labels()[1]) // _COLUMNS)
            ax.update_datalim([(0, 0), (0, 1 + rows / 10)], updatex=False)
            place = {"loc": "upper center", "ncols": _COLUMNS, "columnspacing": 1}
            place["handlelength"] = 1.2
        elif several:  # the curves for different k differ by orders of magnitude
            ax.set_yscale("symlog", linthresh=1)
    if quantity.name == "mean":
        ax.update_datalim([(0, 0)], updatex=False)
        ax.lines[-1].sticky_edges.y.append(0)  # no margin below 0
    ax.autoscale_view()
    ax.legend(fontsize="small", edgecolor="none", framealpha=0.85, **place)
