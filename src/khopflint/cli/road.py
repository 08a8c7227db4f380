"""The options that describe a road and its simulation, for describe, simulate and plot."""

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from . import options
from .options import option

setting = options.together(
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
seed = option("--seed", metavar="N", help="Makes the result repeatable.")
at_most = option(
    "--at-most", is_flag=True, help="Count k hops or fewer in the probabilities of a route."
)


def relays(density: Sequence[str], nodes: str | None, length: str | None) -> dict[str, Any]:
    """The library's arguments for these options."""
    if not density and nodes is None:
        raise InputError(
            "density", "it is missing; give the relays per unit of length, like 20, or --nodes"
        )
    given = {"density": options.rates(density, "density")} if density else {}
    return {**given, "nodes": nodes, "length": length}
