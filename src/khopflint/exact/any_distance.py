"""Exact moments and cumulants at one distance, whichever it is, for any density."""

from math import factorial
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from ..algebra.conversion import logarithm
from ..engines.folding.phases import Profile as Profile
from ..engines.folding.phases import cut
from ..engines.folding.segments import process
from ..errors import ResourceLimitError
from ..runtime.settings import Runtime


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


def values(cumulant: bool, way: Way, n: int, runtime: Runtime | None = None) -> list[fmpq]:
    """The moments or cumulants of orders 0 to n."""
    if (fits := highest_order(way, n, 60)) < n:
        raise ResourceLimitError(
            f"order {n} is out of reach; order {fits} fits, and simulation works"
        )
    moments = [fmpq(1)] + [_moment(way, order) for order in range(1, n + 1)]
    if not cumulant:
        return moments
    return [fmpq(0), *logarithm({(i,): x for i, x in enumerate(moments)}).values()]


def highest_order(way: Way, n: int, seconds: float) -> int:
    """The largest order up to n that takes about that long at most."""
    reach = {1: n, 2: 30, 3: 16, 4: 6, 5: 4, 6: 3, 7: 2, 8: 2}
    return min(n, reach.get(way.k, int(way.k < 13)))


def _moment(way: Way, n: int) -> fmpq:
    k, distance, radius, relays = way
    if k == 1 or not 0 < distance < k * radius:
        return fmpq(int(k == 1 and distance <= radius))
    profile = ((fmpq(0), fmpq_poly([1])),) if isinstance(relays, Nodes) else relays
    rules, phases = process(k, int((distance / radius).floor())), cut(profile, distance, radius)
    ring = fmpq_mpoly_ctx.get(("x", len(rules.weights) + 2))
    *x, mark, time = ring.gens()
    total: fmpq_mpoly = x[0] ** n
    for arrivals, stretch in ((rules.after, phases.after), (rules.before, phases.before)):
        maps = [list(ring.gens()) for _ in arrivals]
        for images, arrival in zip(maps, arrivals, strict=True):
            for variable, factors, coefficient in arrival:
                term = ring.constant(coefficient)
                for factor in factors:
                    term = term * x[factor]
                images[variable] = images[variable] + term
        for rates in reversed(stretch):
            back = [sum(c * (1 - time) ** i for i, c in enumerate(r.coeffs())) for r in rates]
            term = total
            while term != 0:
                gains = (r * (term.compose(*m) - term) for r, m in zip(back, maps, strict=True))
                term = (mark * sum(gains, ring.constant(0))).integral(len(x) + 1)
                total = total + term
            total = total.subs({len(x) + 1: 1})
    result = fmpq(0)
    for powers, value in total.subs(dict.fromkeys(range(len(x)), 0)).terms():
        m = int(powers[-2])
        if not isinstance(relays, Nodes):
            result += value
        elif m <= relays.count:
            result += (
                value * (factorial(relays.count) // factorial(relays.count - m)) / relays.length**m
            )
    return result
