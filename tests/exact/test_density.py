import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import fmpq_poly, fmpz_poly

import khopflint as kf

s = sympy.Symbol("s")
BASES = {
    np.polynomial.Polynomial: lambda n, u: u**n,
    np.polynomial.Chebyshev: sympy.chebyshevt,
    np.polynomial.Legendre: sympy.legendre,
    np.polynomial.Laguerre: sympy.laguerre,
    np.polynomial.Hermite: sympy.hermite,
    np.polynomial.HermiteE: sympy.hermite_prob,
}


@pytest.mark.parametrize("kind", BASES)
def test_a_series_of_numpy_is_expanded_exactly(kind):
    series = kind([0.1, 2, -3, 0, 0.5], domain=[1, 4], window=[-1, 0.5])
    u = (s - 1) / 2 - 1
    terms = (sympy.Rational(str(c)) * BASES[kind](n, u) for n, c in enumerate(series.coef))
    coefficients = kf.Density(series).coefficients
    assert list(coefficients) == sympy.Poly(sum(terms), s).all_coeffs()[::-1]
    assert sum(c * 2**i for i, c in enumerate(coefficients)) == pytest.approx(series(2))


@pytest.mark.parametrize(
    "polynomial",
    [
        np.polynomial.Polynomial([1, 3]),
        np.polynomial.Chebyshev([4, 3], domain=[0, 2]),
        np.poly1d([3, 1]),
        sympy.Poly(1 + 3 * s),
        fmpq_poly([1, 3]),
        fmpz_poly([1, 3]),
    ],
    ids=lambda polynomial: type(polynomial).__name__,
)
def test_a_polynomial_is_a_density_and_no_list_of_rates(polynomial):
    density = kf.Density([1, 3])
    assert kf.Density(polynomial) == density
    assert kf.mean(3, tau=1, lam=polynomial) == F(5, 2) ** 2 / 2
    assert kf.variance(3, lam=[polynomial, 2]) == kf.variance(3, lam=[density, 2])


@pytest.mark.parametrize(
    ("polynomial", "cause"),
    [
        (np.polynomial.Legendre([1, 1], domain=[2, 2]), "single point"),
        (np.polynomial.Legendre([1] * 101), "at most 100"),
        (np.polynomial.Polynomial([1j]), "not a number"),
        (sympy.Poly(s * sympy.Symbol("y")), "in one variable"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_polynomial_that_is_no_density(polynomial, cause):
    with pytest.raises(kf.InputError, match=f"^lam: .*{cause}"):
        kf.mean(3, lam=polynomial)


def test_steps():
    steps = kf.Density.steps(np.array([-1, 0.75, 3]), iter([2, "1/3"]))
    assert (steps.edges, steps.values, steps.coefficients) == ((-1, F(3, 4), 3), (2, F(1, 3)), ())
    for same in (pickle.loads(pickle.dumps(steps)), eval(repr(steps), {"Density": kf.Density})):
        assert (same, hash(same)) == (steps, hash(steps))
    assert steps != kf.Density.steps([-1, 1, 3], [2, "1/3"])
    assert kf.Density([2]).edges == ()
    with pytest.raises(AttributeError):
        steps.edges = ()


@pytest.mark.parametrize(
    ("edges", "values", "message"),
    [
        ([0], [], "edges: a step has two"),
        ([0, 1, 2], [1, 2, 3], "values: .*one value between each two edges"),
        ([0, 2, 1], [1, 2], "edges: 1 follows 2"),
        ([0, 1, 1], [1, 2], "edges: 1 follows 1"),
        ([0, float("inf")], [1], "edges: .*not finite"),
        ([0, 1], [-1], "values: .*negative"),
        ([0, 1], ["lam"], "values: .*not a number"),
        ([0, 1], 5, "values: .*give a list"),
    ],
)
def test_bad_steps(edges, values, message):
    with pytest.raises(kf.InputError, match=f"^{message}"):
        kf.Density.steps(edges, values)


@pytest.mark.parametrize("function", [kf.mean, kf.variance, kf.asymptotic_variance])
@pytest.mark.parametrize("listed", [False, True])
def test_steps_are_no_rate_in_the_lens_coordinate(function, listed):
    steps = kf.Density.steps([0, 1], [2])
    with pytest.raises(kf.InputError, match=r"^lam: .*HopCount"):
        function(3, lam=[1, steps] if listed else steps)
