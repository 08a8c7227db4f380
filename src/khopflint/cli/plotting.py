"""The command that draws figures. NumPy and Matplotlib load only when it runs."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ..algebra.scalars import read_integer
from ..errors import InputError
from ..exact.arguments import read_radius
from ..machine.loading import import_extra
from . import options, ranges, road
from .options import last, option
from .output import deliver, destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVES = ("connection", "outage", "tail")
_ONE_PAIR = ("graph", "histogram")
_KINDS = (*_CURVES, "graph", "moment", "cumulant", "skewness", "kurtosis", "histogram", "distance")
_PICTURES = ("png", "svg", "pdf")

# The options that only some kinds take, and the parameters that some kinds let vary.
_TAKEN_BY = {
    "distance": (*_CURVES, *_ONE_PAIR),
    "n": ("moment", "cumulant", "histogram"),
    "nodes": (*_CURVES, *_ONE_PAIR),
    "length": (*_CURVES, *_ONE_PAIR),
    "at_least": ("tail",),
    "at_most": ("connection", "outage"),
}
_RANGE_TAKEN_BY = {
    "k": _CURVES,
    "distance": _CURVES,
    "radius": (),
    "density": (*_CURVES, "distance"),
    "nodes": (),
}


@click.command()
@click.argument("kind", type=options.choice(_KINDS), metavar="KIND")
@option("-k", multiple=True, required=True, metavar="K", help="Hops; several give several curves.")
@option("--distance", multiple=True, metavar="T", help="Between the two nodes.")
@option("-n", metavar="N", help="The order of a moment, a cumulant or the Edgeworth series.")
@road.setting
@option("--at-least", metavar="X", help="The number of routes, for tail.")
@road.at_most
@option("--size", metavar="N", help="Graphs to draw.  [default: 100000; up to 10000 for a curve]")
@road.seed
@option("-o", "--output", required=True, metavar="FILE", help="A .png, .svg or .pdf file.")
def plot(kind: str, output: str, size: Any, seed: Any, threads: Any, **given: Any) -> None:
    """Draw a figure. KIND is one of:

    \b
      connection curves of the probability of a route, and without --at-most of the mean
      outage     curves of the probability of no route, on a logarithmic axis
      tail       curves of the probability of --at-least X routes
      graph      one random graph, with its lenses and paths
      moment, cumulant, skewness, kurtosis
                 against tau, with simulated points
      histogram  samples, beside the normal and Edgeworth densities
      distance   from the normal law, log-log; here each --density is one point

    The curves run against the distance, which may be given as a range first:last:step. With a
    range for --density and one --distance, they run against the density.

    \b
    Examples:
      khopflint plot connection -k 3 -k 4 --radius 250 --density 0.02 -o connection.png
      khopflint plot outage -k 3:5:1 --distance 2.5 --density 0:12:0.2 --at-most -o outage.png
      khopflint plot tail -k 3 --distance 1.5 --density 1:9:1 --at-least 10 -o tail.png
      khopflint plot graph -k 5 --distance 4.5 --density 6 --seed 1 -o graph.png
      khopflint plot cumulant -k 4 -n 3 --density 2 -o cumulant.svg
      khopflint plot histogram -k 3 --distance 2 --density 5 -o histogram.pdf
      khopflint plot distance -k 3 --density 2 --density 5 --density 20 -o distance.png
    """
    picture = output.rpartition(".")[2].lower()
    if picture not in _PICTURES:
        raise InputError("output", "its ending tells the format; give a .png, .svg or .pdf file")
    _check_options(kind, given)
    path = destination(output)
    common = {"random_state": seed, "runtime": options.local_runtime(threads)}
    common |= {} if size is None else {"size": read_integer(size, "size", 0)}
    figure = import_extra("matplotlib.figure", "plot").Figure((7, 4.2), layout="constrained")
    taken = {name: x for name, x in given.items() if kind in _TAKEN_BY.get(name, _KINDS)}
    draw: Any = _draw_curves if kind in _CURVES else _draw_other
    draw(figure, kind, common, **taken)
    content = io.BytesIO()
    figure.savefig(content, format=picture, dpi=150)
    deliver(path, [content.getvalue()])


def _check_options(kind: str, given: dict[str, Any]) -> None:
    for name, kinds in _TAKEN_BY.items():
        if given[name] not in (None, False, ()) and kind not in kinds:
            raise InputError(name, f"it is only for {_listed(kinds)}; leave it out")
    for name, kinds in _RANGE_TAKEN_BY.items():
        if kind not in kinds and any(ranges.is_range(x, name) for x in ranges.texts(given, name)):
            raise InputError(
                name,
                f"the kind {kind} takes no range here; give one value, or make a table with"
                " describe",
            )
    if kind in _ONE_PAIR and not given["distance"]:
        raise InputError("distance", f"the kind {kind} needs it; give one, like 2.5")


def _listed(kinds: Sequence[str]) -> str:
    *others, final = kinds
    return f"the kinds {', '.join(others)} and {final}" if others else f"the kind {final}"


def _draw_curves(
    figure: "Figure",
    kind: str,
    common: dict[str, Any],
    k: Sequence[str],
    distance: Sequence[str],
    radius: str,
    at_least: str | None = None,
    at_most: bool = False,
    **relays: Any,
) -> None:
    from ..stats import plots

    hops, distances = ranges.read_values(k, "k"), ranges.read_values(distance, "distance")
    draw: Any = plots.plot_against_distance
    if densities := ranges.varied({"density": relays["density"]}).get("density"):
        if len(distances) != 1:
            raise InputError(
                "distance", "a range of densities goes with one distance; give a single number"
            )
        for name in ("nodes", "length"):
            if relays[name] is not None:
                raise InputError(name, "a curve against the density has no use for it; drop it")
        draw = plots.plot_against_density
        common |= {"distance": distances[0], "densities": densities}
    else:
        common |= {"distances": distances or None, **road.relays(**relays)}
    with_mean = kind == "connection" and not at_most  # the mean is of exactly k hops
    axes = figure.subplots(1 + with_mean, sharex=True, squeeze=False)[:, 0]
    draw(hops, kind, radius=radius, at_least=at_least, at_most=at_most, ax=axes[0], **common)
    if with_mean:
        figure.set_size_inches(7, 6.5)
        draw(hops, "mean", radius=radius, ax=axes[1], **common)
        axes[0].set_xlabel("")
        axes[1].set_title("")


def _draw_other(
    figure: "Figure",
    kind: str,
    common: dict[str, Any],
    k: Sequence[str],
    radius: str,
    distance: Sequence[str] = (),
    n: Any = None,
    **relays: Any,
) -> None:
    from ..stats import plots
    from ..stats.hopcount import HopCount

    hops, density, common["ax"] = last(k, "-k"), relays["density"], figure.subplots()
    if kind in _ONE_PAIR:
        end, runtime = last(distance, "--distance"), common.pop("runtime")
        h = HopCount(hops, end, radius, runtime=runtime, **road.relays(**relays))
        if kind == "graph":
            plots.plot_graph(h, random_state=common["random_state"], ax=common["ax"])
        else:
            plots.plot_histogram(h, order=read_integer(4 if n is None else n, "n", 2), **common)
    elif kind == "distance":
        common |= {"densities": ranges.read_values(density, "density")} if density else {}
        plots.plot_normal_limit(hops, tau=read_radius(radius), **common)
    else:
        common["density"] = options.rates(density or ["1"], "density")
        plots.plot_against_tau(hops, kind, 3 if n is None else n, radius=radius, **common)
