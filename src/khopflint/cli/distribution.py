"""The commands about one pair of nodes: describe, simulate and plot.

NumPy and SciPy load only when one of them runs.
"""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import click

from ..algebra.scalars import read_integer
from ..errors import InputError
from ..exact.arguments import read_radius
from ..exact.line import Line
from ..machine.loading import import_extra
from ..runtime.progress import reporting
from ..runtime.settings import Runtime
from . import options
from .distances import is_table, read_distances
from .options import last, option
from .output import deliver, destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .reports import Report

_KINDS = (
    "connection",
    "graph",
    "moment",
    "cumulant",
    "skewness",
    "kurtosis",
    "histogram",
    "distance",
)
_PICTURES = ("png", "svg", "pdf")
_MOST_ROUTES = 10**300

_setting = options.together(
    option("--radius", default="1", show_default=True, metavar="R", help="The longest hop."),
    option(
        "--density",
        multiple=True,
        metavar="RATE",
        help="Relays per unit of length: a number, one for each lens, poly:c0,c1,... in x, or"
        " steps:edge,density,edge,...",
    ),
    option("--nodes", metavar="N", help="That many uniform relays, in place of a density."),
    option("--length", metavar="L", help="On which those lie.  [default: the distance]"),
    options.threads,
)
_seed = option("--seed", metavar="N", help="Makes the result repeatable.")
_question = options.together(
    options.hops,
    option(
        "--distance",
        multiple=True,
        required=True,
        metavar="T",
        help="Between the two nodes. Several, or a range first:last:step, give a table.",
    ),
    _setting,
    option("--at-least", metavar="X", help="Add the probability of at least X routes."),
)
_report = options.output("text", "csv", "json")


@click.command()
@_question
@option("--size", metavar="N", help="Graphs to draw.  [default: 100000, or a second's worth]")
@_seed
@option("--exact", is_flag=True, help="Wait for exact figures, and simulate none.")
@_report
def describe(at_least: str | None, size: Any, seed: Any, exact: bool, **given: Any) -> None:
    """A summary of the number of routes between two nodes.

    A figure is exact if that takes about a second, or a few for the variance. Otherwise it is
    simulated, and has its error.

    \b
    Examples:
      khopflint describe -k 4 --distance 350 --radius 100 --density 0.06 --at-least 20
      khopflint describe -k 4 --distance 2.5 --nodes 12 --length 4 --seed 1
      khopflint describe -k 3 --distance 1:3:0.5 --density 3 --format csv
    """
    from ..stats.summary import Summary
    from .description import description

    least = _read_least(at_least)

    def report(line: Line, runtime: Runtime) -> "Report":
        summary = Summary(line, runtime, size, seed, inf if exact else 1)
        return description(summary, least, seed, exact)

    _answer(report, **given)


@click.command()
@_question
@option("--size", default="100000", show_default=True, metavar="N", help="Graphs to draw.")
@options.together(_seed, _report)
def simulate(at_least: str | None, size: str, seed: Any, **given: Any) -> None:
    """Estimates from random graphs, with standard errors, beside the exact values.

    \b
    Examples:
      khopflint simulate -k 4 --distance 3.5 --density 20 --at-least 300 --seed 1
      khopflint simulate -k 3 --distance 2.4 --density steps:0,2,0.75,5,1.6,1,3 --seed 1
    """
    from ..stats.summary import Summary
    from .simulation import simulation

    least, graphs = _read_least(at_least), read_integer(size, "size", 2)

    def report(line: Line, runtime: Runtime) -> "Report":
        return simulation(Summary(line, runtime, graphs, seed), least, seed)

    _answer(report, **given)


@click.command()
@click.argument("kind", type=options.choice(_KINDS), metavar="KIND")
@option("-k", multiple=True, required=True, metavar="K", help="Hops; several for connection.")
@option(
    "--distance",
    multiple=True,
    metavar="T",
    help="Between the two nodes; for connection, a range first:last:step.",
)
@option("-n", metavar="N", help="The order of a moment, a cumulant or the Edgeworth series.")
@_setting
@option("--size", metavar="N", help="Graphs to draw.  [default: 100000; 10000 for connection]")
@_seed
@option("-o", "--output", required=True, metavar="FILE", help="A .png, .svg or .pdf file.")
def plot(kind: str, output: str, **given: Any) -> None:
    """Draw a figure. KIND is one of:

    \b
      connection the probability of a route, and the mean, against the distance
      graph      one random graph, with its lenses and paths
      moment, cumulant, skewness, kurtosis
                 against tau, with simulated points
      histogram  samples, beside the normal and Edgeworth densities
      distance   from the normal law, log-log; here each --density is one point

    \b
    Examples:
      khopflint plot connection -k 3 -k 4 --radius 250 --density 0.02 -o connection.png
      khopflint plot graph -k 5 --distance 4.5 --density 6 --seed 1 -o graph.png
      khopflint plot cumulant -k 4 -n 3 --density 2 -o cumulant.svg
      khopflint plot histogram -k 3 --distance 2 --density 5 -o histogram.pdf
      khopflint plot distance -k 3 --density 2 --density 5 --density 20 -o distance.png
    """
    picture = output.rpartition(".")[2].lower()
    if picture not in _PICTURES:
        raise InputError("output", "its ending tells the format; give a .png, .svg or .pdf file")
    one_pair = kind in ("graph", "histogram")
    if kind != "connection" and bool(given["distance"]) != one_pair:
        raise InputError("distance", "graph and histogram need it, and connection may have a range")
    if given["n"] is not None and kind not in ("moment", "cumulant", "histogram"):
        raise InputError("n", f"the kind {kind} has no order; leave it out")
    for name in ("nodes", "length"):
        if given[name] is not None and kind != "connection" and not one_pair:
            raise InputError(name, f"the kind {kind} needs a density; leave this out")
    path = destination(output)
    figure = import_extra("matplotlib.figure", "plot").Figure((7, 4.2), layout="constrained")
    _draw(figure, kind, **given)
    content = io.BytesIO()
    figure.savefig(content, format=picture, dpi=150)
    deliver(path, [content.getvalue()])


def _answer(
    report: "Callable[[Line, Runtime], Report]",
    k: str,
    distance: Sequence[str],
    radius: str,
    threads: str | None,
    form: str,
    output: str | None,
    **relays: Any,
) -> None:
    """Write the report for each distance."""
    from ..stats.arguments import read_line
    from .reports import written

    path, runtime, table = destination(output), options.local_runtime(threads), is_table(distance)
    arguments = _relays(**relays)
    lines = [read_line(k, t, radius, **arguments) for t in read_distances(distance)]
    reports: list[Report] = []
    with reporting(runtime.progress and table, "the table") as progress:
        for line in lines:
            reports.append(report(line, replace(runtime, progress=False) if table else runtime))
            progress(len(reports) / len(lines))
    deliver(path, written(reports, form, table))


def _draw(
    figure: "Figure",
    kind: str,
    k: Sequence[Any],
    distance: Sequence[str],
    n: Any,
    radius: str,
    threads: str | None,
    size: str | None,
    seed: Any,
    **relays: Any,
) -> None:
    from ..stats import plots
    from ..stats.hopcount import HopCount

    runtime = options.local_runtime(threads)
    common: dict[str, Any] = {"random_state": seed} | ({} if size is None else {"size": size})
    if kind == "connection":
        figure.set_size_inches(7, 6.5)
        common |= {"distances": read_distances(distance) or None, **_relays(**relays)}
        upper, lower = figure.subplots(2, sharex=True)
        for quantity, ax in (("connection", upper), ("mean", lower)):
            plots.plot_against_distance(
                k, quantity, radius=radius, runtime=runtime, ax=ax, **common
            )
        upper.set_xlabel("")
        lower.set_title("")
        return
    hops, density, common["ax"] = last(k, "-k"), relays["density"], figure.subplots()
    if kind in ("graph", "histogram"):
        if is_table(distance[-1:]):
            raise InputError("distance", f"the kind {kind} is for one distance; give no range")
        h = HopCount(
            hops, last(distance, "--distance"), radius, runtime=runtime, **_relays(**relays)
        )
        if kind == "graph":
            plots.plot_graph(h, random_state=seed, ax=common["ax"])
        else:
            plots.plot_histogram(h, order=read_integer(4 if n is None else n, "n", 2), **common)
    elif kind == "distance":
        common |= {"densities": density} if density else {}
        plots.plot_normal_limit(hops, tau=read_radius(radius), runtime=runtime, **common)
    else:
        common["density"] = options.rates(density or ["1"], "density")
        order = 3 if n is None else n
        plots.plot_against_tau(hops, kind, order, radius=radius, runtime=runtime, **common)


def _relays(density: Sequence[str], nodes: str | None, length: str | None) -> dict[str, Any]:
    """The library's arguments for these options."""
    if not density and nodes is None:
        raise InputError(
            "density", "it is missing; give the relays per unit of length, like 20, or --nodes"
        )
    given = {"density": options.rates(density, "density")} if density else {}
    return {**given, "nodes": nodes, "length": length}


def _read_least(at_least: str | None) -> int | None:
    return None if at_least is None else read_integer(at_least, "at_least", 0, _MOST_ROUTES)
