import pickle
import warnings
from fractions import Fraction as F
from math import inf
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq
from scipy import stats

import khopflint as kf
from khopflint.stats.approximations.expansions import Series
from khopflint.stats.approximations.stieltjes import MomentBounds

DENSE = kf.HopCount(3, 2, 1, 60)
LEVELS = [0.01, 0.1, 0.5, 0.9, 0.99]


@pytest.mark.parametrize(("order", "error"), [(4, 1e-3), (6, 1e-4), (8, 2e-5), (14, 1e-6)])
def test_more_cumulants_come_closer_to_the_true_law(order, error):
    series, x = DENSE.edgeworth(order), DENSE.ppf(np.linspace(0.1, 0.9, 50))
    assert series.cdf(x + 0.3) == pytest.approx(DENSE.cdf(x), abs=error)
    assert series.sf(x) == pytest.approx(DENSE.sf(x), abs=error)
    assert series.pdf(x) == pytest.approx(DENSE.pmf(x), abs=error / 50)
    assert series.ppf(LEVELS) == pytest.approx(DENSE.ppf(LEVELS), abs=1500 * error)


def test_the_lattice_corrections_make_poisson_nearly_exact():
    x = np.arange(25, 60)
    assert kf.HopCount(2, 1, 1, 40).edgeworth(16).cdf(x) == pytest.approx(
        stats.poisson(40).cdf(x), abs=1e-13
    )


def test_the_first_cornish_fisher_terms():
    z, a, b = stats.norm.ppf(0.8), 0.5, 0.25
    series = Series([fmpq(0), fmpq(0), fmpq(1), fmpq(1, 2), fmpq(1, 4)], lattice=False)
    expected = [z, a * (z**2 - 1) / 6, b * (z**3 - 3 * z) / 24 - a**2 * (2 * z**3 - 5 * z) / 36]
    assert series.quantile_terms(np.array([0.8]), False).ravel() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("k", "density"), [(2, 3), (3, 5), (3, 20), (4, 3), (3, [1, 60]), (3, [120, 3]), (3, [7, 90])]
)
@pytest.mark.parametrize("order", [2, 3, 5, 8, 20])
def test_it_warns_wherever_it_is_far_off(k, density, order):
    h = kf.HopCount(k, k - 1, 1, density)
    series, x = h.edgeworth(order), np.unique(np.linspace(0, h.isf(1e-8), 60).round())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kf.ApproximationWarning)
        errors = np.abs(series.cdf(x) - h.cdf(x))
    for point in x[errors > 0.25 * np.minimum(h.cdf(x), h.sf(x))]:
        with pytest.warns(kf.ApproximationWarning, match="not to be trusted"):
            series.cdf(point)


def test_a_thin_lens_is_never_smoothed_over_in_silence():
    series = kf.HopCount(3, 2, 1, [1, 10]).edgeworth()
    for ask in (lambda: series.pdf(0), lambda: series.sf(3), lambda: series.ppf(0.5)):
        with pytest.warns(kf.ApproximationWarning):
            ask()


def test_certain_points_need_no_warning():
    series = DENSE.edgeworth()
    np.testing.assert_array_equal(series.cdf([[-1, inf, np.nan]]), [[0, 1, np.nan]])
    np.testing.assert_array_equal(series.ppf([0, 1, np.nan]), [-1, inf, np.nan])
    with pytest.warns(kf.ApproximationWarning):
        kf.HopCount(4, 3, 1, 2).edgeworth().ppf(0.9)


@pytest.mark.parametrize(("k", "density"), [(2, 4), (2, "1e-4"), (3, 10), (4, [1, 2, 3])])
def test_the_bounds_hold_and_tighten(k, density):
    h = kf.HopCount(k, k - 1, 1, density)
    x = np.unique(np.append(np.linspace(-1, h.isf(1e-9), 14).round(), [0, 1, 2.5, 4, 1e300, inf]))
    widths = []
    for order in (0, 1, 2, 3, 6, 9, 16):
        low, high = h.cdf_bounds(x, order)
        assert (
            (low >= 0) & (low <= h.cdf(x) + 1e-12) & (h.cdf(x) - 1e-12 <= high) & (high <= 1)
        ).all()
        widths.append(high - low)
    assert (np.diff(widths, axis=0) < 1e-9).all()
    assert widths[-1].mean() < widths[2].mean()


@pytest.mark.parametrize("order", [1, 2, 5, 8, 16])
def test_the_bounds_hold_for_a_count_with_few_values(order):
    h, law, x = kf.HopCount(2, 1.5, nodes=4, length=2), stats.binom(4, 0.25), np.arange(-1, 6)
    low, high = h.cdf_bounds(x, order)
    assert ((low - 1e-15 <= law.cdf(x)) & (law.cdf(x) <= high + 1e-15)).all()
    assert order < 16 or (high - low).max() < 1e-9
    assert kf.HopCount(2, 1.5, nodes=1).sf_bounds(0, order)[1] == pytest.approx(1 / 3)


def test_bounds_and_series_where_lenses_overlap():
    h = kf.HopCount(3, 1.5, 1, kf.Density.steps([0, 0.75, 2], [90, 60]))
    samples, x = h.rvs(20_000, 1), np.array([3300, 4200, 5200])
    seen = (samples[:, None] <= x).mean(axis=0)
    low, high = h.cdf_bounds(x, 6)
    assert ((low < seen) & (seen < high) & (high - low < 0.7)).all()
    assert h.edgeworth(6).cdf(x[1:]) == pytest.approx(seen[1:], abs=0.01)
    with pytest.warns(kf.ApproximationWarning):  # the count is C(N, 2), with wide gaps
        kf.HopCount(3, 1, 1, 500).edgeworth().pdf(125_000)


def test_bounds_of_a_high_order_go_in_small_reported_steps():
    reports = []
    known = MomentBounds(
        [fmpq(int(m)) for m in kf.HopCount(2, 1, 1, 10).moments(60)], 1, reports.append
    )
    before = len(reports)
    known.cdf(40)
    assert (before > 50, len(reports) - before > 20, max(np.diff(reports)) < 0.01) == (True,) * 3
    assert 0.5 < reports[-1] <= 1


def test_low_orders_are_markov_and_cantelli_rounded_outward():
    h = kf.HopCount(2, 1, 1, 10)
    for order, bound in ((1, F(10, 30)), (2, F(10, 10 + 20**2))):
        assert bound <= F(h.sf_bounds(29, order)[1]) < bound * (1 + 1e-12)
        assert (1 - bound) * (1 - 1e-12) < F(h.cdf_bounds(29, order)[0]) <= 1 - bound


def test_a_far_tail_keeps_its_digits():
    high = kf.HopCount(2, 1, 1, 10).sf_bounds(60, order=60)[1]
    assert 1 < high / stats.poisson(10).sf(60) < 100


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_series_that_a_release_pickled(release):
    """Each fixture is the pickle of `today`, made with that release."""
    path = Path(__file__).parents[2] / f"fixtures/edgeworth-{release}.pickle"
    today = kf.HopCount(3, 2, 1, "50/3").edgeworth()
    for series in (pickle.loads(path.read_bytes()), pickle.loads(pickle.dumps(today))):
        assert series.cdf(150) == pytest.approx(0.6292790428666085, rel=1e-14)
        assert (series.pdf(150), series.ppf(0.5)) == (pytest.approx(today.pdf(150)), 132)
