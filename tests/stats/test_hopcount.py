import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from math import comb, inf, isnan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import khopflint as kf
from khopflint.stats.hopcount import parts_of

STEPS = kf.Density.steps([0, 0.75, 1.6, 3], [2, 5, 1])


def test_the_users_own_units():
    h = kf.HopCount(k=4, distance=350, radius=100, density=0.2)
    c = [p(tau="1/2", lam=20) for p in kf.cumulants(4, 4)]
    assert (h.tau, h.mean(), h.var(), h.cumulants(4)) == (50, c[1], c[2], c)
    assert h.moments(4) == kf.moments_from_cumulants(c)
    expected = c[2] ** 0.5, c[3] / c[2] ** 1.5, c[4] / c[2] ** 2
    assert (h.std(), h.skewness(), h.kurtosis()) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "relays",
    [
        *({"density": x} for x in (2, [1, "1/3"], kf.Density([1, -1, 1]), STEPS)),
        {"nodes": 7, "length": 3.5},
    ],
)
def test_repr_and_pickle_rebuild_it(relays):
    h = kf.HopCount(3, 2.5, 1.1, **relays)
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
        ((4, 0, 1, 9), 0),
        ((5, 2.5, 1, kf.Density.steps([0, 1, 2, 3], [4, 0, 4])), 0),
        ((3, 2.5, 1, kf.Density.steps([0, 0.5, 1, 3], [4, 0, 4])), 0),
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


@pytest.mark.parametrize(
    ("relays", "words"),
    [
        ({"density": kf.Density.steps([0.1, 3], [1])}, "density: .*must cover the way"),
        ({"density": kf.Density.steps([0, 2.4], [1])}, "density: .*add a step"),
        ({"density": [STEPS, 1, 1]}, "density: .*give it alone"),
        ({"density": 1, "nodes": 5}, "nodes: .*one or the other"),
        ({"nodes": -1}, "nodes: "),
        ({"nodes": 2.5}, "nodes: "),
        ({"nodes": 5, "length": 2}, "length: .*give 2.5 or more"),
        ({"length": 3}, "length: .*leave it out"),
    ],
)
def test_bad_relays_get_their_advice(relays, words):
    with pytest.raises(kf.InputError, match=f"^{words}"):
        kf.HopCount(4, 2.5, **relays)


def test_checked_values_where_lenses_overlap():
    cumulants = [0, F(207, 16), F(62577, 160), F(1000303623, 35840), F(72846722421, 20480)]
    assert kf.HopCount(4, 250, 100, 0.03).cumulants(4) == cumulants
    assert kf.HopCount(4, 2.5, 1, STEPS).moments(2)[1:] == [
        F(47891, 4800),
        F(223968378487, 576000000),
    ]
    fixed = kf.HopCount(4, 2.5, nodes=12, length=4)
    assert (fixed.mean(), fixed.moment(2)) == (F(1265, 128), F(3519571, 16384))
    assert (fixed.density, fixed.nodes, fixed.length) == (None, 12, 4)


def test_steps_that_change_nothing_on_the_way_are_a_constant():
    h, same = (
        kf.HopCount(4, 2.5, 1, kf.Density.steps([-2, -1, 1, 2.5, 9], [8, 3, 3, 1])),
        F(207, 16),
    )
    assert h.mean() == same
    assert h.connection_probability() == kf.HopCount(4, 2.5, 1, 3).connection_probability()
    between_lenses = kf.Density.steps([0, 0.5, 1.2, 3], [9, 2, 3])
    assert kf.HopCount(3, 2.5, 1, between_lenses).pmf(4) == kf.HopCount(3, 2.5, 1, [2, 3]).pmf(4)


def test_all_nodes_within_one_radius_make_a_certain_count():
    assert kf.HopCount(4, 0.8, nodes=9).stats() == (comb(9, 3), 0)
    assert kf.HopCount(4, 2.5, nodes=2).support() == (0, 0)


def test_a_float_that_misses_a_multiple_of_the_radius_means_it():
    assert kf.HopCount(4, 0.3 * 3, 0.3, 5).pmf(2) == kf.HopCount(4, "0.9", "0.3", 5).pmf(2)
    assert kf.HopCount(1, 0.1 * 3, 0.3).mean() == 1
    assert kf.HopCount(3, 1, 1 / 3, 9).support() == (0, 0)
    assert kf.HopCount(4, np.float32(0.3) * 3, np.float32(0.3)).distance == F(9, 10)
    for near_miss in ("0.8999999999999999", 0.8999999999):
        assert kf.HopCount(4, near_miss, "0.3").distance == F(str(near_miss))
    summed = kf.Density.steps(np.cumsum([0] + [0.1] * 10), [2] * 10)  # up to 0.9999999999999999
    assert kf.HopCount(2, 1, 1, summed).mean() == 2
    assert kf.HopCount(2, 0.1 * 3, 1, nodes=3, length=0.3).mean() == 3


def test_objects_of_numpy_and_pandas_are_read_for_what_they_mean():
    for density in (np.polynomial.Polynomial([1, 3]), np.poly1d([3, 1])):
        assert kf.HopCount(3, 2.5, 1, density).mean() == F(337, 128)
    for rates in (pd.DataFrame([[2, 3, 4]]), pd.Series([2, 3, 4], index=[7, 8, 9])):
        assert kf.HopCount(4, 3.5, 1, rates).mean() == F(1, 2)
    narrow = pd.Series([0.1, 0.2], dtype="float32")
    assert kf.HopCount(3, 2, 1, narrow).density == (F(1, 10), F(1, 5))
    assert (
        kf.count_paths(narrow, 3, 0.3, 0.1) == kf.count_paths(narrow.to_frame(), 3, 0.3, 0.1) == 1
    )
    h = kf.HopCount(3, 2, 1, 9)
    assert h.rvs(pd.DataFrame([[2, 3]])).shape == (2, 3)
    assert (h.joint_rvs(pd.DataFrame([[2.5, 2]]), 9, 1) == h.joint_rvs([2.5, 2], 9, 1)).all()
    for points in (np.polynomial.Polynomial([1, 3]), pd.DataFrame(np.eye(2))):
        with pytest.raises(kf.InputError, match=r"^points: "):
            kf.count_paths(points, 3, 2, 1)


def test_a_copy_keeps_its_runtime_and_a_pickle_all_but_the_executor():
    with ThreadPoolExecutor(1) as executor:
        runtime = kf.Runtime(1, executor, "folder", True, 10**9)
        h = kf.HopCount(3, 2.5, runtime=runtime)
        assert parts_of(copy.copy(h))[1] is parts_of(copy.deepcopy(h))[1] is runtime
        assert parts_of(pickle.loads(pickle.dumps(h)))[1] == kf.Runtime(
            1, None, "folder", True, 10**9
        )


def test_the_pickles_of_version_0_1_load():
    stored = pickle.loads(
        (Path(__file__).parents[1] / "fixtures/hopcounts-0.1.0.pickle").read_bytes()
    )
    assert [h.mean() for h in stored] == [F(9, 2), F(3, 4), F(10449, 1250)]
    assert stored[2].density == kf.Density([0, 6])


def test_scipys_methods_mean_what_they_mean_there():
    h, poisson = kf.HopCount(2, 0.5, 1, 14), stats.poisson(7)
    assert (h.median(), h.support(), h.stats()) == (poisson.median(), poisson.support(), (7, 7))
    np.testing.assert_array_equal(h.interval([0, 0.9, 1]), poisson.interval([0, 0.9, 1]))
    for letters in ("mvsk", "km", "s"):
        assert h.stats(letters) == pytest.approx(poisson.stats(letters))
    assert [h.moment(n) for n in range(5)] == pytest.approx([poisson.moment(n) for n in range(5)])
    for ask, name in ((h.stats, "moments"), (h.moment, "order"), (h.interval, "confidence")):
        with pytest.raises(kf.InputError, match=f"^{name}: "):
            ask("-1")


@pytest.mark.parametrize(("distance", "most"), [(2.1, 3 * 2), (1.1, comb(5, 2))])
def test_a_fixed_number_of_nodes_has_a_greatest_count(distance, most):
    h = kf.HopCount(3, distance, nodes=5)
    assert h.support() == (0, most) == (h.ppf(0) + 1, h.ppf(1))
    assert h.rvs(2000, 1).max() == most


@pytest.mark.parametrize("origin", [100.7, 123456.7])
def test_relays_may_miss_the_ends_by_the_rounding_of_a_difference(origin):
    edges = np.array([origin, origin + 0.3, origin + 0.6]) - origin
    for nudge in (0, -1e-11, 1e-11):
        h = kf.HopCount(2, 0.6, 1, kf.Density.steps(edges + nudge, [20, 35]))
        assert float(h.mean()) == pytest.approx(16.5, rel=1e-9)
    assert kf.HopCount(2, 0.6, nodes=7, length=101.3 - 100.7).mean() == 7
    with pytest.raises(kf.InputError, match="must cover the way"):
        kf.HopCount(2, 0.6, 1, kf.Density.steps(edges - 1e-8, [20, 35]))
    with pytest.raises(kf.InputError, match=r"^length: "):
        kf.HopCount(2, "0.6", nodes=7, length="0.5999999999999")
