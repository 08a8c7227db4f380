"""The true law: where it is in reach, and by which method."""

from collections.abc import Callable

import numpy as np
from flint import fmpq

from ...algebra.scalars import exactly, nearest
from ...errors import InputError, ResourceLimitError
from ...exact.line import Line
from ...machine import memory
from ...runtime.progress import reporting
from ...runtime.settings import Runtime
from ..route.connection import Connection, connection
from .chain import DROPPED, chain_law
from .distributions import Law, Subsets, Table, WideLaw
from .node_counts import node_cumulants, node_row

REACH = {3: fmpq(250), 4: fmpq(8), 5: fmpq(1), 6: fmpq(7, 20), 7: fmpq(1, 5)}
"""For each k, the largest mean number of nodes in a lens at which the law is computed.

bench/road.py measures the time that the law takes at these limits.
"""

_REACH_BEYOND = fmpq(3, 20)  # the limit for every k above those in `REACH`
_TABULATED = 10**8  # the largest variance of a number of nodes that gets a table


def true_law(
    line: Line, runtime: Runtime, connect: Callable[[Line], Connection] = connection
) -> Law:
    """The true law of the count.

    `REACH` limits the time to several seconds. If the law would take longer, or no method gives it,
    an error is raised at once. The error gives the reason, and leaves it to the caller to add
    advice. `connect` is the function that gives the probability of a route.
    """
    if line.certain is not None:
        return Table(line.certain, np.ones(1))
    with memory.capped(runtime.max_memory):
        if line.one_window:
            return _in_one_window(line)
        try:
            masses = _masses_in_reach(line)
        except (InputError, ResourceLimitError):
            if (law := _nearly_zero(line, connect)) is None:
                raise
            return law
        if line.k not in REACH and (law := _nearly_zero(line, connect)):
            return law
        with reporting(runtime.progress, "the law") as report:
            return Table(0, *chain_law(masses, runtime.max_memory, report))


def require_quick(line: Line, seconds: float) -> None:
    """Raise a `ResourceLimitError` if the law is in reach, but would take more than `seconds`."""
    if line.certain is not None or line.one_window or (masses := line.lens_masses) is None:
        return
    # At half the limit the law takes about a second, and the time grows like the cube of the mean
    # number of nodes in a lens; see bench/road.py.
    reach = REACH.get(line.k, _REACH_BEYOND)
    quick = reach * exactly(min(seconds ** (1 / 3) / 2, 1))
    if quick < max(masses) <= reach:
        raise _too_full(line, "quick", quick, max(masses))


def _too_full(line: Line, verdict: str, limit: fmpq, fullest: fmpq) -> ResourceLimitError:
    return ResourceLimitError(
        f"the true law at k = {line.k} is {verdict} up to density * tau = {nearest(limit):g},"
        f" and here that is {nearest(fullest):.4g}"
    )


def _in_one_window(line: Line) -> Law:
    """The law at k = 2 or within one radius, where the count is C(N, k - 1).

    N is the number of nodes between the ends and in range of both. Any k - 1 of them make a route.
    """
    mean, nodes = line.window_mass, line.nodes.count if line.nodes else None
    cumulants = node_cumulants(mean, nodes, 6)
    wide = cumulants[2] > _TABULATED
    law = WideLaw(cumulants) if wide else Table(*node_row(mean, nodes), relative=True)
    return law if line.k == 2 else Subsets(law, line.k - 1)


def _masses_in_reach(line: Line) -> list[float]:
    """The mean number of nodes in each lens. Raises an error if `chain_law` is out of reach."""
    if line.nodes:
        raise InputError("nodes", "the true law needs a density, and not a fixed number of nodes")
    if not line.disjoint:
        raise InputError("distance", "the true law needs a distance of k - 1 radii or more")
    if (masses := line.lens_masses) is None:
        raise InputError("density", "the true law needs a constant rate in each lens")
    if max(masses) > (reach := REACH.get(line.k, _REACH_BEYOND)):
        raise _too_full(line, "in reach", reach, max(masses))
    return [max(nearest(mass), 1e-300) for mass in masses]


def _nearly_zero(line: Line, connect: Callable[[Line], Connection]) -> Table | None:
    """A law with only the count 0, if the probability of a route is below `DROPPED`; else None."""
    try:
        route = float(connect(line).route)
    except (InputError, ResourceLimitError):
        return None
    return Table(0, np.array([1 - route]), route) if route < DROPPED else None
