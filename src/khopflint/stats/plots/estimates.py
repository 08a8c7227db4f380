"""Simulated points on a curve against the distance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..intervals import proportion
from ..sample_statistics import is_dominated, measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point: TypeAlias = tuple[float, float, float]
"""A simulated value, and the lengths of its bar below and above."""

_ARROWS: dict[str, Any] = {"linestyle": "", "marker": r"$\uparrow$", "markersize": 8}


def draw_estimates(ax: "Axes", x: Sequence[float], points: Sequence[Point], **style: Any) -> None:
    """Simulated points with their bars. One with no upper limit is an arrow up from its value."""
    y, below, above = np.reshape(points, (-1, 3)).T
    unlimited = above == np.inf
    ax.errorbar(x, np.where(unlimited, np.nan, y), [below, np.where(unlimited, 0, above)], **style)
    if unlimited.any():
        ax.plot(np.asarray(x)[unlimited], y[unlimited], color=style["color"], **_ARROWS)


def label_estimates(ax: "Axes", size: int) -> None:
    """Give the legend its entries for the points, and for the arrows if any were drawn."""
    ax.plot([], [], "o", color="0.4", markersize=3.5, label=f"{size:,} graphs")
    if any(line.get_marker() == _ARROWS["marker"] for line in ax.lines):
        ax.plot([], [], color="0.4", label="lower limit: a few graphs dominate", **_ARROWS)


def simulated_point(samples: NDArray[Any], quantity: str, n: int) -> Point:
    """The point for a quantity of `plot_against_distance`, which says what its bars are."""
    if quantity == "connection":
        hits = int(np.count_nonzero(samples))
        value, (_, low, high, _) = hits / len(samples), proportion(hits, len(samples))
        return value, value - float(low), float(high) - value
    order = 1 if quantity == "mean" else n
    value, error = measure(samples, "cumulant", order)
    if is_dominated(samples, order):
        return max(value - 2 * error, 0 if order < 3 else -np.inf), 0, np.inf
    if quantity == "cumulant":
        return value, 2 * error, 2 * error
    # A deviation that a few graphs dominate gets no bar.
    variance = 0 if is_dominated(samples, 2) else max(measure(samples, "cumulant", 2).value, 0)
    return value, min(variance**0.5, value), variance**0.5
