"""The commands that report on one pair of nodes: describe and simulate.

NumPy and SciPy load only when one of them runs.
"""

from math import inf
from typing import TYPE_CHECKING, Any

import click

from ..algebra.scalars import read_integer
from . import options, road
from .options import option

if TYPE_CHECKING:
    from ..exact.line import Line
    from ..runtime.settings import Runtime
    from ..stats.shared_work import SharedWork
    from .reports import Report

_question = options.together(
    options.hops,
    option(
        "--distance",
        multiple=True,
        required=True,
        metavar="T",
        help="The distance between the two nodes. Repeat it, or give a range, for a table.",
    ),
    road.setting,
    option("--at-least", metavar="X", help="Also give the probability of at least X routes."),
    road.at_most,
)
_report = options.output("text", "csv", "json")


@click.command()
@_question
@option(
    "--size",
    metavar="N",
    help="The number of random graphs to simulate."
    "  [default: 100000, or fewer if they would take over a second]",
)
@road.seed
@option("--exact", is_flag=True, help="Wait for exact statistics, and simulate nothing.")
@_report
def describe(
    at_least: str | None, at_most: bool, size: Any, seed: Any, exact: bool, **given: Any
) -> None:
    """Summarise the number of routes between two nodes.

    A route has exactly k hops, each forward and at most one radius long, over relays that lie at
    random. Give the relays with --density or with --nodes.

    A statistic is exact if that takes about a second, or ten for the mean and the variance.
    Otherwise it is simulated or bounded, and is shown with its interval.

    Each of -k, --distance, --radius, --density and --nodes may be a range first:last:step. That
    gives a table, with a row for every combination.

    For the probability of a route with any number of hops, give --at-most, and set k to twice the
    distance in radii, rounded up.

    \b
    Examples:
      khopflint describe -k 4 --distance 350 --radius 100 --density 0.06 --at-least 20
      khopflint describe -k 4 --distance 2.5 --nodes 12 --length 4 --seed 1
      khopflint describe -k 3 --distance 1:3:0.5 --density 2:4:1 --format csv
      khopflint describe -k 3:5:1 --distance 600 --radius 250 --density 0.02 --at-most
    """
    from ..stats.arguments import read_least
    from ..stats.simulation.sampling import read_size
    from ..stats.summary import Summary
    from .description import description
    from .tables import answer

    least, graphs, seconds = read_least(at_least), read_size(size), inf if exact else 1

    def report(line: "Line", runtime: "Runtime", shared: "SharedWork") -> "Report":
        summary = Summary(line, runtime, graphs, seed, seconds, shared=shared)
        return description(summary, least, at_most, seed, exact)

    answer(report, **given)


@click.command()
@_question
@option(
    "--size",
    default="100000",
    show_default=True,
    metavar="N",
    help="The number of random graphs to simulate.",
)
@options.together(road.seed, _report)
def simulate(at_least: str | None, at_most: bool, size: str, seed: Any, **given: Any) -> None:
    """Estimate the number of routes from random graphs.

    Each estimate is shown with its standard error, and beside the exact value if that is quick to
    compute. A route has exactly k hops, each forward and at most one radius long. Give the relays
    with --density or with --nodes.

    Each of -k, --distance, --radius, --density and --nodes may be a range first:last:step. That
    gives a table, with a row for every combination.

    \b
    Examples:
      khopflint simulate -k 4 --distance 3.5 --density 20 --at-least 300 --seed 1
      khopflint simulate -k 3 --distance 2.4 --density steps:0,2,0.75,5,1.6,1,3 --seed 1
      khopflint simulate -k 4 --distance 2.5 --nodes 5:20:5 --at-most --seed 1
    """
    from ..stats.arguments import read_least
    from ..stats.simulation.sampling import MAX_SIZE
    from ..stats.summary import Summary
    from .simulation import simulation
    from .tables import answer

    least, graphs = read_least(at_least), read_integer(size, "size", 2, MAX_SIZE)

    def report(line: "Line", runtime: "Runtime", shared: "SharedWork") -> "Report":
        summary = Summary(line, runtime, graphs, seed, shared=shared, hurried=True)
        return simulation(summary, least, at_most, seed)

    answer(report, **given)
