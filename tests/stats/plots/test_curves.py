"""Curves against the density, and the outage and the tail on both kinds of curve."""

from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import khopflint as kf
from khopflint.stats.plots import curve_values

STEPS = kf.Density.steps([0, 1, 2.5], [20, 25])


@pytest.fixture
def ax():
    return Figure().subplots()


def curve(ax, k):
    [line] = [line for line in ax.lines if line.get_label() == f"k = {k}"]
    return dict(line.get_xydata())


def band(ax, x):
    [path] = ax.collections[0].get_paths()
    heights = path.vertices[path.vertices[:, 0] == x, 1]
    return heights.min(), heights.max()


def test_the_probability_against_density(ax):
    assert kf.plot_against_density([3, 4], distance=250, radius=100, random_state=1, ax=ax) is ax
    x, y = np.array(list(curve(ax, 3).items())).T
    assert y == pytest.approx(stats.poisson.sf(1, 50 * x))  # two nodes in lenses 50 long
    assert (x[0], y[len(x) // 2] < 0.999 < y[-1]) == (0, True)
    for k, bars in zip((3, 4), ax.containers, strict=True):
        for density, seen in bars.lines[0].get_xydata():
            assert seen == pytest.approx(curve(ax, k)[density], abs=0.02)
    assert (ax.get_xlabel(), ax.get_title()) == ("density", "k = 3, 4; distance 250; radius 100")


def test_a_cumulant_against_density(ax):
    kf.plot_against_density(4, "cumulant", n=3, distance=2.5, densities=[3, 0], size=0, ax=ax)
    assert curve(ax, 4) == {0: 0, 3: 1000303623 / 35840}


@pytest.mark.parametrize(("k", "distance"), [(1, 0.5), (3, 0), (3, 3), (3, 9)])
def test_a_count_that_no_density_changes_still_has_a_curve(ax, k, distance):
    kf.plot_against_density(k, distance=distance, size=9, ax=ax)
    assert set(curve(ax, k).values()) == {k == 1}


@pytest.mark.parametrize(
    ("plot", "x"),
    [
        (partial(kf.plot_against_density, distance=2, densities=[1, 90]), 90),
        (partial(kf.plot_against_distance, density=90, distances=[2, 2.99]), 2),
    ],
)
def test_the_outage_keeps_its_digits_on_a_logarithmic_axis(ax, plot, x):
    plot(3, "outage", size=500, random_state=1, ax=ax)
    assert curve(ax, 3)[x] == pytest.approx(91 * np.exp(-90), rel=1e-9, abs=0)
    assert (ax.get_yscale(), 0 < ax.get_ylim()[0] < 1e-37) == ("log", True)
    assert len(ax.containers[0].lines[0].get_xdata()) == 1  # the other expects no outage
    assert ax.get_ylim()[1] <= 2


def test_an_outage_that_is_not_seen_and_has_no_formula_is_an_upper_limit(ax):
    given = {"density": STEPS, "distances": [0.5, 2.5], "at_most": True, "size": 1000}
    kf.plot_against_distance(9, "outage", random_state=1, ax=ax, **given)
    assert np.isnan(list(curve(ax, 9).values())).all()  # the first is 0
    [[limit]] = [x.get_xydata() for x in ax.lines if x.get_marker() == "v" and len(x.get_xdata())]
    assert limit == pytest.approx([2.5, 1 - 0.005 ** (1 / 1000)])
    assert "no outage seen: upper limit" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("size", [0, 4000])
@pytest.mark.parametrize(
    ("plot", "known", "unknown"),
    [
        (partial(kf.plot_against_density, distance=3, densities=[3, 9]), 3, 9),
        (partial(kf.plot_against_distance, density=9, distances=[3, "11/3"]), 11 / 3, 3),
    ],
)
def test_the_tail_lies_in_its_band(ax, plot, known, unknown, size):
    plot(4, "tail", at_least=20, size=size, random_state=1, ax=ax)
    assert curve(ax, 4)[known] == pytest.approx(kf.HopCount(4, 3, 1, 3).sf(19))
    (low, high), truth = band(ax, unknown), (kf.HopCount(4, 3, 1, 9).rvs(10**5, 2) >= 20).mean()
    assert low < truth < high < low + (0.05 if size else 1)
    assert np.isnan(curve(ax, 4)[unknown]) == (not size)


def test_an_outage_of_zero_is_not_a_blank_picture_in_silence(ax):
    with pytest.warns(kf.KhopflintWarning, match="outage for k = 3 is 0") as warned:
        kf.plot_against_density(3, "outage", distance=1, densities=[4, 5], at_most=True, ax=ax)
    assert (warned[0].filename, ax.get_legend_handles_labels()[1]) == (__file__, ["k = 3"])
    assert 3.9 < ax.get_xlim()[0] <= 4


def test_a_curve_of_one_point_is_visible(ax):
    kf.plot_against_distance(3, distances=[2], size=0, ax=ax)
    assert ax.lines[0].get_marker() == "x"


def test_the_points_of_a_tail_share_the_time_for_the_law(ax):
    """One point alone may use the law at 60 nodes a lens, and one of a hundred may not."""
    for densities in ([60], [60, *np.linspace(0, 1e-9, 99)]):
        ax.clear()
        kf.plot_against_density(3, "tail", distance=2, densities=densities, at_least=1800, ax=ax)
        low, high = band(ax, 60)
        assert (high - low < 1e-9) == (len(densities) == 1)


def test_only_the_default_size_gives_way_to_the_work(ax, monkeypatch):
    monkeypatch.setattr(curve_values, "_SAMPLE_SECONDS", 0)
    for given in ({}, {"size": 10_000}):
        kf.plot_against_distance(3, distances=[2], ax=ax, **given)
    assert {"200 graphs", "10,000 graphs"} < set(ax.get_legend_handles_labels()[1])


def test_the_bar_of_the_points_follows_their_work(ax, monkeypatch):
    bars = {}

    @contextmanager
    def recording(_, label):
        yield bars.setdefault(label, []).append

    monkeypatch.setattr(curve_values, "reporting", recording)
    monkeypatch.setattr(curve_values, "sample_counts", lambda *x: x[-1](0) or np.ones((9, 1)))
    kf.plot_against_density(3, distance=2, densities=[1, 1000], size=9, ax=ax)
    assert bars["the curve for k = 3"] == [0.5, 1]
    assert bars["the points for k = 3"] == [0, pytest.approx(0.003, abs=0.002)]


@pytest.mark.parametrize(
    ("bad", "argument"),
    [
        ({"densities": []}, "densities"),
        ({"densities": [-1]}, "densities"),
        ({"distance": "t"}, "distance"),
        ({"quantity": "tail"}, "at_least"),
        ({"at_least": 3}, "at_least"),
        ({"quantity": "mean", "at_most": True}, "at_most"),
        ({"size": -1}, "size"),
    ],
)
def test_bad_input(ax, bad, argument):
    with pytest.raises(kf.InputError, match=f"^{argument}: "):
        kf.plot_against_density(**{"k": 3, "distance": 2, "ax": ax} | bad)
