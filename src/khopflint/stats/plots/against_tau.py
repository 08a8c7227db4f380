"""Moments and cumulants against τ = k * radius - distance, at distances from k - 1 to k radii."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ...algebra.scalars import Number, nearest, read_choice, read_integer
from ...errors import InputError, ResourceLimitError
from ...exact import quantities
from ...exact.arguments import MAX_HOPS
from ...runtime.settings import Runtime
from ..arguments import read_line
from ..defaults import with_defaults
from ..hopcount import HopCount
from ..simulation.sampling import Seed, read_generator
from .axes import LARGEST, Axes, read_axes, set_title
from .estimates import draw_points, label_special_points, measured_point

QUANTITIES = ("moment", "cumulant", "skewness", "kurtosis")


@with_defaults
def plot_against_tau(
    k: int,
    quantity: str = "cumulant",
    n: int = 3,
    *,
    radius: Number = 1,
    density: Number | Iterable[Number] = 1,
    size: int = 100_000,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot an exact moment or cumulant against τ = k * radius - distance, up to one radius.

    Eight simulated points have bars of two standard errors. A point is hollow where a few graphs
    dominate it; the truth may then be far more. This needs the ``plot`` extra.

    Parameters
    ----------
    k : int
        The number of hops.
    quantity : {"cumulant", "moment", "skewness", "kurtosis"}, default "cumulant"
        What to draw. The kurtosis is the excess kurtosis.
    n : int, default 3
        The order of the moment or the cumulant.
    radius : number, default 1
        The longest hop, in any unit of length.
    density : number or list of numbers, default 1
        The relays per unit of length: one positive number, or one for each of the k - 1 lenses.
    size : int, default 100000
        The number of graphs for each simulated point, or 0 for no points.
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
    >>> ax = plot_against_tau(4, "skewness", density=10, size=0)
    """
    read_choice(quantity, "quantity", QUANTITIES)
    shape = quantity in QUANTITIES[2:]
    n = QUANTITIES.index(quantity) + 1 if shape else read_integer(n, "n", 1)
    k, size = read_integer(k, "k", 2, MAX_HOPS), read_integer(size, "size", 0)
    line, generator = read_line(k, 0, radius, density), read_generator(random_state)
    rates: Any = line.density
    if not (all(rates) if isinstance(rates, tuple) else isinstance(rates, Fraction) and rates):
        raise InputError("density", "this plot needs positive constant rates; give such numbers")
    function = quantities.moments if quantity == "moment" else quantities.cumulants
    exact = function(k, n, lam=rates, runtime=runtime)
    ax = read_axes(ax)
    # Towards τ = 0, skewness and kurtosis have no bound.
    tau = np.linspace(0.3 if shape else 0, 1, 200) * min(nearest(line.radius), LARGEST)
    with np.errstate(all="ignore"):
        curve = exact[n].to_numpy()(tau=tau)
        if shape:
            curve = curve / exact[2].to_numpy()(tau=tau) ** (n / 2)
    if not (np.abs(curve) < LARGEST).all():
        raise ResourceLimitError("this curve is past the range of a float; change n or the density")
    (drawn,) = ax.plot(tau, curve, label=f"exact, $k = {k}$")
    if size:
        marks = [line.radius * i / 10 for i in range(3, 11)]
        counts = (
            HopCount(k, k * line.radius - t, line.radius, rates, runtime=runtime) for t in marks
        )
        kind = "standardised" if shape else quantity
        points = [measured_point(h.rvs(size, generator), kind, n) for h in counts]
        style: dict[str, Any] = {"fmt": "o", "markersize": 4, "color": drawn.get_color()}
        draw_points(ax, [*map(nearest, marks)], points, label="simulated", **style)
        label_special_points(ax)
    label = {"kurtosis": "excess kurtosis", "skewness": "skewness"}.get(quantity, f"{quantity} {n}")
    ax.set(xlabel=r"$\tau$", ylabel=label)
    set_title(ax, line, distance=False)
    ax.legend(frameon=False, loc="upper right" if shape else "upper left")
    return ax
