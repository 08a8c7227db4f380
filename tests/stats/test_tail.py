from functools import cache
from math import inf, nan

import numpy as np
import pytest
from scipy import stats

import khopflint as kf
from khopflint.stats.hopcount import parts_of
from khopflint.stats.simulation.intervals import proportion, sample_cumulant, sample_quantile
from khopflint.stats.summary import Summary

SPARSE = kf.HopCount(3, 2, 1, 6)


def without_the_law(h, size, seed):
    def refuse():
        raise kf.ResourceLimitError("out of reach")

    return Summary(*parts_of(h), size, seed, law=refuse)


def test_the_true_law_comes_first():
    value, low, high, method = SPARSE.tail(20)
    assert (value, method) == (SPARSE.sf(19), "law")
    assert 0 < value - low < 2e-12 > high - value > 0
    assert SPARSE.tail(19.5) == SPARSE.tail("39/2") == SPARSE.tail(20)
    assert SPARSE.tail(1).value == SPARSE.connection_probability()


def test_arrays_give_arrays():
    x = np.array([[-inf, 0, 3], [inf, nan, 3]])
    tails = SPARSE.tail(x)
    np.testing.assert_array_equal(tails.value, SPARSE.sf(x - 1))
    assert tails.method.tolist() == [["law"] * 3] * 2
    assert SPARSE.tail([]).low.shape == (0,)


@pytest.mark.parametrize("x", [70, 120, 10**30])
def test_past_the_laws_accuracy_the_interval_still_holds_the_truth(x):
    value, low, high, _ = kf.HopCount(2, 1, 1, 30).tail(x)
    assert low <= stats.poisson(30).sf(float(x - 1)) <= high
    assert 0 < value <= high < 1e-9


def test_narrow_bounds_spare_the_simulation():
    h = kf.HopCount(3, 1.5, 1, 100)
    far, near = h.tail(60_000), h.tail(500)
    assert (far.method, far.value == far.high, 0 < far.high < 1e-12) == ("bounds", True, True)
    assert (near.method, near.low > 1 - 1e-5) == ("bounds", True)


def test_with_no_hit_there_is_an_upper_limit():
    h = kf.HopCount(20, 12, 1, kf.Density.steps([0, 5, 12], [30, 31]))
    value, low, high, method = h.tail(60 * h.mean(), size=1000, random_state=1)
    assert (value, low, method) == (high, 0, "simulation")
    assert high == pytest.approx(1 - 0.005 ** (1 / 1000))


def test_bounds_narrow_a_small_sample():
    summary = without_the_law(SPARSE, 30, 1)
    sampled, bounds = proportion(int((summary.samples >= 60).sum()), 30), summary.bounds(60)
    tail = summary.tail(60)
    assert tail.high == bounds.high < sampled.high
    assert tail.low <= SPARSE.sf(59) <= tail.high


@pytest.mark.parametrize(
    "relays",
    [
        {"density": [2, 5, 3]},
        {"density": kf.Density([1, 1])},
        {"density": kf.Density.steps([0, 0.75, 1.6, 3], [2, 5, 1])},
        {"nodes": 12, "length": 4},
    ],
)
def test_every_kind_of_relays_gets_a_number(relays):
    h = kf.HopCount(4, 2.5, **relays)
    tail = Summary(*parts_of(h), 5000, 1, seconds=0.01).tail(10)
    assert (tail.value, tail.method) == ((h.rvs(5000, 1) >= 10).mean(), "simulation")
    assert tail.value - 0.02 < tail.low < tail.value < tail.high < tail.value + 0.02


def test_the_intervals_cover_as_often_as_they_claim():
    points, runs = (3, 20, 90), 1000
    misses = np.zeros(len(points) + 1)
    summary = without_the_law(SPARSE, 400, 1)
    summary.bounds, summary.exact_tail = cache(summary.bounds), cache(summary.exact_tail)
    truths = [SPARSE.sf(x - 1) for x in points] + [SPARSE.ppf(0.9)]
    for samples in SPARSE.rvs((runs, 400), 1):
        summary.samples = samples
        found = [summary.tail(x) for x in points] + [sample_quantile(np.sort(samples), 0.9)]
        misses += [not x.low <= truth <= x.high for x, truth in zip(found, truths, strict=True)]
    assert (misses <= stats.binom(runs, 0.01).ppf(0.99)).all()
    assert misses.sum() >= 10  # and they are not needlessly wide


@pytest.mark.parametrize(("k", "density"), [(3, 5), (6, 3)])
def test_simulated_cumulants_have_honest_intervals(k, density):
    h = kf.HopCount(k, k - 1, 1, density)
    truth, rows = h.stats("mvsk"), h.rvs((25, 10_000), 1)
    found = [(sample_cumulant(row, n), truth[n - 1]) for row in rows for n in (1, 2, 3, 4)]
    assert sum(not x.low <= value <= x.high for x, value in found) <= 3
    assert sum(x.high < inf for x, _ in found) >= 25


def test_a_few_samples_leave_a_quantile_open():
    assert sample_quantile(np.arange(5, 15), 0.95)[::2] == (14, inf)
    assert sample_quantile(np.arange(5, 15), 0.05)[:2] == (5, 0)


def test_huge_graphs_are_not_simulated_unasked():
    assert kf.HopCount(3, 1.5, 1, 10**8).tail(75 * 10**14).method == "bounds"


@pytest.mark.parametrize(("x", "more", "name"), [("a", {}, "x"), (1, {"size": 0}, "size")])
def test_bad_input(x, more, name):
    with pytest.raises(kf.InputError, match=f"^{name}: "):
        SPARSE.tail(x, **more)
