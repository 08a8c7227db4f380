"""Choosing the formula for the probabilities that a route exists and that none does."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from flint import fmpq
from scipy.special import gammainc, gammaincc

from ...algebra.scalars import nearest
from ...errors import InputError, ResourceLimitError
from ...exact.line import Line
from ..floats import TINY
from .birth import walk_through_lenses
from .least_hops import UNDERFLOW, Terms, at_density, at_nodes, complement, route_terms

FindTerms: TypeAlias = Callable[[int, fmpq, bool, fmpq | None], Terms]


class Connection(NamedTuple):
    """The probabilities of a route and of none, which add up to 1.

    Each has a small relative error, or is `UNDERFLOW`.
    """

    route: Decimal
    outage: Decimal


def connection(line: Line, at_most: bool = False, terms: FindTerms = route_terms) -> Connection:
    """The probabilities that a route of k hops exists, and that none does.

    With `at_most`, a route may also have fewer hops. `terms` is a function to call in place of
    `route_terms`, so that several lines can share its result. If no formula is in reach, the error
    gives the reason, and leaves it to the caller to add advice.
    """
    if at_most and line.distance <= line.radius:
        return Connection(Decimal(1), Decimal(0))
    # A certain count also settles `at_most`: with a density, a shorter route could always gain more
    # relays. The exception is a fixed number of nodes, which may suffice only for fewer hops.
    if line.certain is not None and not (at_most and line.nodes and line.tau > 0):
        return Connection(Decimal(line.certain > 0), Decimal(line.certain == 0))
    floats = _from_floats(line)
    if floats is None:
        return _from_closed_form(line, at_most, terms)
    if min(floats) < TINY:
        with suppress(InputError, ResourceLimitError):
            return _from_closed_form(line, at_most, terms)
    return Connection(*(Decimal.from_float(x) if x >= TINY else UNDERFLOW for x in floats))


def _from_floats(line: Line) -> tuple[float, float] | None:
    """The probabilities of a route and of none, where a formula in floats gives them; else None.

    Such a formula needs a density, and one of two cases. If the lenses are disjoint, no route has
    fewer than k hops, and the greedy walk of `birth.py` applies; at equal rates it gives a Poisson
    tail. At k = 2 or within one radius, any k - 1 nodes in range of both ends make a route, which
    also gives a Poisson tail.
    """
    masses = line.lens_masses
    if line.nodes:
        return None
    if masses is not None and len(set(masses)) == 1:
        mass = masses[0]
    elif line.one_window:
        mass = line.window_mass
    else:
        return walk_through_lenses(line) if line.disjoint else None
    return float(gammainc(line.k - 1, nearest(mass))), float(gammaincc(line.k - 1, nearest(mass)))


def _from_closed_form(line: Line, at_most: bool, terms: FindTerms) -> Connection:
    """The probabilities from the formulas of `least_hops.py`, which need a constant density."""
    density, nodes = line.uniform, line.nodes
    if density is None:
        raise InputError(
            "density",
            "the probability of a route has no formula where the density varies and the distance"
            " is below k - 1 radii",
        )
    rate = None if nodes else density * line.radius
    route = terms(line.k, line.distance / line.radius, at_most, rate)
    both = route, complement(route)
    if nodes:
        return Connection(*(at_nodes(x, nodes.count, nodes.length / line.radius) for x in both))
    return Connection(*(at_density(x, density * line.radius) for x in both))
