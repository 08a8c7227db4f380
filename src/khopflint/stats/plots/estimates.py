"""Simulated points beside a curve."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simulation.sample_statistics import is_dominant, largest_share, measure
from .axes import Axes

_HOLLOW: dict[str, Any] = {"linestyle": "", "marker": "o", "markerfacecolor": "white", "zorder": 3}
_LIMIT: dict[str, Any] = {"linestyle": "", "marker": "v"}
_DOMINATED, _UNSEEN = "too few graphs", "no outage seen: upper limit"
# The entry in the legend for each special kind of point. The points themselves are labelled with
# "_" and the text of their entry. `label_special_points` finds them by that label, and Matplotlib
# leaves labels that start with "_" out of the legend.
_ENTRIES = {_DOMINATED: {**_HOLLOW, "markersize": 4.5}, _UNSEEN: {**_LIMIT, "markersize": 3.5}}


class Point(NamedTuple):
    """A simulated value, and the lengths of its error bar below and above it.

    `dominated` says whether a few graphs dominate the value or the bar; see `is_dominant`.
    """

    value: float
    below: float
    above: float
    dominated: bool = False


def measured_point(samples: NDArray[Any], quantity: str, n: int) -> Point:
    """The statistic that `measure` gives for these arguments, with bars of two standard errors."""
    value, error = measure(samples, quantity, n)
    dominated = is_dominant(largest_share(samples, n), len(samples), n)
    return Point(value, 2 * error, 2 * error, dominated)


def draw_points(ax: "Axes", x: Sequence[float], points: Sequence[Point], **style: Any) -> None:
    """Draw the points with their bars. A point is hollow if a few graphs dominate it."""
    y, below, above, dominated = np.transpose(points)
    ax.errorbar(x, y, [below, above], **style)
    if (marked := dominated > 0).any():
        hollow = {**_HOLLOW, "markersize": style["markersize"] + 1, "color": style["color"]}
        ax.plot(np.asarray(x)[marked], y[marked], label=f"_{_DOMINATED}", **hollow)


def draw_upper_limits(
    ax: "Axes", x: Sequence[float], limits: Sequence[float], **style: Any
) -> None:
    """Draw upper limits on the outage probability, for samples in which no graph had an outage."""
    ax.plot(x, limits, label=f"_{_UNSEEN}", **_LIMIT, **style)


def label_special_points(ax: "Axes") -> None:
    """Give the legend one entry for hollow points and one for upper limits, if any were drawn."""
    labels = {line.get_label() for line in ax.lines}
    for entry, style in _ENTRIES.items():
        if f"_{entry}" in labels and entry not in labels:
            ax.plot([], [], color="0.4", label=entry, **style)
