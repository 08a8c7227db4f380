"""The Edgeworth and Cornish–Fisher series of any order, term by term.

Let γ_p be the cumulant of order p over the p-th power of the standard deviation. With formal
variables u and ε, define the coefficients c[j, m] by

    exp(Σ_(p>=3) γ_p u^p ε^(p-2) / p!) = Σ c[j, m] ε^j u^m.

The density of the standardised count at z is then φ(z) Σ c[j, m] He_m(z), where φ is the normal
density and He_m is the probabilists' Hermite polynomial. Term j of the series is the sum over m for
that j. Its size is about (λτ)^(-j/2), where λτ is the mean number of nodes in a lens. To stay in
the range of a float, c[j, m] is stored multiplied by √m!, and He_m divided by √m!.
"""

from collections.abc import Sequence
from math import factorial, pi, sqrt
from typing import Any

import numpy as np
from flint import fmpq
from scipy.special import gammaln, ndtr, ndtri

from ...algebra.scalars import exactly, nearest
from ...errors import ResourceLimitError
from ..counts import Counts, offsets
from ..floats import Floats, root

_FAR = 38.0  # standard deviations at which the normal density underflows


class Series:
    """The terms j = 0, 1, ..., n - 2 of the series, from the cumulants of orders 0 to n.

    The methods return the terms along the first axis. With `lattice`, the series is for P(σ <= x)
    at integers x. It is then evaluated at x + 1/2, and if the variance is above 1, the cumulants
    get Sheppard's corrections. That amounts to summing the density by the Euler–Maclaurin formula.
    """

    def __init__(self, cumulants: Sequence[fmpq], lattice: bool) -> None:
        values = list(cumulants)
        if lattice:
            values[1] -= fmpq(1, 2)
        if lattice and values[2] > 1:
            values[2:] = [x - fmpq.bernoulli(p) / p for p, x in enumerate(values[2:], 2)]
        self._mean, self._scale = values[1], root(values[2])
        if not (abs(nearest(self._mean)) < 1e300 and 1e-300 < self._scale < 1e300):
            raise ResourceLimitError("this count's mean or deviation is past the range of a float")
        self._terms = len(values) - 2
        self._logs = gammaln(np.arange(4 * self._terms + 1) + 1.0) / 2  # entry m is log √m!
        self._c = np.zeros((self._terms, 3 * self._terms - 2))
        self._c[0, 0] = 1
        sizes = [root(x**2 / values[2] ** p / factorial(p), x) for p, x in enumerate(values)]
        with np.errstate(all="ignore"):
            # With c_j = Σ_m c[j, m] u^m, we have j c_j = Σ_i i γ_(i+2) u^(i+2) c_(j-i) / (i + 2)!.
            for j in range(1, self._terms):
                for i in range(1, j + 1):
                    p, m = i + 2, np.arange(3 * (j - i) + 1)
                    growth = np.exp(self._logs[m + p] - self._logs[m] - self._logs[p])
                    self._c[j, m + p] += i / j * sizes[p] * growth * self._c[j - i, m]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of the releases up to 0.2.0 hold the mean as a float and its rounding error."""
        vars(self).update(state)
        if (rounding := vars(self).pop("_rounding", None)) is not None:
            self._mean = exactly(state["_mean"]) + exactly(rounding)

    def count_at(self, z: Floats) -> tuple[int, Floats]:
        """The counts at the standardised points z, rounded up, as a pair (origin, steps).

        Each count is the integer `origin` plus its entry of `steps`.
        """
        origin = self._mean.floor()
        return int(origin), np.ceil(nearest(self._mean - origin) + self._scale * z)

    def density_terms(self, x: Counts) -> Any:
        """The terms of the density at x."""
        z = self._standardised(x)
        with np.errstate(all="ignore"):
            hermite = _hermite(z, normal_density(z), self._c.shape[1])
            return np.tensordot(self._c, hermite, 1) / self._scale

    def tail_terms(self, x: Counts, upper: bool) -> Any:
        """The terms of the distribution function at x, or of its complement if `upper`."""
        z, m = self._standardised(x), np.arange(1, self._c.shape[1])
        with np.errstate(all="ignore"):
            hermite = _hermite(z, normal_density(z), len(m))
            terms = np.tensordot(self._c[:, 1:] / np.sqrt(m), hermite, 1) * (1 if upper else -1)
        terms[0] = ndtr(-z if upper else z)
        return terms

    def quantile_terms(self, q: Floats, upper: bool) -> Any:
        """The terms of the standardised quantile at q, or at 1 - q if `upper`.

        Term 0 is the normal quantile z. The others are the terms of the shift δ that solves
        F(z + δ) = Φ(z), where F is the series' distribution function and Φ is the normal one.
        """
        z = np.clip(ndtri(q) * (-1 if upper else 1), -_FAR, _FAR)
        n, m = self._terms, np.arange(self._c.shape[1])
        taylor = np.zeros((n, n, *z.shape))  # [j, i]: the i-th Taylor coefficient of term j, over φ
        powers = np.zeros((n + 1, n, *z.shape))  # [i, s]: the coefficient of ε^s in δ^i
        powers[0, 0] = 1
        with np.errstate(all="ignore"):
            hermite = _hermite(z, np.ones_like(z), len(m) + n)
            for i in range(n):
                index = np.maximum(m + i - 1, 0)
                growth = np.exp(self._logs[index] - self._logs[m] - 2 * self._logs[i])
                taylor[:, i] = np.tensordot(self._c * growth, hermite[index], 1) * (-1) ** (i + 1)
            for s in range(1, n):
                for i in range(2, s + 1):
                    powers[i, s] = (powers[1, 1:s] * powers[i - 1, s - 1 : 0 : -1]).sum(axis=0)
                # The coefficient of ε^s in (F(z + δ) - Φ(z)) / φ(z) must be 0. Term s of δ enters
                # it with the factor 1, and so is minus the sum of all the other parts.
                parts = (taylor[j, : s - j + 1] * powers[: s - j + 1, s - j] for j in range(s + 1))
                powers[1, s] = -sum(part.sum(axis=0) for part in parts)
        powers[1, 0] = z
        return powers[1]

    def _standardised(self, x: Counts) -> Any:
        with np.errstate(over="ignore"):
            return np.clip(offsets(x, self._mean) / self._scale, -2 * _FAR, 2 * _FAR)


def normal_density(z: Floats | float) -> Any:
    """The standard normal density φ(z)."""
    return np.exp(-z * z / 2) / sqrt(2 * pi)


def _hermite(z: Floats, factor: Floats, count: int) -> Floats:
    """`factor` He_m(z) / √m!, for m below `count`."""
    rows = np.zeros((count + 1, *np.shape(z)))
    rows[0] = factor
    for m in range(1, count):
        rows[m] = (z * rows[m - 1] - sqrt(m - 1) * rows[m - 2]) / sqrt(m)
    return rows[:count]
