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

_CURVES = ("connection", "outage", "tail")  # the kinds that run against the distance or the density
_ONE_PAIR = ("graph", "histogram")  # the kinds that show two nodes at one distance
_KINDS = (*_CURVES, "graph", "moment", "cumulant", "skewness", "kurtosis", "histogram", "distance")
_PICTURES = ("png", "svg", "pdf")

# For each option that only some kinds of plot take, those kinds.
_TAKEN_BY = {
    "distance": (*_CURVES, *_ONE_PAIR),
    "n": ("moment", "cumulant", "histogram"),
    "nodes": (*_CURVES, *_ONE_PAIR),
    "length": (*_CURVES, *_ONE_PAIR),
    "at_least": ("tail",),
    "at_most": ("connection", "outage"),
}
# For each parameter, the kinds of plot that take a range first:last:step of it.
_RANGE_TAKEN_BY = {
    "k": _CURVES,
    "distance": _CURVES,
    "radius": (),
    "density": (*_CURVES, "distance"),
    "nodes": (),
}


@click.command()
@click.argument("kind", type=options.choice(_KINDS), metavar="KIND")
@option(
    "-k",
    multiple=True,
    required=True,
    metavar="K",
    help="The number of hops. For connection, outage and tail, repeat it or give a range to get a"
    " curve for each k.",
)
@option(
    "--distance",
    multiple=True,
    metavar="T",
    help="The distance between the two nodes. The kinds graph and histogram need it.",
)
@option(
    "-n",
    metavar="N",
    help="The order of the moment or the cumulant, or of the histogram's Edgeworth series."
    "  [default: 3; 4 for histogram]",
)
@road.setting
@option("--at-least", metavar="X", help="For tail: draw the probability of at least X routes.")
@road.at_most
@option(
    "--size",
    metavar="N",
    help="The number of random graphs for a histogram or for each simulated point."
    "  [default: 100000; up to 10000 for connection, outage and tail]",
)
@road.seed
@option(
    "-o", "--output", required=True, metavar="FILE", help="The .png, .svg or .pdf file to write."
)
def plot(
    kind: str, output: str, size: Any, seed: Any, threads: Any, max_memory: Any, **given: Any
) -> None:
    """Draw a figure, and write it to a file. KIND is one of:

    \b
      connection  the probability of a route, and below it the mean number
                  of routes, unless --at-most is given
      outage      the probability of no route, on a logarithmic axis
      tail        the probability of at least X routes, for --at-least X
      graph       one random graph, with its lenses and paths
      moment, cumulant, skewness, kurtosis
                  that statistic of the number of routes, with simulated
                  points, against tau = k * radius - distance
      histogram   simulated numbers of routes, beside the normal and the
                  Edgeworth density
      distance    how far the number of routes at k - 1 radii is from the normal
                  law, on logarithmic axes, with a point for each --density

    The curves of connection, outage and tail run against the distance, which may be given as a
    range first:last:step. With a range for --density and one --distance, they run against the
    density.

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
    common = {"random_state": seed, "runtime": options.local_runtime(threads, max_memory)}
    common |= {} if size is None else {"size": read_integer(size, "size", 0)}
    figure = import_extra("matplotlib.figure", "plot").Figure((7, 4.2), layout="constrained")
    taken = {name: x for name, x in given.items() if kind in _TAKEN_BY.get(name, _KINDS)}
    draw: Any = _draw_curves if kind in _CURVES else _draw_other
    draw(figure, kind, common, **taken)
    content = io.BytesIO()
    figure.savefig(content, format=picture, dpi=150)
    deliver(path, [content.getvalue()])


def _check_options(kind: str, given: dict[str, Any]) -> None:
    """Refuse an option or a range that this kind of plot does not take, or a missing distance."""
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
    """Draw one of the `_CURVES`. `common` has keyword arguments for the library's plot function."""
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
    # The mean counts only routes of exactly k hops, so it is not drawn with --at-most.
    with_mean = kind == "connection" and not at_most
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
    """Draw a kind that is not in `_CURVES`. `common` has keyword arguments for the library."""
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
