"""The Edgeworth approximation of a count, which says when it is not to be trusted."""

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

# The last terms may be this large, against the smaller tail and outright.
_RELATIVE, _ABSOLUTE = 0.1, 0.005
_ATOM_ORDER = 16  # of the moments that bound the chance of no route, where it has no formula
_BLOCK = 1 << 20  # terms times points in one evaluation


@methods_with_defaults
class Edgeworth:  # numpydoc ignore=PR01
    """The Edgeworth approximation of a count, as `HopCount.edgeworth` gives it.

    The series is asymptotic in the density, so more terms help only while they shrink. A method
    gives an `ApproximationWarning` where the last terms, or the probability of no route, exceed
    0.005 or a tenth of the smaller tail. It always warns within one radius at k >= 3, where the
    count is a binomial coefficient. This is a rule of thumb; `HopCount.cdf_bounds` gives
    guarantees.
    """

    def __init__(self, cumulants: Sequence[fmpq], order: int, atom: float) -> None:
        # No smooth series follows the `atom` that a thin lens leaves at 0, and its terms need
        # not show that.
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
        terms, x = self._smooth.density_terms(points), offsets(points)
        value = terms[self._used].sum(axis=0)
        rough = np.where(x < 1, self._atom, self._atom / self._deviation)
        sound = np.maximum(np.abs(terms[self._last]).max(axis=0), rough) <= _RELATIVE * value
        sound = (sound & (value > 0)) | (x < 0) | np.isinf(x)
        return np.where(x < 0, 0, np.maximum(value, 0)), sound

    def _tail(self, points: Counts, upper: bool) -> tuple[Any, Any]:
        counts = floor(points)
        terms, x = self._lattice.tail_terms(counts, upper), offsets(counts)
        value = terms[self._used].sum(axis=0)
        other = self._lattice.tail_terms(counts, not upper)[self._used].sum(axis=0)
        doubt = np.maximum(np.abs(terms[self._last]).max(axis=0), self._atom)
        sound = doubt < _allowed(value, other)
        return np.where(x < 0, float(upper), np.clip(value, 0, 1)), sound | (x < 0) | np.isinf(x)

    def _quantile(self, q: Floats) -> tuple[Any, Any]:
        terms = self._lattice.quantile_terms(q, False)
        origin, steps = self._lattice.count_at(terms[self._used].sum(axis=0))
        x = np.maximum(float(origin) + steps, 0) + 0.0
        # A shift of δ standard deviations changes a tail by about δ (1 + |z|) of itself.
        sound = np.abs(terms[self._last]).max(axis=0) * (1 + np.abs(terms[0])) < _RELATIVE
        sound &= self._atom < _allowed(q, 1 - q)
        sound &= np.spacing(x) < _RELATIVE * self._deviation  # or a float is too coarse for it
        return np.select([q == 0, q == 1], [-1, np.inf], x), (sound & (x > 0)) | (q == 0) | (q == 1)

    def _evaluate(
        self, function: Callable[[Counts], tuple[Any, Any]], points: Counts, name: str
    ) -> Any:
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
    """At least the probability of the atoms that no smooth series follows."""
    if line.k == 2:  # the atom at 0 is one of a regular lattice, which the series corrects for
        return 0.0
    if line.distance <= line.radius:  # the count is C(N, k - 1), whose values lie far apart
        return 1.0
    try:
        return float(connection(line).outage)
    except (InputError, ResourceLimitError):
        moments = moments_from_cumulants(cumulants[: _ATOM_ORDER + 1])
        return nearest(MomentBounds(list(map(to_fmpq, moments))).cdf(0)[1])


def _allowed(lower_tail: Any, upper_tail: Any) -> Any:
    return np.minimum(_RELATIVE * np.minimum(lower_tail, upper_tail), _ABSOLUTE)


def judged_density(series: Edgeworth, x: Floats) -> tuple[Any, Any]:
    """The density's series, and where it is to be trusted, with no warning."""
    with np.errstate(all="ignore"):
        return series._density(x)


def trusted_tail(series: Edgeworth, x: int) -> float | None:
    """About P(σ > x), if the series is to be trusted there."""
    with np.errstate(all="ignore"):
        [value], [sound] = series._tail(np.array([x], object), True)
    return float(value) if sound else None
