"""Simulated points beside a curve."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simulation.sample_statistics import is_dominant, largest_share, measure
from .axes import Axes

_HOLLOW: dict[str, Any] = {"linestyle": "", "marker": "o", "markerfacecolor": "white", "zorder": 3}
# The label by which hollow points are found again, and their one entry in the legend. Matplotlib
# leaves a label that starts with an underscore out of the legend.
_MARK, _ENTRY = "_dominated", "too few graphs"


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
        hollow = {**_HOLLOW, "markersize": style["markersize"] + 1, "color": style["color"]}
        ax.plot(np.asarray(x)[marked], y[marked], label=_MARK, **hollow)


def label_hollow_points(ax: "Axes") -> None:
    """Give the legend one entry for hollow points, if any were drawn."""
    labels = {line.get_label() for line in ax.lines}
    if _MARK in labels and _ENTRY not in labels:
        ax.plot([], [], markersize=4.5, color="0.4", label=_ENTRY, **_HOLLOW)
