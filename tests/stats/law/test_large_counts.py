"""Counts past 2^53, which floats do not hold, and the law within one window."""

from fractions import Fraction as F
from math import comb, inf, nan

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import khopflint as kf


@pytest.mark.parametrize(("k", "nodes"), [(20, 70), (20, 100), (20, 200), (400, 2000)])
def test_a_certain_count_of_any_size(k, nodes):
    h, count = kf.HopCount(k, 200, 250, nodes=nodes), comb(nodes, k - 1)
    assert (h.median(), h.interval(0.9), h.isf(0.2)) == (count, (count, count), count)
    assert h.ppf([0, 0.5, 1]).tolist() == [count - 1, count, count]
    around = [count - 1, count, count + 1]
    for x in (around, np.array(around), list(map(str, around)), [*around, 0.5]):
        assert h.pmf(x)[:3].tolist() == [0, 1, 0]
        assert h.cdf(x)[:3].tolist() == h.cdf_bounds(x)[0][:3].tolist() == [0, 1, 1]
        assert h.sf(x)[:3].tolist() == h.sf_bounds(x)[1][:3].tolist() == [1, 0, 0]
        assert h.tail(x).value[:3].tolist() == [1, 1, 0]
    assert (h.sf_bounds(count - 1), h.tail(count).value) == ((1, 1), 1)
    assert (h.cdf(count - F(1, 2)), h.pmf(count + F(1, 2))) == (0, 0)


def test_points_of_every_type_are_read_exactly():
    h, count = kf.HopCount(20, 1, nodes=70), comb(70, 19)
    for kind in (np.int64, np.uint64):
        assert h.sf(pd.Series([count - 1, count], dtype=kind)).tolist() == [1, 0]
    np.testing.assert_array_equal(h.cdf([[count, nan], [inf, -inf]]), [[1, nan], [1, 0]])
    np.testing.assert_array_equal(h.cdf_bounds([count, nan, -inf])[1], [1, nan, 0])
    np.testing.assert_array_equal(h.tail([count, nan, inf]).value, [1, nan, 0])
    assert [h.ppf(q).dtype for q in ([0.5], [0.5, nan])] == [np.int64, object]
    small = kf.HopCount(2, 1, 1, 3)
    assert small.cdf([3 - F(1, 10**30), "7/2"]).tolist() == small.cdf([2, 3]).tolist()
    for bad in ([count, "x"], None, [[1], [2, 3]], 1j, np.ma.masked_array([count], [True])):
        with pytest.raises(kf.InputError, match=r"^x: "):
            h.cdf(bad)


def test_a_poisson_count_whose_deviation_is_below_the_spacing_of_floats():
    h, mean, deviation = kf.HopCount(2, 1, 1, 1e40), 10**40, 10**20
    x = [mean - 2 * deviation, mean, mean + deviation]
    expected = stats.norm.cdf([-2, 0, 1])
    assert h.cdf(x) == pytest.approx(expected, abs=1e-14)
    assert h.edgeworth().cdf(x) == pytest.approx(expected, abs=1e-14)
    assert h.cdf(1e40) == pytest.approx(0.5, abs=1e-14)
    assert h.cdf(h.ppf(expected)) == pytest.approx(expected, abs=1e-14)
    low, high = h.cdf_bounds(x)
    assert ((low < expected) & (expected < high) & (high - low < 0.5)).all()
    with pytest.warns(kf.ApproximationWarning):
        h.edgeworth().ppf(0.9)


@pytest.mark.parametrize("least", [60, 150, 230])
@mpmath.workdps(30)
def test_a_far_tail_of_two_hops_keeps_its_digits(least):
    value, low, high, method = kf.HopCount(2, 1, 1, 5).tail(least)
    truth = float(mpmath.gammainc(least, 0, 5, regularized=True))
    assert (value, method) == (pytest.approx(truth, rel=1e-13, abs=0), "law")
    assert truth * (1 - 1e-9) < low < truth < high < truth * (1 + 1e-9)


@pytest.mark.parametrize(
    ("k", "distance", "relays", "nodes"),
    [
        (20, 0.8, {"density": 100}, stats.poisson(80)),
        (4, 0.5, {"density": kf.Density([0, 24])}, stats.poisson(3)),
        (20, 0.8, {"nodes": 200, "length": 2}, stats.binom(200, 0.4)),
        (3, 1, {"nodes": 50, "length": "1.001"}, stats.binom(50, 1 / 1.001)),
        (2, 1.5, {"nodes": 30}, stats.binom(30, 1 / 3)),
    ],
)
def test_in_one_window_the_count_is_a_binomial_coefficient(k, distance, relays, nodes):
    h, n = kf.HopCount(k, distance, **relays), np.arange(k - 1, 190)
    counts = [comb(int(x), k - 1) for x in n]
    np.testing.assert_allclose(h.pmf(counts), nodes.pmf(n), rtol=1e-10)
    np.testing.assert_allclose(h.cdf(counts), nodes.cdf(n), rtol=1e-10)
    np.testing.assert_allclose(h.sf([x - 1 for x in counts]), nodes.sf(n - 1), rtol=1e-10)
    np.testing.assert_allclose(h.tail(counts).value, nodes.sf(n - 1), rtol=1e-10, atol=1e-300)
    assert h.pmf(0) == pytest.approx(h.outage_probability(), rel=1e-10)
    assert h.pmf([-1, inf, 0.5, counts[3] + 1 if k > 2 else -2]).tolist() == [0] * 4
    levels = [0.01, 0.5, 0.999]
    assert h.ppf(levels).tolist() == [comb(int(x), k - 1) for x in nodes.ppf(levels)]
    exact, sampled = h.normal_distance(), np.sort(h.rvs(20_000, 1).astype(float))
    gap = stats.kstest((sampled - float(h.mean())) / h.std(), "norm").statistic
    assert (exact.samples, exact.kolmogorov) == (0, pytest.approx(gap, abs=0.015))
    assert exact.wasserstein_error < 1e-9


def test_a_binomial_too_wide_for_a_table():
    h, nodes = kf.HopCount(3, 1, nodes=10**10, length=4), stats.binom(10**10, 0.25)
    n = 25 * 10**8 + np.array([-(10**5), 0, 40_000])
    assert h.cdf([comb(int(x), 2) for x in n]) == pytest.approx(nodes.cdf(n), abs=1e-10)
    assert h.median() == comb(25 * 10**8, 2)
