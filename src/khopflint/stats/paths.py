"""Counting the paths in one given graph."""

from __future__ import annotations

import sys
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike, NDArray

from ..algebra.scalars import Number, exactly, nearest, read_integer, read_number, refuse_units
from ..algebra.sequences import as_array, is_sequence
from ..errors import InputError, KhopflintWarning, show
from ..exact.arguments import MAX_HOPS, float_slack, read_radius
from .defaults import with_defaults

# The caller may have subtracted the source's position from every point. The points then carry the
# rounding error of the original positions, whose size we do not know. We assume that those lay
# within `_FAR` radii of 0, which is 4000 km at a radius of 250 m. Floats of 32 bits get the
# smaller `_FAR_IN_32_BITS`, since at `_FAR` radii their rounding could not be told from a true gap.
# In this estimate the radius is capped at the distance between the ends times the same constant, so
# that a huge radius does not put every point in doubt.
_FAR, _FAR_IN_32_BITS = 2**14, 2**4


@with_defaults
def count_paths(
    points: ArrayLike | Iterable[Number],
    k: int,
    distance: Number | None = None,
    radius: Number | None = None,
    *,
    source: Number | None = None,
    sink: Number | None = None,
) -> int:
    """Count the paths of exactly k forward hops in one given graph.

    Give the two ends either as `distance`, from position 0, or as `source` and `sink`. All lengths
    are in one unit of your choice.

    Parameters
    ----------
    points : array_like
        The positions of the relays, in any order. A repeated position is several relays. A point
        that is not strictly between the two ends is on no path.
    k : int
        The number of hops.
    distance : number, optional
        The position of the sink, if the source is at 0.
    radius : number
        The longest hop; it must be given. A hop of exactly this length counts. A hop of length 0
        does not, except between the two ends themselves.
    source, sink : number, optional
        The positions of the two ends, in either order.

    Returns
    -------
    int
        The exact number of paths.

    Warns
    -----
    KhopflintWarning
        If the count depends on a float that is within rounding of an end, or of a hop of exactly
        the radius.

    Notes
    -----
    A float is the decimal that it prints as, so the hop from 0.7 to 0.8 is exactly 0.1. Subtracting
    the source's position from floats spoils such ties, so give the positions as they are.

    Examples
    --------
    >>> count_paths([1.5, 0.6, 1, 1.6, 9], k=3, distance=2.5, radius=1)
    4
    >>> count_paths([6.1, 256.1, 506.1], k=2, radius=250, source=506.1, sink=6.1)
    1
    """
    if radius is None:
        raise InputError("radius", "it is missing; give the longest hop, like radius=250")
    reach, k = read_radius(radius), read_integer(k, "k", 1, MAX_HOPS)
    low, high = _read_ends(distance, source, sink)
    positions, slack = _read_points(points)
    x, nodes = np.unique(positions, return_counts=True)
    links = _links(x, low, high, reach)
    count = _count(links, nodes, k)
    if slack := max(slack, float_slack(distance, radius, source, sink)):
        far = _FAR if slack <= float_slack(1.0) else _FAR_IN_32_BITS
        doubt = slack * max(abs(low), abs(high), far * min(reach, far * (high - low)))
        tied = _links(x, low, high, reach, doubt)
        differ = any(np.any(a != b) for a, b in zip(links, tied, strict=True))
        if differ and _count(tied, nodes, k) != count:
            _warn_of_a_tie(by_position=distance is None)
    return count


class _Links(NamedTuple):
    """Which nodes are in range of each other, that is, at most one radius apart.

    The sorted positions from index `start` up to `stop` lie strictly between the two ends, and the
    other indices count from `start`. The lowest position in range of position i is `first[i]`. The
    positions before `near` are in range of the lower end, and the positions from `far` on are in
    range of the upper end. `direct` says whether the ends are in range of each other.
    """

    start: int
    stop: int
    first: NDArray[Any]
    near: int
    far: int
    direct: bool


def _links(x: NDArray[Any], low: fmpq, high: fmpq, reach: fmpq, doubt: fmpq | int = 0) -> _Links:
    """The links among the increasing positions x, for the ends `low` and `high`.

    `reach` is the radius. A position within `doubt` of an end counts as that end, and a hop may
    exceed the radius by `doubt`.
    """
    start, stop = _rank(x, low + doubt, bisect_right), _rank(x, high - doubt, bisect_left)
    x, reach = x[start:stop], reach + doubt
    near, far = _rank(x, low + reach, bisect_right), _rank(x, high - reach, bisect_left)
    return _Links(start, stop, _first_in_range(x, reach), near, far, high - low <= reach)


def _rank(x: NDArray[Any], value: fmpq, bisect: Callable[..., int]) -> int:
    """The index of `value` among the increasing x, by `bisect_left` or `bisect_right`.

    Rounding preserves order. So if x holds floats, only the float that `value` rounds to has to be
    compared exactly.
    """
    if x.dtype == object:
        return bisect(x, value)
    first = int(x.searchsorted(nearest(value)))
    tie = first < len(x) and x[first] == nearest(value)
    return bisect(x, value, first, first + 1, key=_exact) if tie else first


def _count(links: _Links, nodes: NDArray[Any], k: int) -> int:
    """The number of paths of k hops, where the sorted position i holds `nodes[i]` nodes."""
    if k == 1:
        return int(links.direct)
    paths = _paths_to_nodes(nodes[links.start : links.stop], links.first, links.near, k)
    return sum(paths[links.far :].tolist())


def _warn_of_a_tie(by_position: bool) -> None:
    advice = (
        "round the positions to the digits that are known"
        if by_position
        else "subtract nothing from the positions, and give the two ends as they are, as in"
        " count_paths(points, k, radius=250, source=x[i], sink=x[j])"
    )
    warnings.warn(
        "this count depends on a float that is within rounding of an end, or of a hop of exactly"
        f" the radius; {advice}",
        KhopflintWarning,
        stacklevel=4,
    )


def _read_ends(distance: object, source: object, sink: object) -> tuple[fmpq, fmpq]:
    """The positions of the two ends, the lower first. Swapping the ends keeps the count."""
    if source is None and sink is None:
        if distance is None:
            raise InputError("distance", "it is missing; give it, or else source and sink")
        return fmpq(0), read_number(distance, "distance")
    if distance is not None:
        raise InputError(
            "distance", "source and sink take its place; leave it out, and give radius by name"
        )
    ends = []
    for name, end in (("source", source), ("sink", sink)):
        if end is None:
            raise InputError(name, "it is missing; give the positions of both ends")
        ends.append(read_number(end, name, signed=True))
    return min(ends), max(ends)


def _paths_to_nodes(nodes: NDArray[Any], first: NDArray[Any], near: int, k: int) -> NDArray[Any]:
    """For each sorted position, the number of paths of k - 1 hops from the lower end to it.

    Position i holds `nodes[i]` nodes, and `first` and `near` are as in `_Links`. The counts become
    Python integers before they could overflow.
    """
    paths = nodes.astype(np.int64)
    paths[near:] = 0
    most = float(nodes.max(initial=0))
    for _ in range(k - 2):
        if paths.dtype != object and paths.sum(dtype=np.float64) * most > 2.0**62:
            paths, nodes = paths.astype(object), nodes.astype(object)
        before = np.cumsum(paths) - paths
        paths = nodes * (before - before[first])
    return paths


def _exact(value: Any) -> fmpq:
    return read_number(value, "points", signed=True)


def _read_points(points: Any) -> tuple[NDArray[Any], fmpq]:
    """The positions, and the relative error that rounding may have left in them.

    The positions are floats if every point is a plain float or a small integer, and exact numbers
    otherwise.
    """
    if not is_sequence(points):
        raise InputError(
            "points", f"{show(points)} is not a flat list; give positions, like [1, 2]"
        )
    refuse_units(points, "points")
    if isinstance(points, np.ma.MaskedArray) and points.ndim == 1:
        points = points.compressed()
    if (entries := as_array(points, "points")) is not None:
        points = entries
    if isinstance(points, np.ndarray) and points.dtype.kind in "fiu":
        return _from_array(np.asarray(points)), float_slack(points.dtype.type(0))
    points = list(points)
    slack = float_slack(*{type(x): x for x in points}.values())
    if all(isinstance(x, float) or (type(x) is int and abs(x) < 2**53) for x in points):
        return _from_array(np.asarray(points)), slack
    return _exact_points(points), slack


def _from_array(x: NDArray[Any]) -> NDArray[Any]:
    """The finite entries of a numeric array, as doubles if that loses nothing, or else exactly."""
    if x.dtype.kind == "f" and np.isnan(x).any():
        raise InputError("points", "a point is NaN; remove it, or give its position")
    if x.dtype.kind != "f":
        return x.astype(float) if (np.abs(x.astype(float)) < 2**53).all() else _exact_points(x)
    if x.itemsize > 8:
        return _exact_points(x)
    if x.itemsize < 8:
        # A narrow float stands for the decimal that it prints as. Unlike `str`,
        # `format_float_scientific` ignores the caller's print options.
        x = np.array([float(np.format_float_scientific(point)) for point in x])
    return np.asarray(x[np.isfinite(x)])


def _exact_points(points: Iterable[Any]) -> NDArray[Any]:
    infinite = (float, np.floating, Decimal)
    finite = (x for x in points if not (isinstance(x, infinite) and "inf" in str(x).lower()))
    return np.array([_exact(x) for x in finite], dtype=object)


def _first_in_range(x: NDArray[Any], reach: fmpq) -> NDArray[Any]:
    """For each of the increasing positions x, the index of the first position within `reach`."""
    if x.dtype == object or reach > exactly(sys.float_info.max):
        exact = list(map(_exact, x))
        return np.array([bisect_left(exact, point - reach) for point in exact], dtype=np.intp)
    # Each rounding error is at most half the spacing of the floats. So floats decide every hop but
    # those within `doubt` of the radius, which are compared exactly.
    step = nearest(reach)
    doubt = 16 * np.spacing(np.maximum(np.abs(x), step) / 2)
    with np.errstate(over="ignore"):
        first = np.searchsorted(x, x - step - doubt)
        last = np.searchsorted(x, x - step + doubt, "right")
    for i in np.flatnonzero(first < last):
        first[i] = bisect_left(x, _exact(x[i]) - reach, first[i], last[i], key=_exact)
    return np.asarray(first)
