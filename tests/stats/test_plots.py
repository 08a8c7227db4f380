import sys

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


def test_the_limit_line_has_slope_minus_one_half(ax):
    kf.plot_normal_limit(3, [40, 10], tau="1/2", ax=ax)
    line, points = (np.log(line.get_xydata()) for line in ax.lines[:2])
    assert np.diff(line[:, 1]) / np.diff(line[:, 0]) == pytest.approx(-0.5)
    assert points == pytest.approx(line, abs=0.2)


def test_a_missing_extra_gets_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        kf.plot_graph(kf.HopCount(3, 2.5))
