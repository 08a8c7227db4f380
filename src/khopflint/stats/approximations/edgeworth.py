"""The Edgeworth approximation of a count, with a warning where it is not to be trusted."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from ...algebra.conversion import moments_from_cumulants
from ...algebra.scalars import nearest, to_fmpq
from ...errors import ApproximationWarning, InputError, ResourceLimitError
from ...exact.line import Line
from ..counts import Counts, floor, offsets, read_counts
from ..defaults import methods_with_defaults
from ..floats import Floats, read_probabilities, root
from ..route.connection import connection
from .expansions import Series
from .stieltjes import MomentBounds

GAUGED = 5
"""The fewest cumulants from which the series' error is judged."""

# A tail is trusted if the last terms of its series are below both `_RELATIVE` times the smaller of
# the two tails, and `_ABSOLUTE`.
_RELATIVE, _ABSOLUTE = 0.1, 0.005
_ATOM_ORDER = 16  # the highest moment in the bound on P(σ = 0), where that has no formula
_BLOCK = 1 << 20  # the points are evaluated in chunks of about `_BLOCK` / order² points


@methods_with_defaults
class Edgeworth:  # numpydoc ignore=PR01
    """The Edgeworth approximation of a count, as `khopflint.HopCount.edgeworth` gives it.

    The series is asymptotic in the density, so more terms help only while they shrink. `cdf` and
    `sf` give a `khopflint.ApproximationWarning` where the last terms, or at k >= 3 the probability
    of no route, exceed 0.005 or a tenth of the smaller tail. `pdf` and `ppf` warn by similar rules,
    at a relative error of about a tenth. All four warn within one radius at k >= 3, where the count
    is a binomial coefficient. These are rules of thumb; `khopflint.HopCount.cdf_bounds` gives
    guarantees.
    """

    def __init__(self, cumulants: Sequence[fmpq], order: int, atom: float) -> None:
        # A lens with few nodes gives the law an atom at 0. No smooth series can follow that atom,
        # and the size of the terms need not reveal this. So `atom`, an upper bound on its
        # probability, is checked separately.
        self._order, self._atom = order, atom
        self._deviation = root(cumulants[2])
        self._lattice = Series(cumulants, lattice=True)
        self._smooth = Series(cumulants, lattice=False)
        self._used = slice(order - 1)
        self._last = slice(min(order - 1, len(cumulants) - 4), None)

    @property
    def order(self) -> int:
        """The number of cumulants that the series uses."""
        return self._order

    def pdf(self, x: ArrayLike) -> Any:
        """Evaluate the density of the series, which at an integer x approximates P(σ = x).

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The approximate values, in the shape of `x`.
        """
        return self._evaluate(self._density, read_counts(x), "x")

    def cdf(self, x: ArrayLike) -> Any:
        """Approximate the probability of at most x routes, with a continuity correction.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The approximate values, in the shape of `x`.
        """
        return self._evaluate(lambda x: self._tail(x, False), read_counts(x), "x")

    def sf(self, x: ArrayLike) -> Any:
        """Approximate the probability of more than x routes, with a continuity correction.

        Parameters
        ----------
        x : array_like
            A number of routes, or an array of them.

        Returns
        -------
        float or ndarray
            The approximate values, in the shape of `x`.
        """
        return self._evaluate(lambda x: self._tail(x, True), read_counts(x), "x")

    def ppf(self, q: ArrayLike) -> Any:
        """Approximate the least x with P(σ <= x) >= q, by the Cornish–Fisher expansion.

        Parameters
        ----------
        q : array_like
            A probability, or an array of them.

        Returns
        -------
        float or ndarray
            The approximate counts, in the shape of `q`.
        """
        return self._evaluate(self._quantile, read_probabilities(q), "q")

    def _density(self, points: Counts) -> tuple[Any, Any]:
        """The density of the series at the points, and whether each value is to be trusted."""
        terms, x = self._smooth.density_terms(points), offsets(points)
        value = terms[self._used].sum(axis=0)
        rough = np.where(x < 1, self._atom, self._atom / self._deviation)
        sound = np.maximum(np.abs(terms[self._last]).max(axis=0), rough) <= _RELATIVE * value
        sound = (sound & (value > 0)) | (x < 0) | np.isinf(x)
        return np.where(x < 0, 0, np.maximum(value, 0)), sound

    def _tail(self, points: Counts, upper: bool) -> tuple[Any, Any]:
        """P(σ <= x), or P(σ > x) if `upper`, and whether each value is to be trusted."""
        counts = floor(points)
        terms, x = self._lattice.tail_terms(counts, upper), offsets(counts)
        value = terms[self._used].sum(axis=0)
        other = self._lattice.tail_terms(counts, not upper)[self._used].sum(axis=0)
        doubt = np.maximum(np.abs(terms[self._last]).max(axis=0), self._atom)
        sound = doubt < _allowed(value, other)
        return np.where(x < 0, float(upper), np.clip(value, 0, 1)), sound | (x < 0) | np.isinf(x)

    def _quantile(self, q: Floats) -> tuple[Any, Any]:
        """The quantiles at q, and whether each is to be trusted."""
        terms = self._lattice.quantile_terms(q, False)
        origin, steps = self._lattice.count_at(terms[self._used].sum(axis=0))
        x = np.maximum(float(origin) + steps, 0) + 0.0
        # At the normal quantile z = terms[0], a shift of δ standard deviations changes the tail by
        # about δ (1 + |z|) of itself.
        sound = np.abs(terms[self._last]).max(axis=0) * (1 + np.abs(terms[0])) < _RELATIVE
        sound &= self._atom < _allowed(q, 1 - q)
        sound &= np.spacing(x) < _RELATIVE * self._deviation  # a float must resolve the quantile
        return np.select([q == 0, q == 1], [-1, np.inf], x), (sound & (x > 0)) | (q == 0) | (q == 1)

    def _evaluate(
        self, function: Callable[[Counts], tuple[Any, Any]], points: Counts, name: str
    ) -> Any:
        """The values of `function` at the points, with one warning if any is not to be trusted."""
        flat, step = points.ravel(), _BLOCK // self._order**2 + 1
        values, sound = np.empty(flat.shape), np.isnan(offsets(flat))
        for start in range(0, flat.size, step):
            with np.errstate(all="ignore"):
                values[start : start + step], good = function(flat[start : start + step])
            sound[start : start + step] |= good
        if not sound.all():
            doubtful = offsets(flat[~sound])
            more = f" and {len(doubtful) - 1} more points" if len(doubtful) > 1 else ""
            warnings.warn(
                f"the series of order {self._order} is not to be trusted at {name} ="
                f" {doubtful[0]:g}{more}: the count is too far from normal there, as at a low"
                " density or far in a tail; use HopCount.tail, cdf_bounds or rvs",
                ApproximationWarning,
                stacklevel=4,
            )
        return values.reshape(points.shape)[()]


def series_of(line: Line, cumulants: Sequence[fmpq], order: int) -> Edgeworth:
    """The series of a count that is not certain, from at least `GAUGED` of its cumulants."""
    return Edgeworth(cumulants, order, _atom(line, cumulants))


def _atom(line: Line, cumulants: Sequence[fmpq]) -> float:
    """An upper bound on the probability of the atoms that no smooth series can follow."""
    if line.k == 2:  # the count takes every whole value, and the series corrects for such atoms
        return 0.0
    if line.distance <= line.radius:  # the count is C(N, k - 1), whose values lie far apart
        return 1.0
    try:
        return float(connection(line).outage)
    except (InputError, ResourceLimitError):
        moments = moments_from_cumulants(cumulants[: _ATOM_ORDER + 1])
        return nearest(MomentBounds(list(map(to_fmpq, moments))).cdf(0)[1])


def _allowed(lower_tail: Any, upper_tail: Any) -> Any:
    """The largest error that a trusted value may have, at a point with these two tails."""
    return np.minimum(_RELATIVE * np.minimum(lower_tail, upper_tail), _ABSOLUTE)


def judged_density(series: Edgeworth, x: Floats) -> tuple[Any, Any]:
    """The density of the series at x, and whether each value is to be trusted. It never warns."""
    with np.errstate(all="ignore"):
        return series._density(x)


def trusted_tail(series: Edgeworth, x: int) -> float | None:
    """The series' value for P(σ > x), or None if it is not to be trusted there."""
    with np.errstate(all="ignore"):
        [value], [sound] = series._tail(np.array([x], object), True)
    return float(value) if sound else None
