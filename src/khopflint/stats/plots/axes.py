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
"""Matplotlib's own arithmetic overflows near the largest float."""

_LISTED = 6  # numbers in a title
_TITLE_WIDTH = 56  # characters


def read_axes(ax: "Axes | None") -> "Axes":
    """The `ax` argument."""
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
    """State the parameters, below a heading if there is one; `hops` replace the line's k.

    The distance or the relays are left out where they vary along an axis.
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
