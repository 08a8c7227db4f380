"""Exact moments and cumulants at one distance, whichever it is, for any density."""

from collections.abc import Sequence
from functools import cache, partial
from math import perm
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..algebra.conversion import logarithm
from ..algebra.rings import substitute, terms_of
from ..engines.folding.fold_by_phases import plan_moments
from ..engines.folding.one_path import plan_mean
from ..engines.folding.phases import Phases, cut
from ..engines.folding.phases import Profile as Profile
from ..engines.folding.pieces import Request
from ..engines.folding.sizes import Sizes
from ..engines.question import Factor, Plan
from ..engines.select import Pieces, select_pieces
from ..runtime.cost import share_out
from ..runtime.settings import Runtime, read_runtime
from .arguments import read_single
from .density import Density
from .reach import Planner, highest, obstacle, within_reach
from .solving import carry_out, prepare


class Nodes(NamedTuple):
    """So many relays, uniform on a length that holds both ends."""

    count: int  # type: ignore[assignment]
    length: fmpq


class Way(NamedTuple):
    """The way from the source to the sink, with valid values."""

    k: int
    distance: fmpq
    radius: fmpq
    relays: Profile | Nodes

    @property
    def certain(self) -> int | None:
        """The count, if the geometry alone decides it."""
        if self.k > 1 and 0 < self.distance < self.k * self.radius:
            return None
        return int(self.k == 1 and self.distance <= self.radius)


def values(cumulant: bool, way: Way, n: int, runtime: Runtime | None = None) -> list[fmpq]:
    """The moments or cumulants of orders 0 to n."""
    runtime = read_runtime(runtime)
    if way.certain is not None or not n:
        count = way.certain or 0
        return [fmpq(count * (j == 1) if cumulant else count**j) for j in range(n + 1)]
    polys = within_reach(_planner(way, runtime), n, runtime)
    return _from_order_0(cumulant, [_value(poly, way.relays) for poly in polys])


def cumulants_along(
    ways: Sequence[Way], n: int, seconds: float, runtime: Runtime
) -> list[list[fmpq]] | None:
    """The cumulants of orders 0 to n >= 1 for each way, with every piece computed only once.

    The ways differ only in their distances, which leave the count to chance, and in the length of
    their nodes. A density is constant. The answer is None if the work would take longer than that.
    """
    k, _, radius, relays = ways[0]
    cells = [int((way.distance / radius).floor()) for way in ways]
    request = Request(False, k, 1, n, "t", radius, "lam")
    span, sizes = range(min(cells), max(cells) + 1), cache(partial(Sizes, k))
    plan = select_pieces(Pieces(request, span, sizes, runtime))
    if not _is_quick(plan, seconds, runtime):
        return None
    polys, rows = carry_out(plan, share_out(plan.cost, runtime), runtime), []
    rate = "lam" if isinstance(relays, Nodes) else relays[0][1][0]
    names = [rate] if isinstance(rate, str) else []
    for way, cell in zip(ways, cells, strict=True):
        piece = polys[(cell - span.start) * n :][:n]
        moments = [_value(substitute(x, [way.distance, rate], names), way.relays) for x in piece]
        rows.append(_from_order_0(True, moments))
    return rows


def _from_order_0(cumulant: bool, moments: list[fmpq]) -> list[fmpq]:
    """The moments or cumulants of orders 0 to n, from the moments of orders 1 to n."""
    if not cumulant:
        return [fmpq(1), *moments]
    return [fmpq(0), *logarithm({(j,): x for j, x in enumerate(moments, 1)}).values()]


def highest_order(way: Way, n: int, seconds: float) -> int:
    """The largest order up to n for which `values` takes about that long on one core, or less."""
    if way.certain is not None:
        return n
    runtime = Runtime()
    planner = _planner(way, runtime)
    return highest(n, lambda order: _is_quick(planner(order), seconds, runtime))


def _is_quick(plan: Plan, seconds: float, runtime: Runtime) -> bool:
    """Whether the plan can run, and takes no more than about that long on one core."""
    return plan.cost.work <= seconds * 1e9 and obstacle(plan, runtime) is None


def _planner(way: Way, runtime: Runtime) -> Planner:
    """Plans for the moments of orders 1 to n: numbers, or for `Nodes` polynomials in a density."""
    k, distance, radius, relays = way
    cell, sizes = int((distance / radius).floor()), cache(partial(Sizes, k))

    def piece(lam: fmpq | str, n: int) -> Plan:
        request = Request(False, k, 1, n, distance, radius, lam)
        return select_pieces(Pieces(request, range(cell, cell + 1), sizes, runtime))

    if isinstance(relays, Nodes):
        return partial(piece, "lam")
    phases, (_, first) = cut(relays, distance, radius), relays[0]

    def sweep(n: int) -> Plan:
        return plan_mean(k, phases) if n == 1 else plan_moments(phases, n, sizes(cell))

    def cheaper(n: int) -> Plan:
        """The piece needs fewer primes, and the sweep less memory and no inner products."""
        plans = [piece(first[0], n), sweep(n)] if n > 2 else [piece(first[0], n)]
        return min(plans, key=lambda plan: (obstacle(plan, runtime) is not None, plan.cost.work))

    if cell == k - 1 and len(phases.after) == 1:
        return partial(_plan_lenses, phases, runtime)
    constant = len(first) <= 1 and all(x == first for start, x in relays if start < distance)
    return cheaper if constant else sweep


def _plan_lenses(phases: Phases, runtime: Runtime, n: int) -> Plan:
    """On the last interval the cells after the sink are the lenses, run through backwards."""
    [rates] = phases.after
    lenses = [Density(rate(fmpq_poly([1, -1])).coeffs() or [0]) for rate in rates]
    model = read_single(len(rates) + 1, 1, lenses)
    return prepare(model, False, (Factor(fmpq(1), 1, n),), True, "auto", runtime)[0]


def _value(poly: fmpq_mpoly, relays: Profile | Nodes) -> fmpq:
    """Among N nodes on a length L, m distinct ones have the density N (N - 1) ... / L^m."""
    if not isinstance(relays, Nodes):
        return sum(poly.coeffs(), fmpq(0))
    terms = (x * perm(relays.count, m) / relays.length**m for (m,), x in terms_of(poly))
    return sum(terms, fmpq(0))
