"""The probability of a route through disjoint lenses, at any density.

Order the nodes by their lens coordinate s, which is the distance back from the upper end of their
lens. A route exists just if the greedy walk finds one: take the first node of lens 1, then the
first node of lens 2 that comes after it, and so on. The number j of lenses that the walk has passed
is a pure birth process. With λ_j(s) for the rate of lens j, its probabilities obey

    p_j' = λ_j p_(j-1) - λ_(j+1) p_j,        p_0(0) = 1,        λ_0 = λ_k = 0.

At the end of the lenses, P(σ > 0) is p_(k-1), and P(σ = 0) is the sum of the other p_j. Neither is
found by subtracting from 1, so both keep their digits when they are tiny.
"""

from math import ceil, log2

import numpy as np
from flint import fmpq_poly

from ...algebra.scalars import exactly, nearest
from ...errors import ResourceLimitError
from ...exact.line import Line
from ..floats import Floats

_LARGE = 1e150  # a lens with this many nodes is passed at once, to the accuracy of a float
_TERMS = 200  # the most terms of the series of e^x at x <= 1; 1/200! is below the smallest float
_STEPS = 30_000  # the most steps of the integration, for rates that vary


def walk_through_lenses(line: Line) -> tuple[float, float]:
    """P(σ > 0) and P(σ = 0), each with a small relative error."""
    if line.spans[0].density.degree() > 0:
        reached = _varying_rates(line)
    else:
        reached = np.eye(1, line.k)[0]
        # The lenses are the parts of the cells past the offset of the sink. The lens coordinate
        # runs against the offset, so the walk meets the phases in reverse order.
        for rates in reversed(line.phases(after=True)):
            masses = [nearest(rate[0]) for rate in rates]
            reached = reached @ _constant_rates(np.minimum([*masses, 0.0], _LARGE))
    total = reached.sum()
    return float(reached[-1] / total), float(reached[:-1].sum() / total)


def _constant_rates(rates: Floats) -> Floats:
    """The walk's transition matrix over one phase, in which it leaves state j at `rates[j]`.

    The phase has length 1. The matrix is the exponential of the matrix of rates, and is computed by
    scaling and squaring.
    """
    squarings = ceil(log2(max(rates.max(), 1)))
    rates = np.ldexp(rates, -squarings)
    # Adding the largest rate to the diagonal leaves no negative entry, and so no cancellation.
    stay, term = rates.max() - rates, np.eye(len(rates))
    matrix = term.copy()
    for i in range(1, min(len(rates) + 25, _TERMS)):
        moved = term[:, :-1] * rates[:-1]
        term *= stay
        term[:, 1:] += moved
        term /= i
        matrix += term
    matrix *= np.exp(-rates.max())
    for _ in range(squarings):
        matrix, rates = matrix @ matrix, 2 * rates
        # The diagonal is computed afresh, since each squaring would double its rounding error.
        np.fill_diagonal(matrix, np.exp(-rates))
    return matrix


def _varying_rates(line: Line) -> Floats:
    """The probabilities p_j at the end of the lenses, for a polynomial density.

    The equations are integrated in s/τ, from 0 to 1, by Taylor series. Each step is so short that
    on average it holds at most one node of any lens.
    """
    size = len(line.spans[0].density)
    rates = [rate(fmpq_poly([0, line.tau])) * line.tau for rate in line.lens_rates or ()]  # in s/τ
    degrees, reached, position = np.arange(size), np.eye(1, line.k)[0], 0.0
    for _ in range(_STEPS):
        reached[reached < np.finfo(float).tiny] = 0
        if position >= 1 or not reached[:-1].any():
            return np.asarray(reached)
        # The rates are expanded at this position exactly, since their terms may cancel in floats.
        local, here = np.zeros((size, line.k)), fmpq_poly([exactly(position), 1])
        for j in range(np.flatnonzero(reached)[0], line.k - 1):  # the walk has left earlier states
            terms = rates[j](here).coeffs()
            local[: len(terms), j] = [nearest(x) for x in terms]
        if not np.abs(local).max() < _LARGE:
            break
        step = min(1 - position, 1 / (8 * size + line.k))
        while (step ** (degrees + 1) @ np.abs(local)).max() > 1:
            step /= 2
        reached = _taylor_step(reached, local * step ** (degrees[:, None] + 1))
        position += step
    raise ResourceLimitError(
        "the density varies too much between the lenses to integrate the probability of a route"
    )


def _taylor_step(start: Floats, rates: Floats) -> Floats:
    """The probabilities p_j after one step, from their values `start` before it.

    With u running from 0 to 1 over the step, the walk leaves state j at the rate Σ rates[i, j] u^i.
    """
    recent, total = np.zeros_like(rates), start.copy()  # the latest terms, the newest first
    recent[0] = start
    for i in range(1, _TERMS * len(rates)):
        leaving = (rates * recent).sum(axis=0) / i
        recent[1:] = recent[:-1]
        recent[0] = -leaving
        recent[0, 1:] += leaving[:-1]
        total += recent[0]
        if (np.abs(recent) <= 1e-18 * np.abs(total)).all():
            break
    return total
