"""Each kind of figure in the paper, on a Matplotlib `ax` or else on a new one."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ..algebra.scalars import Number, read_integer, read_number, read_sequence, to_fraction
from ..errors import InputError, ResourceLimitError, import_extra, show
from ..exact import quantities
from ..exact.arguments import MAX_HOPS
from ..runtime.settings import Runtime
from .edgeworth import unchecked_density
from .expansions import normal_density
from .floats import nearest
from .hopcount import HopCount
from .line import read_line
from .paths import count_paths
from .sample_statistics import as_floats, measure
from .simulation import Seed, read_generator, sample_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTITIES = ("moment", "cumulant", "skewness", "kurtosis")

_MOST_NODES = 2000
_BINS = 60
_LARGEST = 1e300


def plot_graph(h: HopCount, *, random_state: Seed = None, ax: "Axes | None" = None) -> "Axes":
    """One random graph: its nodes, its lenses, and an arc for each hop of a k-hop path."""
    line = read_line(*_arguments(h))
    if line.density_bound() * line.distance > _MOST_NODES:
        raise ResourceLimitError(
            f"a graph is drawn with up to {_MOST_NODES} nodes; lower the density"
        )
    if not all(
        1 / _LARGEST < nearest(x) < _LARGEST for x in (line.radius, line.radius + line.distance)
    ):
        raise ResourceLimitError("these lengths are past the range of a float; change their unit")
    ax, k, radius, end = _axes(ax), h.k, nearest(line.radius), nearest(line.distance)
    relays = sample_graph(line, random_state) * radius
    x = np.concatenate([[0], relays, [end]])
    hop = (x[None, :] > x[:, None]) & (x[None, :] - x[:, None] <= radius)
    forward, backward = [np.arange(len(x)) == 0], [np.arange(len(x)) == len(x) - 1]
    for _ in range(k):
        forward.append(hop[forward[-1]].any(axis=0))
        backward.append(hop[:, backward[-1]].any(axis=1))
    on_path = [a & b for a, b in zip(forward, reversed(backward), strict=True)]
    used = np.zeros_like(hop)
    for j in range(k):
        used |= hop & on_path[j][:, None] & on_path[j + 1][None, :]
    for j in range(1, k if line.tau > 0 else 0):
        span = max(j * radius - nearest(line.tau), 0), min(j * radius, end)
        ax.axvspan(*span, color="C1", alpha=0.18, linewidth=0, label="lens" if j == 1 else None)
    left, right = (x[index][:, None] for index in used.nonzero())
    angle = np.append(np.linspace(0, np.pi, 33), np.nan)
    arcs = (left + right + (left - right) * np.cos(angle)) / 2, (right - left) * np.sin(angle) / 2
    ax.plot(arcs[0].ravel(), arcs[1].ravel(), color="C0", linewidth=0.8, label="hop of a path")
    busy = np.any(on_path, axis=0)[1:-1]
    ax.plot(relays[~busy], 0 * relays[~busy], "o", color="0.6", markersize=4, label="other node")
    ax.plot(relays[busy], 0 * relays[busy], "o", color="C0", markersize=5)
    ax.plot([0, end], [0, 0], "s", color="black", markersize=7, label="the two ends")
    total = count_paths(relays, k, line.distance, line.radius)
    title = f"{total} {'path' if total == 1 else 'paths'} of {k} hops"
    ax.set(xlabel="position", yticks=[], ylim=(-0.06 * radius, 0.72 * radius), title=title)
    ax.legend(loc="upper center", ncols=4, frameon=False, fontsize="small")
    return ax


def plot_against_tau(
    k: int,
    quantity: str = "cumulant",
    n: int = 3,
    *,
    radius: Number = 1,
    density: Number | Iterable[Number] = 1,
    size: int = 100_000,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The exact n-th "moment" or "cumulant", the "skewness" or the excess "kurtosis" against τ.

    Eight points, each from `size` graphs, have bars of two standard errors; size 0 omits them.
    """
    if quantity not in QUANTITIES:
        raise InputError(
            "quantity", f"{show(quantity)} is unknown; give one of {', '.join(QUANTITIES)}"
        )
    shape = quantity in QUANTITIES[2:]
    n = QUANTITIES.index(quantity) + 1 if shape else read_integer(n, "n", 1)
    k, size = read_integer(k, "k", 2, MAX_HOPS), read_integer(size, "size", 0)
    line, generator = read_line(k, 0, radius, density), read_generator(random_state)
    if len(line.polynomial) > 1 or not all(line.polynomial + line.stretches):
        raise InputError("density", "this plot needs positive constant rates; give such numbers")
    rates = line.stretches or line.polynomial[0]
    function = quantities.moments if quantity == "moment" else quantities.cumulants
    exact = function(k, n, lam=rates, runtime=runtime)
    # Towards τ = 0, skewness and kurtosis have no bound.
    ax, tau = (
        _axes(ax),
        np.linspace(0.3 if shape else 0, 1, 200) * min(nearest(line.radius), _LARGEST),
    )
    with np.errstate(all="ignore"):
        curve = exact[n].to_numpy()(tau=tau)
        if shape:
            curve = curve / exact[2].to_numpy()(tau=tau) ** (n / 2)
    if not (np.abs(curve) < _LARGEST).all():
        raise ResourceLimitError("this curve is past the range of a float; change n or the density")
    (drawn,) = ax.plot(tau, curve, label=f"exact, $k = {k}$")
    if size:
        marks = [line.radius * i / 10 for i in range(3, 11)]
        counts = (
            HopCount(k, k * line.radius - t, line.radius, rates, runtime=runtime) for t in marks
        )
        kind = "standardised" if shape else quantity
        values, errors = np.transpose([measure(h.rvs(size, generator), kind, n) for h in counts])
        style: dict[str, Any] = {"fmt": "o", "markersize": 4, "color": drawn.get_color()}
        ax.errorbar([*map(nearest, marks)], values, 2 * errors, label="simulated", **style)
    label = {"kurtosis": "excess kurtosis", "skewness": "skewness"}.get(quantity, f"{quantity} {n}")
    ax.set(xlabel=r"$\tau$", ylabel=label)
    ax.legend(frameon=False, loc="upper right" if shape else "upper left")
    return ax


def plot_histogram(
    h: HopCount,
    *,
    order: int = 4,
    size: int = 100_000,
    random_state: Seed = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """A histogram of `size` samples, beside the normal density and Edgeworth's of that order.

    Edgeworth's is drawn as it is, also where it goes negative.
    """
    _arguments(h)
    series, mean, deviation = h.edgeworth(order), float(h.mean()), h.std()
    ax, samples = _axes(ax), as_floats(h.rvs(read_integer(size, "size", 1), random_state))
    low, high = np.floor(max(mean - 4 * deviation, 0)), mean + 6 * deviation + 1
    width = np.ceil((high - low) / _BINS)  # whole counts, so that each bin holds equally many
    edges = low - 0.5 + width * np.arange((high - low) // width + 2)
    heights = np.histogram(samples, edges)[0] / (len(samples) * width)
    ax.stairs(heights, edges, fill=True, color="0.8", label="simulated")
    x = np.linspace(edges[0], edges[-1], 400)
    ax.plot(x, normal_density((x - mean) / deviation) / deviation, "--", label="normal")
    ax.plot(x, unchecked_density(series, x), label=f"Edgeworth ({series.order})")
    ax.set(xlabel=f"number of {h.k}-hop paths", ylabel="probability")
    if isinstance(h.density, Fraction):
        ax.set_title(rf"$k = {h.k}$, $\lambda = {float(h.density):g}$, $\tau = {float(h.tau):g}$")
    ax.ticklabel_format(scilimits=(-3, 4))
    ax.legend(frameon=False, loc="upper right", fontsize="small", handlelength=1.4)
    return ax


def plot_normal_limit(
    k: int,
    densities: Iterable[Number] = (2, 5, 10, 20, 50, 100, 200, 400),
    *,
    tau: Number = 1,
    size: int = 100_000,
    random_state: Seed = None,
    runtime: Runtime | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Both distances from the normal law against λτ, log-log, with their limits of slope -1/2.

    Filled points come from the true law, and open ones, with their margins, from samples.
    """
    k, length = read_integer(k, "k", 2, MAX_HOPS), read_number(tau, "tau")
    rates = sorted(read_number(x, "densities") for x in read_sequence(densities, "densities", 1000))
    if not (length and rates and rates[0]):
        raise InputError("densities" if length else "tau", "give positive numbers")
    ax, generator = _axes(ax), read_generator(random_state)
    # The law depends on λτ alone, so the lenses may as well fill their radius.
    counts = [HopCount(k, k - 1, 1, to_fraction(x * length), runtime=runtime) for x in rates]
    rows = np.array([h.normal_distance(size, generator) for h in counts])
    mass, sampled = np.array([nearest(x * length) for x in rates]), rows[:, 4] > 0
    for i, name in enumerate(("Kolmogorov", "Wasserstein")):
        constant, colour = counts[0].normal_limit()[i], f"C{i}"
        label = rf"{name}: ${constant:.4f}\,(\lambda\tau)^{{-1/2}}$"
        ax.loglog(mass, constant / np.sqrt(mass), color=colour, linewidth=1, label=label)
        ax.plot(mass[~sampled], rows[~sampled, i], "o", color=colour)
        points = mass[sampled], rows[sampled, i], rows[sampled, i + 2]
        ax.errorbar(*points, fmt="o", color=colour, markerfacecolor="white")
    ax.set(xlabel=r"$\lambda\tau$", ylabel="distance from the normal law", title=f"$k = {k}$")
    ax.legend(frameon=False)
    return ax


def _arguments(h: object) -> tuple[Any, ...]:
    if not isinstance(h, HopCount):
        raise InputError("h", f"{show(h)} is not a HopCount; give HopCount(k, distance, ...)")
    return h.k, h.distance, h.radius, h.density


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = import_extra("matplotlib.pyplot", "plot").subplots(layout="constrained")
    elif not hasattr(ax, "errorbar"):
        raise InputError("ax", f"{show(ax)} is not a Matplotlib Axes; give one, or None")
    return ax
