import pickle
from fractions import Fraction as F
from math import inf, isnan

import mpmath
import pytest
import sympy

import khopflint as kf


def test_the_users_own_units():
    h = kf.HopCount(k=4, distance=350, radius=100, density=0.2)
    c = [p(tau="1/2", lam=20) for p in kf.cumulants(4, 4)]
    assert (h.tau, h.mean(), h.var(), h.cumulants(4)) == (50, c[1], c[2], c)
    assert h.moments(4) == kf.moments_from_cumulants(c)
    expected = c[2] ** 0.5, c[3] / c[2] ** 1.5, c[4] / c[2] ** 2
    assert (h.std(), h.skewness(), h.kurtosis()) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("density", [2, [1, "1/3"], kf.Density([1, -1, 1])])
def test_repr_and_pickle_rebuild_it(density):
    h = kf.HopCount(3, 2.5, 1.1, density)
    for again in (
        eval(repr(h), {"HopCount": kf.HopCount, "Density": kf.Density}),
        pickle.loads(pickle.dumps(h)),
    ):
        assert again.moments(2) == h.moments(2)


def test_shape_at_an_enormous_density():
    h = kf.HopCount(3, 2, 1, "1e150")
    assert h.skewness() == pytest.approx(1.75 / (2 / 3) ** 1.5 * 1e-75)
    assert h.std() == pytest.approx((2 / 3) ** 0.5 * 1e225)


@pytest.mark.parametrize(
    ("setting", "count"),
    [
        ((4, 4.5, 1, 9), 0),
        ((4, 4, 1, 9), 0),
        ((4, 1, 1, 0), 0),
        ((1, 1, 1, 9), 1),
        ((1, 2, 1, 9), 0),
    ],
)
def test_a_certain_count(setting, count):
    h = kf.HopCount(*setting)
    assert (h.mean(), h.var(), h.moments(2)) == (count, 0, [1, count, count])
    assert h.connection_probability() == h.ppf(0.3) == h.ppf(1) == count
    assert (h.pmf(count), h.cdf_bounds(count), h.cdf_bounds(count - 1)) == (1, (1, 1), (0, 0))
    assert h.rvs(3).tolist() == [count] * 3
    assert isnan(h.skewness())
    with pytest.raises(kf.InputError, match="always"):
        h.edgeworth()


@pytest.mark.parametrize(
    "ask",
    [
        *(kf.HopCount.var, kf.HopCount.skewness, kf.HopCount.connection_probability),
        *(kf.HopCount.edgeworth, kf.HopCount.normal_distance),
        *(lambda h: h.cdf(1), lambda h: h.cdf_bounds(1), lambda h: h.moments(2)),
    ],
)
def test_where_lenses_overlap_the_error_says_what_works(ask):
    with pytest.raises(kf.InputError, match=r"mean, rvs and count_paths.*k = 3 is covered"):
        ask(kf.HopCount(5, 2.5, 1, 3))


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        ((3, 2.4, 1, kf.Density([2, -1])), "density"),
        ((3, 2.4, 1, kf.Density([1 - F(1, 10**30), -2, 1])), "density"),
        ((3, 2.4, 1, kf.Density(["a"])), "density"),
        ((3, 2.4, 1, [1, 2, 3]), "density"),
        ((3, 2.4, 0, 1), "radius"),
        ((3, -1, 1, 1), "distance"),
        ((3, inf, 1, 1), "distance"),
    ],
)
def test_bad_input(setting, name):
    with pytest.raises(kf.InputError, match=f"^{name}: "):
        kf.HopCount(*setting)


def both_tails(h, outage):
    assert h.outage_probability() == pytest.approx(float(outage), rel=1e-11, abs=0)
    assert h.connection_probability() == pytest.approx(float(1 - outage), rel=1e-11, abs=0)


@pytest.mark.parametrize("scale", ["1e-30", "0.3", "40", "500"])
@mpmath.workdps(400)
def test_connection_at_constant_rates_in_both_tails(scale):
    x = mpmath.mpf(scale)
    both_tails(kf.HopCount(4, 3, 1, scale), mpmath.exp(-x) * (1 + x + x**2 / 2))
    for rates in ([1, 2, 5], [10**9, 1, 1 + F(1, 10**20)]):
        exact = [x * r.numerator / r.denominator for r in map(F, rates)]
        outage = sum(
            mpmath.exp(-a) * mpmath.fprod(b / (b - a) for b in exact if b != a) for a in exact
        )
        both_tails(kf.HopCount(4, 3, 1, [r * F(scale) for r in rates]), outage)


@pytest.mark.parametrize("slope", [F(1, 10**20), 6, 300])
@mpmath.workdps(80)
def test_connection_at_a_varying_density(slope):
    c, end = mpmath.mpf(sympy.Rational(slope).evalf(80)), mpmath.mpf("0.6")

    def mass(j, s):  # of lens j, whose rate is c (j - s), up to s
        return c * (j * s - s**2 / 2)

    def stuck(s):  # the first node of lens 1 is at s, and lens 2 is empty after it
        return c * (1 - s) * mpmath.exp(-mass(1, s) - mass(2, end) + mass(2, s))

    outage = mpmath.exp(-mass(1, end)) + mpmath.quad(stuck, mpmath.linspace(0, end, 8))
    both_tails(kf.HopCount(3, "2.4", 1, kf.Density([0, slope])), outage)
