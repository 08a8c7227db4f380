"""Probabilities of routes, and the first cumulants, against the density."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from flint import fmpq

from ...algebra.scalars import Number, decimal_power, read_number, to_fraction
from ...engines.select import Planner
from ...errors import ResourceLimitError
from ...exact.any_distance import exact_values
from ...exact.line import Line
from ...runtime.settings import Runtime
from ..arguments import read_line
from ..defaults import with_defaults
from ..route.connection import connection
from ..simulation.sampling import Seed
from .axes import Axes, set_title
from .curve_values import DEFAULT_SIZE, Quantity, read_quantity
from .curves import draw_curves, read_hops, read_points

_ROUND = (10, 15, 20, 30, 40, 60, 80)  # a default axis ends at one of these times a power of 10
_RARE, _RARE_ON_A_LOG_AXIS = 1e-3, 1e-6  # a curve may end once the outage probability is this low


@with_defaults
def plot_against_density(
    k: int | Iterable[int],
    quantity: str = "connection",
    *,
    distance: Number,
    radius: Number = 1,
    densities: Iterable[Number] | None = None,
    n: int = 2,
    at_least: int | None = None,
    at_most: bool = False,
    size: int = DEFAULT_SIZE,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the probability of a route, or a cumulant of the count, against a constant density.

    The curves and their simulated points are as in `plot_against_distance`. This needs the ``plot``
    extra.

    Parameters
    ----------
    k : int or list of int
        The number of hops. Each k gets a curve.
    quantity : {"connection", "outage", "tail", "mean", "cumulant"}, default "connection"
        What to draw: the probability of a route; the probability of none, on a logarithmic axis;
        the probability of `at_least` routes or more, with its interval as a band; the mean count,
        in a band of one standard deviation; or the cumulant of order `n`.
    distance : number
        The distance between the two ends.
    radius : number, default 1
        The longest hop, in the same unit of length as the distance.
    densities : list of numbers, optional
        Where to evaluate the curves, in relays per unit of length. By default they run from 0 until
        a route is nearly certain.
    n : int, default 2
        The order, for the quantity "cumulant".
    at_least : int, optional
        The number of routes, which the quantity "tail" needs.
    at_most : bool, default False
        Whether "connection" and "outage" also count routes of fewer than k hops.
    size : int, default 10000
        The number of graphs for each simulated point, or 0 for no points. By default there are
        fewer if all points together would take more than a few seconds.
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
    >>> ax = plot_against_density([5, 6], "outage", distance=1000, radius=250, size=0)
    >>> ax.get_yscale()
    'log'
    """
    shown, hops = read_quantity(quantity, n, at_least, at_most), read_hops(k)
    lines = [read_line(x, distance, radius) for x in hops]
    if densities is None:
        end = max(_last_density(line, shown) for line in lines)
        rates = [end * i / shown.points for i in range(shown.points + 1)]
    else:
        rates = sorted({read_number(x, "densities") for x in read_points(densities, "densities")})
    curves = [[replace(line, density=to_fraction(x)) for x in rates] for line in lines]
    ax = draw_curves(curves, "density", shown, size, random_state, runtime, ax)
    set_title(ax, lines[0], relays=False, hops=hops)
    return ax


def _last_density(line: Line, quantity: Quantity) -> fmpq:
    """A round density at which a route is nearly certain, if any density makes it so.

    For a tail, the result is also at least twice the density at which the mean count is
    `quantity.least`.
    """
    rare = _RARE_ON_A_LOG_AXIS if quantity.name == "outage" else _RARE
    first = decimal_power(1 / line.radius) - 1
    densities = (x * fmpq(10) ** power for power in count(first) for x in _ROUND)
    if line.certain is not None:
        return next(densities)
    # `line` has density 1, and at density λ the mean is λ^(k - 1) times as large.
    mean = exact_values(False, line, 1, Planner(Runtime()))[1] if quantity.least else fmpq(0)

    def is_enough(density: fmpq) -> bool:
        if mean * (density / 2) ** (line.k - 1) < quantity.least:
            return False
        with suppress(ResourceLimitError):
            there = replace(line, density=to_fraction(density))
            return float(connection(there, quantity.at_most).outage) <= rare
        return True  # the formula is out of reach, at higher densities too

    return next(filter(is_enough, densities))
