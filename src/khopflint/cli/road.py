"""The options that describe a road and its simulation, for describe, simulate and plot."""

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from . import options
from .options import option

setting = options.together(
    option(
        "--radius",
        default="1",
        show_default=True,
        metavar="R",
        help="The longest hop, in the same unit as the distance.",
    ),
    option(
        "--density",
        multiple=True,
        metavar="RATE",
        help="The density of relays per unit of length: a number, poly:c0,c1,... for a polynomial"
        " in the position, or steps:edge,density,edge,... for a step function. Repeat it with"
        " k - 1 numbers for a density in each of the first k - 1 radii.",
    ),
    option(
        "--nodes",
        metavar="N",
        help="Place exactly N relays uniformly at random, in place of --density.",
    ),
    option(
        "--length",
        metavar="L",
        help="The length of road on which the --nodes lie. It includes both ends of the route."
        "  [default: the distance]",
    ),
    options.resources,
)
seed = option(
    "--seed", metavar="N", help="A seed for the random graphs, to make the result repeatable."
)
at_most = option(
    "--at-most",
    is_flag=True,
    help="In the probabilities of a route and of none, also count routes of fewer than k hops.",
)


def relays(density: Sequence[str], nodes: str | None, length: str | None) -> dict[str, Any]:
    """The library's keyword arguments for the values of --density, --nodes and --length."""
    if not density and nodes is None:
        raise InputError(
            "density", "it is missing; give the relays per unit of length, like 20, or --nodes"
        )
    given = {"density": options.rates(density, "density")} if density else {}
    return {**given, "nodes": nodes, "length": length}
