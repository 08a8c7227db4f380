"""A histogram of samples, beside the series that approximate it."""

from __future__ import annotations

import numpy as np

from ...algebra.scalars import read_integer
from ...engines.select import Planner
from ...errors import ResourceLimitError
from ...exact.any_distance import order_in_reach
from ...exact.arguments import MAX_ORDER
from ..approximations.edgeworth import GAUGED, judged_density
from ..approximations.expansions import normal_density
from ..defaults import with_defaults
from ..floats import Floats
from ..hopcount import HopCount, parts_of
from ..simulation.sample_statistics import as_floats
from ..simulation.sampling import Seed
from .axes import LARGEST, Axes, read_axes, set_title

_BINS = 60
# The picture is scaled for a standard deviation of at least this share of the mean, so that floats
# can tell the edges of its bins apart.
_RESOLUTION = 1e-12
_SECONDS = 10  # the time allowed for the cumulants of the series
_TRUSTED = 0.9  # the series is drawn only if it is to be trusted at this share of the samples


@with_defaults
def plot_histogram(
    h: HopCount,
    *,
    order: int = 4,
    size: int = 100_000,
    random_state: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot a histogram of simulated counts, beside the normal and the Edgeworth density.

    The Edgeworth series is left out, and the legend says so, if its cumulants are out of reach or
    if it would warn at more than a tenth of the samples. This needs the ``plot`` extra.

    Parameters
    ----------
    h : HopCount
        The distribution to draw.
    order : int, default 4
        The number of cumulants in the Edgeworth series.
    size : int, default 100000
        The number of graphs.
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
    >>> ax = plot_histogram(HopCount(3, 2, 1, 100), size=1000, random_state=1)
    """
    line, runtime = parts_of(h)
    order, size = read_integer(order, "order", 2, MAX_ORDER), read_integer(size, "size", 1)
    ax, samples = read_axes(ax), as_floats(h.rvs(size, random_state))
    if not samples.max() < LARGEST**0.5:
        raise ResourceLimitError("these counts are past the range of a float; lower the density")
    known = order_in_reach(True, line, max(order, GAUGED), _SECONDS, Planner(runtime))
    known *= line.certain is None
    mean, deviation = (float(h.mean()), h.std()) if known > 1 else (samples.mean(), samples.std())
    spread = max(deviation, _RESOLUTION * mean)
    low, high = np.floor(max(mean - 4 * spread, 0)), mean + 6 * spread + 1
    width = np.ceil((high - low) / _BINS)  # whole counts, so that each bin holds equally many
    edges = low - 0.5 + width * np.arange((high - low) // width + 2)
    heights = np.histogram(samples, edges)[0] / (size * width)
    ax.stairs(heights, edges, fill=True, color="0.8", label=f"{size:,} graphs")
    x = np.linspace(max(edges[0], 0), edges[-1], 400)
    if known > 1 and deviation > 0.5:  # a narrower density would pass for a probability above 1
        ax.plot(
            x, normal_density((x - mean) / deviation) / deviation, "--", label="normal, to compare"
        )
    if known >= max(order, GAUGED):
        _draw_series(ax, h, order, x, samples)
    elif line.certain is None:
        ax.plot([], [], " ", label=f"Edgeworth ({order}): out of reach")
    ax.set(xlabel=f"number of {h.k}-hop paths", ylabel="probability density")
    set_title(ax, line)
    for axis in ("x", "y"):
        if getattr(ax, f"get_{axis}scale")() == "linear":
            ax.ticklabel_format(axis=axis, scilimits=(-3, 4))
    ax.legend(frameon=False, loc="upper right", fontsize="small", handlelength=1.4)
    return ax


def _draw_series(ax: Axes, h: HopCount, order: int, x: Floats, samples: Floats) -> None:
    series, label = h.edgeworth(order), f"Edgeworth ({order})"
    _, sound = judged_density(series, np.quantile(samples, np.linspace(0.005, 0.995, 100)))
    if sound.mean() >= _TRUSTED:
        ax.plot(x, judged_density(series, x)[0], color="C1", label=label)
    else:
        ax.plot([], [], " ", label=f"{label}: not to be trusted")
