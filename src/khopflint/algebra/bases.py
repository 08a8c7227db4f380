"""Other libraries' polynomials in one variable, as exact coefficients of 1, x, x², ...

A series from `numpy.polynomial` is Σ s_n P_n(u), with coefficients s_n. Here u is the linear
function of x that maps the series' `domain` onto its `window`. The basis polynomials obey

    P_0 = 1,    d P_(n+1) = (a u + b) P_n - c P_(n-1),

where the integers a, b, c and d depend on n and on the basis. The series is expanded here with
that recurrence, because NumPy's own `convert` works in floats and would round.
"""

from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from ..errors import InputError, show
from .scalars import read_number
from .sequences import read_sequence

# (a, b, c, d) for each n, by the name of NumPy's class.
_RECURRENCES: dict[str, Callable[[int], tuple[int, int, int, int]]] = {
    "Polynomial": lambda n: (1, 0, 0, 1),
    "Chebyshev": lambda n: (2 if n else 1, 0, 1, 1),
    "Legendre": lambda n: (2 * n + 1, 0, n, n + 1),
    "Laguerre": lambda n: (-1, 2 * n + 1, n, n + 1),
    "Hermite": lambda n: (2, 0, 2 * n, 1),
    "HermiteE": lambda n: (1, 0, n, 1),
}


def power_coefficients(polynomial: Any, argument: str, limit: int) -> list[Any]:
    """The coefficients from the constant term up; a series may have at most `limit` terms."""
    if isinstance(polynomial, (fmpq_poly, fmpz_poly)):
        return polynomial.coeffs() or [0]
    for kind in type(polynomial).__mro__:
        library, name = kind.__module__.partition(".")[0], kind.__name__
        if (library, name) == ("numpy", "poly1d"):
            return list(polynomial.coeffs[::-1])
        if (library, name) == ("sympy", "Poly") and polynomial.is_univariate:
            return list(polynomial.all_coeffs()[::-1])
        if library == "numpy" and name in _RECURRENCES:
            return _expanded(polynomial, name, argument, limit).coeffs() or [0]
    raise InputError(
        argument,
        f"{show(polynomial)} is not a known kind of polynomial in one variable;"
        " give Density([c0, c1, ...])",
    )


def _expanded(series: Any, basis: str, argument: str, limit: int) -> fmpq_poly:
    """A NumPy series in the named basis, expanded exactly in powers of x."""

    def exact(numbers: Any, most: int) -> list[fmpq]:
        entries = read_sequence(numbers, argument, most)
        return [read_number(x, argument, signed=True) for x in entries]

    (x0, x1), (u0, u1) = exact(series.domain, 2), exact(series.window, 2)
    if x0 == x1:
        raise InputError(argument, "the polynomial's domain is a single point; give it a length")
    u = fmpq_poly([-x0, 1]) * ((u1 - u0) / (x1 - x0)) + u0
    total, previous, current = fmpq_poly([]), fmpq_poly([]), fmpq_poly([1])
    for n, coefficient in enumerate(exact(series.coef, limit)):
        total += coefficient * current
        a, b, c, d = _RECURRENCES[basis](n)
        previous, current = current, ((a * u + b) * current - c * previous) / d
    return total
