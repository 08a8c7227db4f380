import sys
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import khopflint as kf


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_graph_shows_the_lenses_and_its_count(ax):
    assert kf.plot_graph(kf.HopCount(3, 25, 10, 1), random_state=1, ax=ax) is ax
    arcs, idle, busy, _ = (line.get_xdata() for line in ax.lines)
    count = kf.count_paths(np.concatenate([idle, busy]), 3, 25, 10)
    assert ax.get_title() == f"{count} paths of 3 hops\nk = 3; distance 25; radius 10; density 1"
    assert count == kf.count_paths(busy, 3, 25, 10) > 1
    assert np.isnan(arcs).sum() == count + len(busy)  # each relay has one hop to or from an end
    assert len(ax.patches) == 2


@pytest.mark.parametrize("quantity", ["moment", "cumulant", "skewness", "kurtosis"])
def test_curves_end_at_the_exact_value_with_samples_nearby(ax, quantity):
    kf.plot_against_tau(3, quantity, 2, radius=2, density=5, size=20_000, random_state=1, ax=ax)
    h = kf.HopCount(3, 4, 2, 5)
    exact = {"moment": h.moments(2)[2], "cumulant": h.var(), "skewness": h.skewness()}
    value = float(exact.get(quantity, h.kurtosis()))
    assert ax.lines[0].get_xydata()[-1] == pytest.approx([2, value])
    assert ax.lines[1].get_xydata()[-1] == pytest.approx([2, value], rel=0.2)


def test_the_histogram_and_its_densities_have_mass_one(ax):
    kf.plot_histogram(kf.HopCount(3, 2, 1, 400), size=2000, random_state=1, ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    curves = [line.get_ydata().sum() * np.diff(line.get_xdata())[0] for line in ax.lines]
    assert [heights @ np.diff(edges), *curves] == pytest.approx([1, 1, 1], abs=2e-3)


@pytest.mark.parametrize(
    ("setting", "verdict"),
    [((5, 1100, 250, 0.02), "not to be trusted"), ((14, 7, 1, 3), "out of reach"), ((3, 9), None)],
)
def test_the_histogram_draws_its_samples_where_there_is_no_series(ax, setting, verdict):
    kf.plot_histogram(kf.HopCount(*setting), size=2000, random_state=1, ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1, abs=0.02)
    assert all((np.asarray(line.get_ydata()) >= 0).all() for line in ax.lines)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert [x for x in labels if "Edgeworth" in x] == [f"Edgeworth (4): {verdict}"] * bool(verdict)
    assert ax.get_title().startswith(f"k = {setting[0]}; distance {setting[1]}; radius ")


def curve(ax, k):
    [line] = [line for line in ax.lines if line.get_label() == f"k = {k}"]
    return dict(line.get_xydata())


def test_the_probability_against_distance_for_several_k(ax):
    kf.plot_against_distance([3, 4], radius=100, density=0.03, size=4000, random_state=1, ax=ax)
    assert curve(ax, 4)[250] == kf.HopCount(4, 2.5, 1, 3).connection_probability()
    assert (curve(ax, 3)[0], curve(ax, 3)[300], max(curve(ax, 3))) == (0, 0, 300)
    for k, bars in zip((3, 4), ax.containers, strict=True):
        for x, y in bars.lines[0].get_xydata():
            assert y == pytest.approx(curve(ax, k)[x], abs=0.03)
    assert ax.get_title() == "k = 3, 4; radius 100; density 0.03"


def test_the_mean_has_a_band_of_one_deviation(ax):
    kf.plot_against_distance(3, "mean", nodes=30, length=4, distances=[2, 1.5], size=0, ax=ax)
    h = kf.HopCount(3, 1.5, nodes=30, length=4)
    band = sorted({y for x, y in ax.collections[0].get_paths()[0].vertices if x == 1.5})
    assert [curve(ax, 3)[1.5], *band] == pytest.approx([h.mean() + i * h.std() for i in (0, -1, 1)])
    assert ax.get_title() == "k = 3; radius 1; 30 nodes on a length of 4"


def test_a_cumulant_and_fewer_hops_against_distance(ax):
    kf.plot_against_distance(4, "cumulant", n=3, density=3, distances=[2.5], size=0, ax=ax)
    assert curve(ax, 4) == {2.5: 1000303623 / 35840}
    kf.plot_against_distance(5, density=3, at_most=True, distances=[0.5, 6], ax=ax)
    assert curve(ax, 5) == {0.5: 1, 6: 0}


def test_samples_stand_in_where_the_curve_is_out_of_reach(ax):
    steps = kf.Density.steps([0, 1, 2.5], [2, 5])
    kf.plot_against_distance(4, density=steps, size=500, random_state=1, ax=ax)
    assert (np.isnan(curve(ax, 4)[2]), max(curve(ax, 4))) == (True, 2.5)
    assert ax.containers[0].lines[0].get_ydata().max() > 0.5
    with pytest.warns(kf.KhopflintWarning, match="left out"):
        kf.plot_against_distance(4, density=steps, size=0, ax=ax)


@pytest.mark.parametrize(
    "bad", [{"k": []}, {"quantity": "x"}, {"distances": []}, {"at_most": 1}, {"nodes": -1}]
)
def test_bad_input_for_a_curve(ax, bad):
    with pytest.raises(kf.InputError, match=f"^{next(iter(bad))}: "):
        kf.plot_against_distance(**{"k": 3, "ax": ax} | bad)


def test_the_limit_line_has_slope_minus_one_half(ax):
    kf.plot_normal_limit(3, [40, 10], tau="1/2", ax=ax)
    line, points = (np.log(line.get_xydata()) for line in ax.lines[:2])
    assert np.diff(line[:, 1]) / np.diff(line[:, 0]) == pytest.approx(-0.5)
    assert points == pytest.approx(line, abs=0.2)


def test_a_missing_extra_gets_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        kf.plot_graph(kf.HopCount(3, 2.5))


@pytest.mark.parametrize("relays", [{"density": 0.02}, {"nodes": 40}])
def test_the_band_is_there_at_twenty_hops(ax, relays):
    kf.plot_against_distance(20, "mean", radius=250, size=0, ax=ax, **relays)
    vertices = ax.collections[0].get_paths()[0].vertices
    for distance in (250, 2500, 4750):
        h, top = kf.HopCount(20, distance, 250, **relays), vertices[vertices[:, 0] == distance]
        assert top[:, 1].max() == pytest.approx(h.mean() + h.std(), rel=1e-12)


def test_a_band_that_is_out_of_reach_is_not_dropped_in_silence(ax):
    with pytest.warns(kf.KhopflintWarning, match="deviation for k = 60") as warned:
        kf.plot_against_distance(60, "mean", distances=[30, 40], size=0, ax=ax)
    assert warned[0].filename == __file__
    assert "k = 60: band incomplete" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("plot", "hollow"),
    [
        (partial(kf.plot_against_distance, 20, "mean", density=5, distances=[2.4]), 1),
        (partial(kf.plot_against_distance, 2, "mean", density=900, distances=[1], size=50), 0),
        (partial(kf.plot_against_tau, 6, "kurtosis", density=3, size=5000), 8),
    ],
)
def test_a_point_that_a_few_graphs_dominate_is_hollow(ax, plot, hollow):
    plot(random_state=1, ax=ax)
    assert sum(len(x.get_xdata()) for x in ax.lines if x.get_markerfacecolor() == "white") == hollow
    ax.plot([1], [1], "o", markerfacecolor="white")  # the caller's own point gets no entry
    plot(random_state=1, ax=ax)
    assert ax.get_legend_handles_labels()[1].count("too few graphs") == bool(hollow)


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize(("k", "quantity"), [(4, "connection"), (4, "mean"), ([3, 4], "mean")])
def test_a_logarithmic_axis_shows_the_whole_curve(ax, when, k, quantity):
    if when == "before":
        ax.set_yscale("log")
    kf.plot_against_distance(k, quantity, distances=[2.5, 3, 3.65], size=0, ax=ax)
    if when == "after":
        ax.set_yscale("log")
    ax.figure.canvas.draw()
    (low, high), values = ax.get_ylim(), curve(ax, 4).values()
    assert ax.get_yscale() == "log"
    assert 1e-6 < low <= min(values) < 0.01 < max(values) <= high


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_the_histogram_of_a_huge_certain_count_is_a_density(ax, scale):
    ax.set_yscale(scale)
    kf.plot_histogram(kf.HopCount(20, 1, nodes=100), size=10, ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1, rel=1e-2)
    assert ax.get_ylabel() == "probability density"
