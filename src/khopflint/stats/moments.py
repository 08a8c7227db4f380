"""The exact moments and cumulants of a line: closed forms for the first two, or else an engine."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import comb, factorial, perm

from flint import fmpq

from ..algebra.polynomial import Polynomial
from ..algebra.scalars import to_fmpq
from ..errors import ResourceLimitError
from ..exact import any_distance, closed_forms, quantities
from ..exact.density import Density
from ..exact.line import Line
from ..machine import memory
from ..runtime.settings import Runtime


def exact_values(cumulant: bool, line: Line, n: int, runtime: Runtime) -> list[fmpq]:
    """The cumulants, or else the moments, of orders 0 to n."""
    if line.certain is not None:
        count = fmpq(line.certain)
        return [count * (i == 1) if cumulant else count**i for i in range(n + 1)]
    with memory.capped(runtime.max_memory):
        return _uncertain_values(cumulant, line, n, runtime)


def _uncertain_values(cumulant: bool, line: Line, n: int, runtime: Runtime) -> list[fmpq]:
    if n > _closed_order(line) and line.lens_rates is not None:
        # The engines for disjoint lenses give cumulants directly, which is faster at a high order.
        rates = [Density(rate.coeffs()) for rate in line.lens_rates]
        function = quantities.cumulants if cumulant else quantities.moments
        return [to_fmpq(p()) for p in function(line.k, n, tau=line.tau, lam=rates, runtime=runtime)]
    if n > _closed_order(line):
        return any_distance.values(cumulant, line.way, n, runtime)
    values = [fmpq(not cumulant), _mean(line)]
    if n == 2:
        values.append(_from_lenses(closed_forms.variance, line) + values[0] * values[1] ** 2)
    return values[: n + 1]


def order_in_reach(line: Line, n: int, seconds: float) -> int:
    """The highest order up to n that takes about so long; a count of work, and no clock."""
    if line.certain is not None or n <= _closed_order(line):
        return n
    return max(_closed_order(line), any_distance.highest_order(line.way, n, seconds))


def shared_cumulants(
    lines: Sequence[Line], n: int, seconds: float, runtime: Runtime
) -> dict[fmpq, list[fmpq]]:
    """The cumulants of orders 0 to n by distance, for those lines that can share their pieces.

    The lines differ only in their distances. They share if the density is constant, no closed form
    applies, and the work for all of them takes no longer than that.
    """
    sharing = [
        line
        for line in lines
        if line.certain is None and line.uniform is not None and n > _closed_order(line)
    ]
    with memory.capped(runtime.max_memory), suppress(ResourceLimitError):
        ways = [line.way for line in sharing]
        if ways and (rows := any_distance.cumulants_along(ways, n, seconds, runtime)):
            return {line.distance: row for line, row in zip(sharing, rows, strict=True)}
    return {}


def _closed_order(line: Line) -> int:
    """The highest order that has a closed form; -1 if none."""
    if line.lens_masses is not None:
        return 2
    return 1 if line.uniform is not None or line.lens_rates is not None else -1


def _mean(line: Line) -> fmpq:
    """At a constant density, by inclusion and exclusion over the hops that are too long."""
    if line.uniform is None:
        return _from_lenses(closed_forms.mean, line)
    d = line.k - 1
    slacks = (line.distance - j * line.radius for j in range(line.k + 1))
    volume = sum((-1) ** j * comb(line.k, j) * x**d for j, x in enumerate(slacks) if x > 0)
    nodes = line.nodes
    weight = line.uniform**d if nodes is None else perm(nodes.count, d) / nodes.length**d
    return weight * volume / factorial(d)


def _from_lenses(formula: Callable[..., Polynomial], line: Line) -> fmpq:
    rates = [Density(rate.coeffs()) for rate in line.lens_rates or ()]
    return to_fmpq(formula(line.k, tau=line.tau, lam=rates)())
