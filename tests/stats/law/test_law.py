import tracemalloc
from fractions import Fraction as F
from math import inf, nan

import mpmath
import numpy as np
import pytest
from scipy import stats

import khopflint as kf


def test_checked_values():
    h = kf.HopCount(3, 2, 1, 10)
    assert h.pmf(12) == pytest.approx(0.00613071511265, abs=1e-14)
    assert h.normal_distance().kolmogorov == pytest.approx(0.0741727, abs=5e-8)


@pytest.mark.parametrize(
    ("k", "density"), [(3, 70), (3, [30, 2]), (4, 4), (4, [1, 3, "1/2"]), (5, 0.5), (8, 0.1)]
)
def test_the_law_has_the_exact_moments_and_accounts_for_its_mass(k, density):
    h = kf.HopCount(k, k - 1, 1, density)
    x = np.arange(30_000.0)
    pmf = h.pmf(x)
    assert 0 < h.dropped_mass() < 1e-13
    assert pmf.sum() + h.dropped_mass() == pytest.approx(1, abs=2e-14)
    assert pmf[0] == pytest.approx(h.outage_probability(), abs=1e-13)
    assert [pmf @ x**n for n in (1, 2, 3)] == pytest.approx(h.moments(3)[1:], rel=1e-7, abs=1e-8)
    np.testing.assert_allclose(h.cdf(x) + h.sf(x), 1, rtol=0, atol=1e-12)


@pytest.mark.parametrize("mean", [1e-5, 3, 250])
def test_two_hops_behave_as_scipys_poisson(mean):
    h, poisson = kf.HopCount(2, 1, 1, mean), stats.poisson(mean)
    x = np.array([[-inf, -1, 0, 0.5, 2, 2.5], [3, 240, 300, 1e6, 1e30, nan]])
    q = [0, 1e-9, 0.3, 0.5, 0.999, 1, nan]
    for name, points in (("pmf", x), ("cdf", x), ("sf", x), ("ppf", q), ("isf", q)):
        ours, theirs = getattr(h, name)(points), getattr(poisson, name)(points)
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12, equal_nan=True)
    assert (h.cdf(inf), h.pmf(inf)) == (1, 0)
    assert isinstance(h.cdf(1), float)


@pytest.mark.parametrize("mean", [10**8 - F(1, 3), 10**8 + F(1, 3), 10**15 + F(1, 3)])
@mpmath.workdps(50)
def test_two_hops_at_a_huge_density(mean):
    h, mu = kf.HopCount(2, 1, 1, mean), mpmath.mpf(mean.numerator) / mean.denominator
    spread = mpmath.sqrt(mu)

    def weight(x, t):
        return mpmath.exp(x * mpmath.log(t) - t - mpmath.loggamma(x + 1))

    for z in (-5, 0, 1):
        x = int(mu + z * spread)
        cdf = mpmath.quad(lambda t, x=x: weight(x, t), [mu + i * spread for i in (0, 2, 6, 16)])
        assert h.cdf(x) == pytest.approx(float(cdf), abs=1e-13)
        assert h.pmf(x) == pytest.approx(float(weight(x, mu)), rel=1e-10)
        assert h.ppf(float(cdf - weight(x, mu) / 2)) == x


def test_quantiles_invert_the_distribution_function():
    h, x = kf.HopCount(3, 2, 1, 6), np.arange(150)
    assert (h.ppf(h.cdf(x)) == x).all()
    assert (h.isf(h.sf(x)) == x).all()
    assert h.ppf("1/2") == h.ppf(0.5)
    with pytest.warns(kf.ApproximationWarning, match="sf_bounds"):
        h.isf(1e-100)
    with pytest.raises(kf.InputError, match=r"^q: "):
        h.ppf(1.5)


@pytest.mark.parametrize(
    "setting", [(20, 19, 1, 9), (3, 2, 1, kf.Density([1, 1])), (5, 4.4, 1, 5), (4, 2.5, 1, 3)]
)
def test_out_of_reach_it_names_the_next_tools_and_no_series_that_would_fail(setting):
    with pytest.raises(kf.KhopflintError, match=r"use tail.*rvs") as refusal:
        kf.HopCount(*setting).pmf(3)
    assert "edgeworth" not in str(refusal.value)


@pytest.mark.parametrize("k", [4, 6, 9])
def test_the_series_is_sound_where_it_is_named(k):
    h = kf.HopCount(k, k - 1, 1, 4 * k * k)
    with pytest.raises(kf.ResourceLimitError, match="edgeworth"):
        h.median()
    series = h.edgeworth()
    assert series.cdf(series.ppf([0.25, 0.5, 0.75])) == pytest.approx([0.25, 0.5, 0.75], abs=0.005)


@pytest.mark.parametrize("setting", [(4, 3, 1, 3), (2, 1, 1, 10**8)])
def test_the_law_stays_within_max_memory(setting):
    limit = 8 * 10**6
    h = kf.HopCount(*setting, runtime=kf.Runtime(max_memory=limit))
    tracemalloc.start()
    try:
        with pytest.raises(kf.ResourceLimitError, match=r"the true law.*max_memory"):
            h.pmf(1)
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


def test_the_distances_fall_with_slope_minus_one_half_to_the_exact_constants():
    counts = {x: kf.HopCount(3, 2, 1, x) for x in (5, 10, 20, 40)}
    scaled = [np.sqrt(x) * np.array(h.normal_distance()[:2]) for x, h in counts.items()]
    assert [x[0] for x in scaled] == pytest.approx([0.2566, 0.2346, 0.2243, 0.2191], abs=5e-5)
    limit = counts[5].normal_limit()
    assert limit.kolmogorov == pytest.approx(0.21376, abs=5e-6)
    assert 2 * scaled[3] - scaled[2] == pytest.approx(limit, rel=2e-3)  # extrapolated in 1/(λτ)
    poisson = kf.HopCount(2, 1, 1, 10**6)
    assert 1000 * np.array(poisson.normal_distance()[:2]) == pytest.approx(
        poisson.normal_limit(), rel=1e-4
    )


@pytest.mark.parametrize("density", ["1e-30", "1e-14"])
def test_an_almost_certain_zero_is_as_far_from_normal_as_a_point(density):
    distance = kf.HopCount(2, 1, 1, density).normal_distance()
    assert distance[:2] == pytest.approx([0.5, (2 / np.pi) ** 0.5], rel=1e-6)


def test_distances_from_samples_have_honest_margins():
    truth = kf.HopCount(3, 2, 1, 30).normal_distance()
    nearly_constant = kf.HopCount(3, 2, 1, kf.Density([30, "1e-12"]))
    sampled = nearly_constant.normal_distance(200_000, random_state=1)
    assert (truth.samples, sampled.samples) == (0, 200_000)
    assert abs(sampled.kolmogorov - truth.kolmogorov) < sampled.kolmogorov_error < 0.004
    assert abs(sampled.wasserstein - truth.wasserstein) < sampled.wasserstein_error < 0.01
