"""Probabilities of routes, and the first cumulants, against the distance."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from ...algebra.scalars import Number, read_number, to_fmpq
from ...exact.arguments import read_distance
from ...exact.density import Density
from ...exact.line import Line
from ...runtime.settings import Runtime
from ..arguments import DEFAULT_DENSITY, read_line
from ..defaults import with_defaults
from ..simulation.sampling import Seed
from .axes import Axes, set_title
from .curve_values import DEFAULT_SIZE, read_quantity
from .curves import draw_curves, read_hops, read_points


@with_defaults
def plot_against_distance(
    k: int | Iterable[int],
    quantity: str = "connection",
    *,
    radius: Number = 1,
    density: Number | Density | Iterable[Number] = DEFAULT_DENSITY,
    nodes: int | None = None,
    length: Number | None = None,
    distances: Iterable[Number] | None = None,
    n: int = 2,
    at_most: bool = False,
    size: int = DEFAULT_SIZE,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: Axes | None = None,
    at_least: int | None = None,
) -> Axes:
    """Plot the probability of a route, or a cumulant of the count, against the distance.

    Except for a tail, each curve is exact, and is left out where the exact value is out of reach.
    Simulated points are drawn on it. This needs the ``plot`` extra.

    Parameters
    ----------
    k : int or list of int
        The number of hops. Each k gets a curve.
    quantity : {"connection", "outage", "tail", "mean", "cumulant"}, default "connection"
        What to draw: the probability of a route; the probability of none, on a logarithmic axis;
        the probability of `at_least` routes or more, with its interval as a band; the mean count,
        in a band of one standard deviation; or the cumulant of order `n`.
    radius : number, default 1
        The longest hop, in any unit of length.
    density : number, list of numbers or Density, default 1
        The relays per unit of length, as in `HopCount`.
    nodes : int, optional
        A fixed number of relays, in place of a density.
    length : number, optional
        The length on which those `nodes` lie. By default it follows the distance.
    distances : list of numbers, optional
        Where to evaluate the curves. By default they run from 0 to k radii, or as far as the relays
        are given.
    n : int, default 2
        The order, for the quantity "cumulant".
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
    at_least : int, optional
        The number of routes, which the quantity "tail" needs.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Notes
    -----
    The bar of a point is a 99% interval of the probability, one standard deviation of the count, or
    two standard errors of the cumulant. A point is hollow where a few graphs dominate it or its
    bar; the truth may then be far more.

    Examples
    --------
    >>> ax = plot_against_distance([4, 5, 6], radius=250, density=0.02, size=0)
    >>> ax.get_xlabel()
    'distance'
    """
    shown, hops = read_quantity(quantity, n, at_least, at_most), read_hops(k)
    start = read_line(hops[0], 0, radius, density, nodes, length)
    relays, given = (start.density, nodes, length), None
    if distances is not None:
        listed = read_points(distances, "distances")
        given = sorted({read_distance(x, radius, "distances") for x in listed})
    curves = [
        [
            read_line(x, t, start.radius, *relays)
            for t in given or _grid(x, start, length, shown.points)
        ]
        for x in hops
    ]
    ax = draw_curves(curves, "distance", shown, size, random_state, runtime, ax)
    # Without a given length, the nodes lie between the ends. The title says so for a `Line` whose
    # length is its distance, such as the last of a curve.
    set_title(ax, curves[0][-1] if length is None else start, distance=False, hops=hops)
    return ax


def _grid(k: int, start: Line, length: object, points: int) -> list[fmpq]:
    """The default distances of a curve: about `points` even steps that meet each whole radius.

    They run from 0 to k radii, or to the end of `length` or of a step density if that comes first.
    """
    ends = [k * start.radius] + ([] if length is None else [read_number(length, "length")])
    if isinstance(start.density, Density) and start.density.edges:
        ends.append(to_fmpq(start.density.edges[-1]))
    end = min(ends)
    step = start.radius / (points * start.radius / (end or start.radius)).ceil()
    return [min(i * step, end) for i in range(int((end / step).ceil()) + 1)]
