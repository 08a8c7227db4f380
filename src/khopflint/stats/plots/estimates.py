"""Simulated points beside a curve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..sample_statistics import is_dominant, largest_share, measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HOLLOW: dict[str, Any] = {"linestyle": "", "marker": "o", "markerfacecolor": "white", "zorder": 3}


class Point(NamedTuple):
    """A simulated value, the lengths of its bar, and whether a few graphs dominate either."""

    value: float
    below: float
    above: float
    dominated: bool = False


def measured_point(samples: NDArray[Any], quantity: str, n: int) -> Point:
    """A statistic as for `measure`, with bars of two standard errors."""
    value, error = measure(samples, quantity, n)
    dominated = is_dominant(largest_share(samples, n), len(samples), n)
    return Point(value, 2 * error, 2 * error, dominated)


def draw_points(ax: "Axes", x: Sequence[float], points: Sequence[Point], **style: Any) -> None:
    """The points with their bars. Those that a few graphs dominate are hollow."""
    y, below, above, dominated = np.transpose(points)
    ax.errorbar(x, y, [below, above], **style)
    if (marked := dominated > 0).any():
        size, colour = style["markersize"] + 1, style["color"]
        ax.plot(np.asarray(x)[marked], y[marked], markersize=size, color=colour, **_HOLLOW)


def label_hollow_points(ax: "Axes") -> None:
    """Give the legend an entry for hollow points, if any were drawn."""
    if any(line.get_markerfacecolor() == _HOLLOW["markerfacecolor"] for line in ax.lines):
        ax.plot([], [], markersize=4.5, color="0.4", label="too few graphs", **_HOLLOW)
