"""How a simulation places the relays of a line. Lengths become floats, in radii."""

from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from ...algebra.scalars import nearest, to_fmpq
from ...exact.line import Line, Span
from ..floats import Floats

_PARTS = 64  # of an interval, for an upper bound on a polynomial


class Relays(NamedTuple):
    """Nodes from 0 to the last edge, proposed at the constant rates[i] up to edges[i].

    If `shape` is not empty, a node at x is kept with the probability shape[floor(x)] if `stepped`,
    or else Σ shape[i] T_i(2x / last edge - 1), with Chebyshev's polynomials T_i. With no `rates`,
    `nodes` are uniform on [0, extent].
    """

    edges: Floats
    rates: Floats
    shape: Floats
    stepped: bool = False
    nodes: float = 0
    extent: float = 0


def proposed_nodes(line: Line, length: fmpq) -> int:
    """The mean number of nodes that are proposed from 0 to `length`, rounded up."""
    masses = (density[0] * (end - start) for start, end, density in _proposal(line, length))
    return int(sum(masses, fmpq(0)).ceil())


def relays_up_to(line: Line, length: fmpq) -> Relays:
    """The relays from 0 to `length`, where some are proposed."""
    spans = _proposal(line, length)
    edges = np.array([nearest(span.end / line.radius) for span in spans])
    if line.nodes:
        extent = nearest(line.nodes.length / line.radius)
        return Relays(edges, np.empty(0), np.empty(0), False, line.nodes.count, extent)
    rates = np.clip([nearest(span.density[0] * line.radius) for span in spans], 1e-300, 1e300)
    stretches, density = isinstance(line.density, tuple), line.spans[0].density
    shape = [span.density[0] for span in line.spans] if stretches else []
    if density.degree() > 0:
        shape = _chebyshev_coefficients(density(fmpq_poly([length, length]) / 2))
    chances = np.array([nearest(x / spans[0].density[0]) for x in shape], dtype=float)
    return Relays(edges, rates, chances, stretches)


def _chebyshev_coefficients(poly: fmpq_poly) -> list[fmpq]:
    """The c_i in Σ c_i T_i. None is above twice the largest size of the polynomial on [-1, 1].

    So they do not cancel in floats, as the coefficients of the powers do at a high degree.
    """
    coefficients = []
    for i in range(poly.degree(), -1, -1):
        basis = fmpq_poly(fmpz_poly.chebyshev_t(i))
        coefficients.append(poly[i] / basis[i])
        poly -= coefficients[-1] * basis
    return coefficients[::-1]


def _proposal(line: Line, length: fmpq) -> list[Span]:
    """A step function up to `length` that is nowhere below the density."""
    density = line.spans[0].density
    if density.degree() > 0:
        step = line.distance / _PARTS
        local = (density(fmpq_poly([i * step, step])).coeffs() for i in range(_PARTS))
        bound = max(sum((x for x in terms if x > 0), fmpq(0)) for terms in local)
    elif isinstance(line.density, tuple):
        # These are steps too, but are thinned so that a seed keeps giving the same graphs.
        bound = to_fmpq(max(line.density))
    else:
        return list(line.spans_within(fmpq(0), length))
    return [Span(fmpq(0), length, fmpq_poly([bound]))]
