"""The distances from the normal law, against the density."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...algebra.scalars import Number, nearest, read_integer, read_number, to_fraction
from ...algebra.sequences import read_sequence
from ...errors import InputError
from ...exact.arguments import MAX_HOPS
from ...runtime.settings import Runtime
from ..defaults import with_defaults
from ..hopcount import HopCount
from ..simulation.sampling import Seed, read_generator
from .axes import Axes, read_axes


@with_defaults
def plot_normal_limit(
    k: int,
    densities: Iterable[Number] = (2, 5, 10, 20, 50, 100, 200, 400),
    *,
    tau: Number = 1,
    size: int = 100_000,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the distances of the count from the normal law against λτ, on logarithmic axes.

    The points are the results of `HopCount.normal_distance`. Filled ones come from the true law,
    and open ones, with their margins, from samples. The lines of slope -1/2 are the limits from
    `HopCount.normal_limit`. This needs the ``plot`` extra.

    Parameters
    ----------
    k : int
        The number of hops.
    densities : list of numbers, optional
        The density λ of each point, in relays per unit of length. By default they run from 2 to
        400.
    tau : number, default 1
        The length ``k * radius - distance`` of each lens, for any radius that is at least as long.
    size : int, default 100000
        The number of graphs for each point that needs a sample.
    random_state : int, Generator, SeedSequence or RandomState, optional
        The seed of the random graphs, or NumPy's source of them. By default each call differs.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = plot_normal_limit(3, [2, 5, 10])
    """
    k, length = read_integer(k, "k", 2, MAX_HOPS), read_number(tau, "tau")
    rates = sorted(read_number(x, "densities") for x in read_sequence(densities, "densities", 1000))
    if not (length and rates and rates[0]):
        raise InputError("densities" if length else "tau", "give positive numbers")
    ax, generator = read_axes(ax), read_generator(random_state)
    # The law depends on λτ alone, so the lenses may as well fill their radius.
    counts = [HopCount(k, k - 1, 1, to_fraction(x * length), runtime=runtime) for x in rates]
    rows = np.array([h.normal_distance(size, generator) for h in counts])
    mass, sampled = np.array([nearest(x * length) for x in rates]), rows[:, 4] > 0
    for i, name in enumerate(("Kolmogorov", "Wasserstein")):
        constant, colour = counts[0].normal_limit()[i], f"C{i}"
        label = rf"{name}: ${constant:.4f}\,(\lambda\tau)^{{-1/2}}$"
        ax.loglog(mass, constant / np.sqrt(mass), color=colour, linewidth=1, label=label)
        ax.plot(mass[~sampled], rows[~sampled, i], "o", color=colour)
        points = mass[sampled], rows[sampled, i], rows[sampled, i + 2]
        ax.errorbar(*points, fmt="o", color=colour, markerfacecolor="white")
    title = f"k = {k}" + f"; open points from {read_integer(size, 'size', 2):,} graphs" * bool(
        sampled.any()
    )
    ax.set(xlabel=r"$\lambda\tau$", ylabel="distance from the normal law", title=title)
    ax.legend(frameon=False)
    return ax
