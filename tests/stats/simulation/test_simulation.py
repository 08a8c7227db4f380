from math import comb

import numpy as np
import pytest
from scipy import stats

import khopflint as kf
from khopflint.stats.arguments import read_line
from khopflint.stats.simulation.sample_statistics import measure
from khopflint.stats.simulation.sampling import read_entropy, sample_counts


def near(measured, exact, precision):
    """Within four standard errors, which are small enough to tell a wrong formula."""
    assert abs(measured.value - exact) < 4 * measured.error < precision * exact


@pytest.mark.parametrize(
    "setting",
    [(4, 350, 100, 0.2), (2, 1.5, 1, 3), (4, 3, 1, [2, 9, 4]), (3, 2.4, 1, kf.Density([0, 6]))],
)
def test_samples_have_the_exact_cumulants(setting):
    h = kf.HopCount(*setting)
    samples = h.rvs(300_000, random_state=1)
    for n, precision in ((1, 0.012), (2, 0.04), (3, 0.15)):
        near(measure(samples, "cumulant", n), h.cumulants(3)[n], precision)
    near(measure(samples > 0, "moment", 1), h.connection_probability(), 0.01)


def test_samples_follow_the_true_law():
    h = kf.HopCount(3, 2, 1, 3)
    seen = np.bincount(np.minimum(h.rvs(200_000, random_state=2), 30))
    expected = 200_000 * np.append(h.pmf(range(30)), h.sf(29))
    assert stats.chisquare(seen, expected).pvalue > 0.01


@pytest.mark.parametrize(
    ("k", "distance", "relays"),
    [
        (4, 2.5, {"density": 6}),
        (5, 1.2, {"density": 10}),
        (2, 0.5, {"density": 4}),
        (4, 2.3, {"density": [2, 9, 4]}),
        (3, 1.4, {"density": kf.Density([1, 6])}),
        (4, 2.5, {"density": kf.Density.steps([-1, 0.75, 1.1, 1.6, 3], [6, 0, 15, 3])}),
        (3, 2.2, {"density": kf.Density.steps([0, 0.6, 0.601, 1.5, 3], [2, 3000, 1, 7])}),
        (4, 2.5, {"nodes": 12, "length": 4}),
        (4, 3.2, {"nodes": 15}),
    ],
)
def test_samples_have_the_exact_cumulants_at_any_distance_for_any_relays(k, distance, relays):
    h = kf.HopCount(k, distance, **relays)
    samples, exact = h.rvs(250_000, random_state=1), h.cumulants(3)
    for n, precision in ((1, 0.015), (2, 0.07), (3, 0.25)):
        near(measure(samples, "cumulant", n), exact[n], precision)


def test_a_fixed_number_of_nodes_is_binomial_in_a_window():
    h = kf.HopCount(2, 1.5, nodes=9, length=2)
    seen = np.bincount(np.minimum(h.rvs(400_000, random_state=1), 7))
    expected = 400_000 * np.append(stats.binom(9, 0.25).pmf(range(7)), stats.binom(9, 0.25).sf(6))
    assert stats.chisquare(seen, expected).pvalue > 0.01
    assert kf.HopCount(2, 0.5, nodes=9, length=1).joint_rvs([1], 5, 1).tolist() == [[9]] * 5
    with pytest.raises(kf.InputError, match=r"^length: "):
        h.joint_rvs([3])


def test_the_seeds_of_version_0_1_give_the_same_graphs():
    densities = 6, [2, 9, 4], kf.Density([1, 3])
    released = [[60, 121, 42, 84], [205, 125, 26, 248], [78, 25, 0, 46]]
    assert [kf.HopCount(4, 2.5, 1, x).rvs(4, 1).tolist() for x in densities] == released


def test_numpys_global_seed_has_no_effect():
    h, draws = kf.HopCount(3, 2, 1, 30), []
    state = np.random.get_state()
    for _ in range(2):
        np.random.seed(1)
        draws.append(h.rvs(20).tolist())
    np.random.set_state(state)
    assert draws[0] != draws[1]


def test_counts_past_64_bits_stay_within_max_memory():
    h = kf.HopCount(41, 1, 1, 90, runtime=kf.Runtime(threads=1, max_memory=10**6))
    assert len(h.rvs(50, 1)) == 50
    with pytest.raises(kf.ResourceLimitError, match=r"these samples.*max_memory"):
        h.rvs(20_000, 1)


def test_joint_samples_have_the_joint_moments():
    counts = kf.HopCount(3, 2, 1, 8).joint_rvs([2.5, 2.1, 2.3, 7], 400_000, random_state=4)
    assert not counts[:, 3].any()
    exact = kf.joint_moment(3, [0.5, 0.9, 0.7], lam=8)()
    near(measure(counts[:, :3].prod(axis=1), "moment", 1), exact, 0.025)


def test_samples_past_64_bits():
    # Within one radius every 40 of the nodes make a path.
    samples = kf.HopCount(41, 1, 1, 90).rvs(50, random_state=5)
    assert max(samples) > 2**64
    assert set(samples) <= {comb(n, 40) for n in range(200)}


def test_sums_past_64_bits_on_the_way_to_a_small_count():
    h = kf.HopCount(14, 13.9, 1, 200)
    samples = h.rvs(500, random_state=5)
    assert samples.dtype == np.int64
    assert abs(samples.mean() - h.mean()) < 4 * h.std() / 500**0.5 < h.mean()


def test_a_seed_gives_the_same_on_any_number_of_threads():
    first, *others = (
        kf.HopCount(4, 3.5, 1, 20, runtime=kf.Runtime(threads=t)).rvs(20_000, random_state=6)
        for t in (1, 2, 7)
    )
    assert all((first == other).all() for other in others)
    assert (first[:10_000] != first[10_000:]).mean() > 0.9


def test_scipys_habits():
    h, generator = kf.HopCount(3, 2, 1, 30), np.random.default_rng(7)
    assert isinstance(h.rvs(), int)
    assert [h.rvs(size).shape for size in (0, 3, (2, 4))] == [(0,), (3,), (2, 4)]
    assert (h.rvs(9, generator) != h.rvs(9, generator)).any()
    assert (h.rvs(9, np.random.RandomState(1)) == h.rvs(9, np.random.RandomState(1))).all()
    for bad, name in (({"size": -1}, "size"), ({"random_state": "x"}, "random_state")):
        with pytest.raises(kf.InputError, match=f"^{name}: "):
            h.rvs(**bad)
    for job in (lambda: h.rvs(10**15), kf.HopCount(3, 2, 1, "1e400").rvs):
        with pytest.raises(kf.ResourceLimitError):
            job()


def test_standard_errors_against_normal_theory():
    x = np.random.default_rng(8).normal(5, 1, 100_000)
    for kind, n, variance in (("cumulant", 1, 1), ("cumulant", 2, 2), ("standardised", 3, 6)):
        assert measure(x, kind, n).error == pytest.approx((variance / len(x)) ** 0.5, rel=0.15)


@pytest.mark.parametrize("distance", [0, 0.7, 1, 2, 2.5, 4, 9])
@pytest.mark.parametrize(
    "relays", [(2,), (0,), (None, 5), (kf.Density.steps([0, 1, 1.5, 9], [4, 0, 3]),)]
)
def test_a_route_is_found_just_where_the_same_graph_has_a_path(distance, relays):
    def sample(k, outcome):
        line = read_line(k, distance, 1, *relays)
        return sample_counts(line, [line.distance], (300,), read_entropy(1), kf.Runtime(), outcome)

    fewer = np.zeros((300, 1), bool)
    for k in range(1, 8):
        fewer |= (found := sample(k, "paths") > 0)
        assert (sample(k, "route") == found).all()
        assert (sample(k, "route at most") == fewer).all()
