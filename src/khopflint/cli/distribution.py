"""The commands about one pair of nodes: describe, simulate and plot.

NumPy and SciPy load only when one of them runs.
"""

import io
import json
from typing import TYPE_CHECKING, Any

import click

from ..algebra.scalars import read_integer
from ..errors import InputError, import_extra
from . import options
from .output import deliver, destination

if TYPE_CHECKING:
    from ..stats.hopcount import HopCount

_KINDS = ("graph", "moment", "cumulant", "skewness", "kurtosis", "histogram", "distance")
_PICTURES = ("png", "svg", "pdf")

_setting = options.together(
    click.option("--radius", default="1", show_default=True, metavar="R", help="The longest hop."),
    click.option(
        "--density",
        multiple=True,
        metavar="RATE",
        help="Relays per unit of length: a number, one for each lens, or poly:c0,c1,... in x.",
    ),
    options.threads,
)
_distance = click.option("--distance", required=True, metavar="T", help="Between the two nodes.")
_sampling = options.together(
    click.option(
        "--size", default="100000", show_default=True, metavar="N", help="Graphs to draw."
    ),
    click.option("--seed", metavar="N", help="Makes the result repeatable."),
)


@click.command()
@options.together(options.hops, _distance, _setting)
@click.option("--at-least", metavar="X", help="Add the probability of at least X routes.")
@options.output("text", "json")
def describe(at_least: str | None, form: str, output: str | None, **given: Any) -> None:
    """A summary of the number of routes between two nodes.

    \b
    Examples:
      khopflint describe -k 4 --distance 3.5 --radius 1 --density 20
      khopflint describe -k 4 --distance 350 --radius 100 --density 0.06 --at-least 20
    """
    from . import reports

    path, h = destination(output), _count(**given)
    least = None if at_least is None else read_integer(at_least, "at_least", 0, 2**53)
    report = reports.description(h, least)
    deliver(path, [json.dumps(report, indent=1)] if form == "json" else reports.described(report))


@click.command()
@options.together(options.hops, _distance, _setting, _sampling, options.output("text", "json"))
def simulate(size: str, seed: Any, form: str, output: str | None, **given: Any) -> None:
    """Estimates from random graphs, with standard errors, beside the exact values.

    \b
    Examples:
      khopflint simulate -k 4 --distance 3.5 --density 20 --seed 1
      khopflint simulate -k 3 --distance 2.4 --density poly:0,6 --seed 1
    """
    from . import reports

    path, h = destination(output), _count(**given)
    report = reports.simulation(h, read_integer(size, "size", 2), seed)
    deliver(path, [json.dumps(report, indent=1)] if form == "json" else reports.simulated(report))


@click.command()
@click.argument("kind", type=click.Choice(_KINDS), metavar="KIND")
@options.hops
@click.option("--distance", metavar="T", help="Between the two nodes; for graph and histogram.")
@click.option("-n", metavar="N", help="The order of a moment, a cumulant or the Edgeworth series.")
@options.together(_setting, _sampling)
@click.option("-o", "--output", required=True, metavar="FILE", help="A .png, .svg or .pdf file.")
def plot(kind: str, n: Any, size: Any, seed: Any, output: str, **given: Any) -> None:
    """Draw a figure. KIND is one of:

    \b
      graph      one random graph, with its lenses and paths
      moment, cumulant, skewness, kurtosis
                 against tau, with simulated points
      histogram  samples, beside the normal and Edgeworth densities
      distance   from the normal law, log-log; here each --density is one point

    \b
    Examples:
      khopflint plot graph -k 5 --distance 4.5 --density 6 --seed 1 -o graph.png
      khopflint plot cumulant -k 4 -n 3 --density 2 -o cumulant.svg
      khopflint plot histogram -k 3 --distance 2 --density 5 -o histogram.pdf
      khopflint plot distance -k 3 --density 2 --density 5 --density 20 -o distance.png
    """
    picture = output.rpartition(".")[2].lower()
    if picture not in _PICTURES:
        raise InputError("output", "its ending tells the format; give a .png, .svg or .pdf file")
    if (given["distance"] is None) == (kind in ("graph", "histogram")):
        raise InputError("distance", "graph and histogram need it, and the other kinds take none")
    if n is not None and kind not in ("moment", "cumulant", "histogram"):
        raise InputError("n", f"the kind {kind} has no order; leave it out")
    path = destination(output)
    figure = import_extra("matplotlib.figure", "plot").Figure((7, 4.2), layout="constrained")
    from ..stats import plots
    from ..stats.line import read_geometry

    common: dict[str, Any] = {"random_state": seed, "ax": figure.subplots()}
    k, radius, density = given["k"], given["radius"], given["density"]
    more: dict[str, Any] = {"size": size, "runtime": options.local_runtime(given["threads"])}
    if kind == "graph":
        plots.plot_graph(_count(**given), **common)
    elif kind == "histogram":
        order = read_integer(n or 4, "n", 2)
        plots.plot_histogram(_count(**given), order=order, size=size, **common)
    elif kind == "distance":
        more |= {"densities": density} if density else {}
        plots.plot_normal_limit(k, tau=read_geometry(k, 0, radius)[2], **more, **common)
    else:
        rates: Any = options.rates(density or ["1"], "density")
        plots.plot_against_tau(k, kind, n or 3, radius=radius, density=rates, **more, **common)
    content = io.BytesIO()
    figure.savefig(content, format=picture, dpi=150)
    deliver(path, [content.getvalue()])


def _count(k: Any, distance: str, radius: str, density: Any, threads: Any) -> "HopCount":
    from ..stats.hopcount import HopCount

    if not density:
        raise InputError("density", "it is missing; give the relays per unit of length, like 20")
    rates: Any = options.rates(density, "density")
    return HopCount(k, distance, radius, rates, runtime=options.local_runtime(threads))
