"""Probabilities of routes, and the first cumulants, against the distance."""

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
    ax: "Axes | None" = None,
    at_least: int | None = None,
) -> "Axes":
    """A curve against the distance, for one k or for each of several.

    `distances` are by default from 0 to k radii, or as far as the relays are given. `quantity` is:

    "connection": the probability of a route; with `at_most`, of k hops or fewer.
    "outage": the probability of no such route, on a logarithmic axis.
    "tail": the probability of `at_least` routes or more, as from `HopCount.tail`, in its interval.
    "mean": the mean count, in a band of one standard deviation.
    "cumulant": the cumulant of order n.

    Except for a tail, the curves are exact, and end where that is out of reach. Simulated points
    come from `size` graphs each. By default there are fewer if 10,000 would take more than a few
    seconds, and size 0 omits the points. Their bars are a 99% interval of the probability, one
    standard deviation of the count, or two standard errors of the cumulant. A point is hollow where
    a few graphs dominate it or its bar; the truth may then be far more.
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
    # A length that was left out follows the distance, as it does in the last line.
    set_title(ax, curves[0][-1] if length is None else start, distance=False, hops=hops)
    return ax


def _grid(k: int, start: Line, length: object, points: int) -> list[fmpq]:
    """Even steps that meet each multiple of the radius, as far as there are routes and relays."""
    ends = [k * start.radius] + ([] if length is None else [read_number(length, "length")])
    if isinstance(start.density, Density) and start.density.edges:
        ends.append(to_fmpq(start.density.edges[-1]))
    end = min(ends)
    step = start.radius / (points * start.radius / (end or start.radius)).ceil()
    return [min(i * step, end) for i in range(int((end / step).ceil()) + 1)]
