"""Probabilities of routes, and the first cumulants, against the density."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from flint import fmpq

from ...algebra.scalars import Number, decimal_power, read_number, to_fraction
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

_ROUND = (10, 15, 20, 30, 40, 60, 80)  # times a power of ten, for the end of an axis
_RARE, _RARE_ON_A_LOG_AXIS = 1e-3, 1e-6  # outages at which a curve may end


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
    ax: "Axes | None" = None,
) -> "Axes":
    """A curve against a constant density, at one `distance`, for one k or for each of several.

    `densities` are relays per unit of length. By default they run from 0 until a route is nearly
    certain. `quantity` is:

    "connection": the probability of a route; with `at_most`, of k hops or fewer.
    "outage": the probability of no such route, on a logarithmic axis.
    "tail": the probability of `at_least` routes or more, as from `HopCount.tail`, in its interval.
    "mean": the mean count, in a band of one standard deviation.
    "cumulant": the cumulant of order n.

    The curves and their simulated points, from `size` graphs each, are as in
    `plot_against_distance`.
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

    For a tail it is also at least twice the density at which the mean is the tail's count.
    """
    rare = _RARE_ON_A_LOG_AXIS if quantity.name == "outage" else _RARE
    first = decimal_power(1 / line.radius) - 1
    densities = (x * fmpq(10) ** power for power in count(first) for x in _ROUND)
    if line.certain is not None:
        return next(densities)
    # At density λ the mean is that at density 1 times λ^(k - 1).
    mean = exact_values(False, line, 1, Runtime())[1] if quantity.least else fmpq(0)

    def is_enough(density: fmpq) -> bool:
        if mean * (density / 2) ** (line.k - 1) < quantity.least:
            return False
        with suppress(ResourceLimitError):
            there = replace(line, density=to_fraction(density))
            return float(connection(there, quantity.at_most).outage) <= rare
        return True  # the formula is out of reach, at higher densities too

    return next(filter(is_enough, densities))
