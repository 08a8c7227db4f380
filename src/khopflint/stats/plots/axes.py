"""The axes of a figure, and the title that states its parameters."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ...algebra.scalars import decimal_text, to_fmpq
from ...errors import InputError, show
from ...exact.density import Density
from ...exact.line import Line
from ...machine.loading import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:  # Matplotlib is loaded only to make a figure
    Axes = Any

LARGEST = 1e300
"""The largest value to draw. Matplotlib's own arithmetic overflows near the largest float."""

_LISTED = 6  # the most numbers in one list of a title; a longer list is shortened with "…"
_TITLE_WIDTH = 56  # the number of characters at which a title wraps


def read_axes(ax: "Axes | None") -> "Axes":
    """The axes to draw on: the argument `ax`, or those of a new figure if it is None."""
    if ax is None:
        _, ax = import_extra("matplotlib.pyplot", "plot").subplots(layout="constrained")
    elif not hasattr(ax, "errorbar"):
        raise InputError("ax", f"{show(ax)} is not a Matplotlib Axes; give one, or None")
    return ax


def set_title(
    ax: "Axes",
    line: Line,
    heading: str = "",
    *,
    distance: bool = True,
    relays: bool = True,
    hops: Sequence[int] = (),
) -> None:
    """Give the axes a title that states the line's parameters, below `heading` if there is one.

    `hops` lists the values of k to state in place of the line's own. A caller sets `distance` or
    `relays` to False to leave out a parameter that varies along an axis.
    """
    parts = [f"k = {_listed(hops or [line.k])}"]
    parts += [f"distance {_listed([line.distance])}"] * distance
    parts += [f"radius {_listed([line.radius])}"] + [_relays(line, distance)] * relays
    rows = [heading] * bool(heading) + [parts[0]]
    for part in parts[1:]:
        if len(rows[-1] + part) < _TITLE_WIDTH:
            rows[-1] += f"; {part}"
        else:
            rows.append(part)
    ax.set_title("\n".join(rows), fontsize="medium")


def _relays(line: Line, distance: bool) -> str:
    """The words for the relays in a title. `distance` says whether the title has the distance."""
    density = line.density
    if line.nodes:
        between = line.nodes.length == line.distance and not distance
        where = "between the ends" if between else f"on a length of {_listed([line.nodes.length])}"
        return f"{line.nodes.count} nodes {where}"
    if isinstance(density, tuple):
        return f"densities {_listed(density)}"
    if not isinstance(density, Density):
        return f"density {_listed([line.spans[0].density[0]])}"
    if density.edges:
        return f"densities {_listed(density.values)} with edges {_listed(density.edges)}"
    return f"density with coefficients {_listed(line.spans[0].density.coeffs())}"


def _listed(numbers: Sequence[int | fmpq | Fraction]) -> str:
    texts = [decimal_text(to_fmpq(x) if isinstance(x, Fraction) else fmpq(x), 6) for x in numbers]
    return ", ".join(texts if len(texts) <= _LISTED else [*texts[: _LISTED - 2], "…", texts[-1]])
