"""Counting the paths in one given graph."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike, NDArray

from ..algebra.scalars import Number, nearest, read_integer, read_number
from ..algebra.sequences import as_array, is_sequence
from ..errors import InputError, show
from ..exact.arguments import MAX_HOPS, read_radius
from .defaults import with_defaults


@with_defaults
def count_paths(
    points: ArrayLike | Iterable[Number], k: int, distance: Number, radius: Number
) -> int:
    """The number of paths of k forward hops from 0 to `distance`, through nodes at `points`.

    A hop is longer than 0 and at most `radius`. A float is the decimal that it prints as, so the
    hop from 0.7 to 0.8 is exactly 0.1. The points may come in any order; a repeated point is
    several nodes; points that are not strictly between the two ends are on no path.
    The ends themselves are linked whenever they are in range, at distance 0 too.

    >>> count_paths([1.5, 0.6, 1, 1.6, 9], k=3, distance=2.5, radius=1)
    4
    """
    reach, k = read_radius(radius), read_integer(k, "k", 1, MAX_HOPS)
    length = read_number(distance, "distance")
    x, nodes = np.unique(_read_points(points), return_counts=True)
    if k == 1:
        return int(length <= reach)
    inside = slice(bisect_right(x, fmpq(0), key=_exact), bisect_left(x, length, key=_exact))
    x, nodes = x[inside], nodes[inside]
    paths = _paths_to_nodes(nodes, _first_in_range(x, reach), bisect_right(x, reach, key=_exact), k)
    return sum(paths[bisect_left(x, length - reach, key=_exact) :].tolist())


def _paths_to_nodes(nodes: NDArray[Any], first: NDArray[Any], near: int, k: int) -> NDArray[Any]:
    """For each sorted position, the paths of k - 1 hops from 0 that end there.

    Position i holds `nodes[i]` nodes, and is in range of those from `first[i]` on. The first
    `near` positions are in range of 0. Counts become Python integers before they could overflow.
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


def _read_points(points: Any) -> NDArray[Any]:
    """Floats if every point is a plain float or a small integer, and exact numbers otherwise."""
    if not is_sequence(points):
        raise InputError(
            "points", f"{show(points)} is not a flat list; give positions, like [1, 2]"
        )
    if isinstance(points, np.ma.MaskedArray) and points.ndim == 1:
        points = points.compressed()
    if (entries := as_array(points, "points")) is not None:
        points = entries
    if not (isinstance(points, np.ndarray) and points.dtype.kind in "fiu"):
        points = list(points)
        if not all(isinstance(x, float) or (type(x) is int and abs(x) < 2**53) for x in points):
            return _exact_points(points)
    x = np.asarray(points)
    if x.dtype.kind == "f" and np.isnan(x).any():
        raise InputError("points", "a point is NaN; remove it, or give its position")
    if x.dtype.kind != "f":
        return x.astype(float) if (np.abs(x.astype(float)) < 2**53).all() else _exact_points(x)
    if x.itemsize > 8:
        return _exact_points(x)
    if x.itemsize < 8:  # widened by its digits, which the caller's print options must not change
        x = np.array([float(np.format_float_scientific(point)) for point in x])
    return np.asarray(x[np.isfinite(x)])


def _exact_points(points: Iterable[Any]) -> NDArray[Any]:
    infinite = (float, np.floating, Decimal)
    finite = (x for x in points if not (isinstance(x, infinite) and "inf" in str(x).lower()))
    return np.array([_exact(x) for x in finite], dtype=object)


def _first_in_range(x: NDArray[Any], reach: fmpq) -> NDArray[Any]:
    """For each of the positive, increasing x, the index of the first that is within `reach`."""
    if x.dtype == object:
        return np.array([bisect_left(x, point - reach) for point in x], dtype=np.intp)
    # Floats settle all but the near ties: every rounding error is within half a spacing.
    step = nearest(min(reach, _exact(x[-1]))) if len(x) else 0.0
    doubt = 8 * np.spacing(np.maximum(x, step) / 2)
    with np.errstate(over="ignore"):
        first = np.searchsorted(x, x - step - doubt)
        last = np.searchsorted(x, x - step + doubt, "right")
    for i in np.flatnonzero(first < last):
        first[i] = bisect_left(x, _exact(x[i]) - reach, first[i], last[i], key=_exact)
    return np.asarray(first)
