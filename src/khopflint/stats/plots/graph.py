"""A picture of one random graph and its paths."""

from __future__ import annotations

import numpy as np

from ...algebra.scalars import nearest
from ...errors import ResourceLimitError
from ..defaults import with_defaults
from ..hopcount import HopCount, parts_of
from ..paths import count_paths
from ..simulation.relays import proposed_nodes
from ..simulation.sampling import Seed, sample_graph
from .axes import LARGEST, Axes, read_axes, set_title

_MOST_NODES = 2000


@with_defaults
def plot_graph(h: HopCount, *, random_state: Seed = None, ax: Axes | None = None) -> Axes:
    """Draw one random graph, with its lenses and an arc for each hop of a k-hop path.

    This needs the ``plot`` extra.

    Parameters
    ----------
    h : HopCount
        The number of hops, the two ends and the relays. The mean number of relays may be at most
        2000, or fewer for some densities that vary.
    random_state : int, Generator, SeedSequence or RandomState, optional
        The seed of the random graphs, or NumPy's source of them. By default each call differs.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = plot_graph(HopCount(5, 4.5, 1, 6), random_state=5)
    """
    line, _ = parts_of(h)
    if proposed_nodes(line, line.distance) > _MOST_NODES:
        raise ResourceLimitError(
            f"a graph is drawn with up to {_MOST_NODES} nodes; lower the density"
        )
    if not all(
        1 / LARGEST < nearest(x) < LARGEST for x in (line.radius, line.radius + line.distance)
    ):
        raise ResourceLimitError("these lengths are past the range of a float; change their unit")
    ax, k, radius, end = read_axes(ax), h.k, nearest(line.radius), nearest(line.distance)
    relays = sample_graph(line, random_state) * radius
    x = np.concatenate([[0], relays, [end]])
    hop = (x[None, :] > x[:, None]) & (x[None, :] - x[:, None] <= radius)
    forward, backward = [np.arange(len(x)) == 0], [np.arange(len(x)) == len(x) - 1]
    for _ in range(k):
        forward.append(hop[forward[-1]].any(axis=0))
        backward.append(hop[:, backward[-1]].any(axis=1))
    on_path = [a & b for a, b in zip(forward, reversed(backward), strict=True)]
    used = np.zeros_like(hop)
    for j in range(k):
        used |= hop & on_path[j][:, None] & on_path[j + 1][None, :]
    for j in range(1, k if line.tau > 0 else 0):
        span = max(j * radius - nearest(line.tau), 0), min(j * radius, end)
        ax.axvspan(*span, color="C1", alpha=0.18, linewidth=0, label="lens" if j == 1 else None)
    left, right = (x[index][:, None] for index in used.nonzero())
    angle = np.append(np.linspace(0, np.pi, 33), np.nan)
    arcs = (left + right + (left - right) * np.cos(angle)) / 2, (right - left) * np.sin(angle) / 2
    ax.plot(arcs[0].ravel(), arcs[1].ravel(), color="C0", linewidth=0.8, label="hop of a path")
    busy = np.any(on_path, axis=0)[1:-1]
    ax.plot(relays[~busy], 0 * relays[~busy], "o", color="0.6", markersize=4, label="other node")
    ax.plot(relays[busy], 0 * relays[busy], "o", color="C0", markersize=5)
    ax.plot([0, end], [0, 0], "s", color="black", markersize=7, label="the two ends")
    total = count_paths(relays, k, line.distance, line.radius)
    title = f"{total} {'path' if total == 1 else 'paths'} of {k} hops"
    set_title(ax, line, title)
    ax.set(xlabel="position", yticks=[], ylim=(-0.06 * radius, 0.72 * radius))
    ax.legend(loc="upper center", ncols=4, frameon=False, fontsize="small")
    return ax
