"""How a simulation places the relays of a line. Lengths become floats, in radii.

A density that varies may be simulated by thinning: nodes are *proposed* at a rate that is nowhere
below the density, and each is kept with the probability density / rate.
"""

from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from ...algebra.scalars import nearest, to_fmpq
from ...exact.line import Line, Span
from ..floats import Floats

_PARTS = 64  # a polynomial density is bounded from above on this many equal parts of the distance


class Relays(NamedTuple):
    """The rule by which `Graphs` places nodes, from 0 to the last of the `edges`.

    Nodes are proposed at the constant rate rates[i] from the previous edge up to edges[i]. If
    `shape` is empty, all are kept. Otherwise a node at x is kept with a probability. If `stepped`,
    that is shape[floor(x)], where the last entry also holds for all larger x. If not, it is
    Σ shape[i] T_i(2x / last edge - 1), with Chebyshev's polynomials T_i.

    If `rates` is empty, a fixed number of `nodes` is uniform on [0, extent] instead.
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
    """The rule for the relays from 0 to `length`, for a line whose `proposed_nodes` is not 0."""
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
    """The coefficients c_i of `poly` = Σ c_i T_i, in Chebyshev's polynomials T_i.

    No |c_i| is above twice the maximum of |poly| on [-1, 1]. So these terms do not cancel in
    floats, as the terms in powers of x do at a high degree.
    """
    coefficients = []
    for i in range(poly.degree(), -1, -1):
        basis = fmpq_poly(fmpz_poly.chebyshev_t(i))
        coefficients.append(poly[i] / basis[i])
        poly -= coefficients[-1] * basis
    return coefficients[::-1]


def _proposal(line: Line, length: fmpq) -> list[Span]:
    """The rate at which nodes are proposed up to `length`: steps nowhere below the density."""
    density = line.spans[0].density
    if density.degree() > 0:
        step = line.distance / _PARTS
        local = (density(fmpq_poly([i * step, step])).coeffs() for i in range(_PARTS))
        bound = max(sum((x for x in terms if x > 0), fmpq(0)) for terms in local)
    elif isinstance(line.density, tuple):
        # A list of densities is a step function, and could be drawn without thinning. But that
        # would change the graphs that a given seed produces.
        bound = to_fmpq(max(line.density))
    else:
        return list(line.spans_within(fmpq(0), length))
    return [Span(fmpq(0), length, fmpq_poly([bound]))]
