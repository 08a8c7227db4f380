"""Draw every picture in the manual; `make figures` runs this. Names may be given to draw some."""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

import khopflint as kf

HERE = Path(__file__).parent


def graph(figure):
    figure.set_size_inches(9, 2.8)
    kf.plot_graph(kf.HopCount(4, 330, 100, "0.035"), random_state=660, ax=figure.subplots())


def moments(figure):
    for n, ax in enumerate(figure.subplots(2, 2).flat, 3):
        kf.plot_against_tau(4, "moment", n, size=4_000_000, random_state=n, ax=ax)


def cumulants(figure):
    panels = [("cumulant", 3), ("cumulant", 4), ("skewness", 3), ("kurtosis", 4)]
    for (quantity, n), ax in zip(panels, figure.subplots(2, 2).flat, strict=True):
        kf.plot_against_tau(4, quantity, n, density=10, size=1_000_000, random_state=n, ax=ax)


def against_distance(figure):
    for n, ax in enumerate(figure.subplots(2, 2).flat, 1):
        kf.plot_against_distance(4, "cumulant", n=n, density=3, size=10**6, random_state=n, ax=ax)


def road(figure):
    figure.set_size_inches(12, 3.6)
    left, *others = figure.subplots(1, 3, width_ratios=[5, 4, 4])
    kf.plot_against_distance([4, 5, 6], radius=250, density="0.02", random_state=1, ax=left)
    for quantity, ax in zip(("connection", "outage"), others, strict=True):
        kf.plot_against_density([5, 6], quantity, distance=1000, radius=250, random_state=1, ax=ax)


def tails(figure):
    figure.set_size_inches(9, 3.6)
    left, right = figure.subplots(1, 2, sharey=True)
    common = {"radius": 250, "at_least": 100, "size": 2000, "random_state": 1}
    kf.plot_against_distance([5, 6], "tail", density="0.02", ax=left, **common)
    kf.plot_against_density([5, 6], "tail", distance=1000, ax=right, **common)


def histograms(figure):
    panels = [(k, density) for k in (3, 4) for density in (5, 400)]
    for (k, density), ax in zip(panels, figure.subplots(2, 2).flat, strict=True):
        kf.plot_histogram(kf.HopCount(k, k - 1, 1, density), random_state=1, ax=ax)


def normal_limit(figure):
    figure.set_size_inches(9, 3.6)
    for k, ax in zip((3, 4), figure.subplots(1, 2, sharey=True), strict=True):
        kf.plot_normal_limit(k, size=400_000, random_state=1, ax=ax)


def timings(figure):
    """From timings.json, which `bench/growth.py` measures."""
    figure.set_size_inches(9, 3.8)
    measured = json.loads((HERE / "timings.json").read_text())
    axes = figure.subplots(1, len(measured), sharey=True)
    for ax, (k, curves) in zip(axes, measured.items(), strict=True):
        for name, seconds in curves.items():
            ax.loglog([*map(int, seconds)], [*seconds.values()], "o-", markersize=3, label=name)
        ax.set(title=f"cumulants({k}, n)", xlabel="n")
        ax.grid(alpha=0.3)
        ticks = [n for n in (2, 5, 10, 20, 50, 100, 200) if n <= max(map(int, curves["khopflint"]))]
        ax.set_xticks(ticks, map(str, ticks))
        ax.set_xticks([], minor=True)
    axes[0].set_ylabel("seconds")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


if __name__ == "__main__":
    drawings = graph, moments, cumulants, against_distance, road, tails, histograms, normal_limit
    for draw in (*drawings, timings):
        if draw.__name__ in (sys.argv[1:] or [draw.__name__]):
            figure = Figure((9, 6), layout="constrained")
            draw(figure)
            figure.savefig(HERE / f"{draw.__name__}.png", dpi=100, metadata={"Software": None})
