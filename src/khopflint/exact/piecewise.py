"""Moments and cumulants as functions of the distance: a polynomial between each two knots."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, cast

from flint import fmpq, fmpq_mpoly

from ..algebra.domain import Domain
from ..algebra.names import distinct
from ..algebra.parts import Parts, Pieces
from ..algebra.piecewise import PiecewisePolynomial, wrap_pieces
from ..algebra.polynomial import wrap
from ..algebra.rings import ring
from ..algebra.scalars import Number, read_integer, read_number, read_scalar, to_fraction
from ..algebra.sequences import is_sequence, read_sequence
from ..algebra.tables import Result
from ..engines.distance_question import DistanceQuestion
from ..engines.select import Planner
from ..errors import InputError, show
from ..runtime.settings import Runtime, read_runtime
from .arguments import MAX_HOPS, read_distance, read_order, read_radius
from .density import as_density
from .line import Line
from .reach import within_reach


def piecewise_moment(
    k: int,
    n: int,
    *,
    distance: str = "t",
    radius: Number = 1,
    lam: Number = "lam",
    between: Iterable[Number] | None = None,
    runtime: Runtime | None = None,
) -> PiecewisePolynomial:
    """Compute the moment of order n of the number of k-hop paths, at every distance.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    distance : name, default "t"
        The variable that stands for the distance between the two ends.
    radius : number, default 1
        The longest hop, in the same unit of length as the distance.
    lam : number or name, default "lam"
        The constant density of relays per unit of length.
    between : pair of numbers, optional
        Compute only the pieces that meet the distances from the first number to the second.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    PiecewisePolynomial
        An exact polynomial in the distance between each two multiples of the radius.

    Raises
    ------
    InputError
        If an argument cannot be used. The message says how to fix it.
    ResourceLimitError
        If the job is too large. The message names an order that fits, if one is known.

    See Also
    --------
    HopCount.moment : The moment at one distance, also for a density that varies.
    estimate : The time and the memory that a call would take.

    Notes
    -----
    Below k - 1 radii the line is cut into cells of one radius, which are swept side by side; see
    "the fold" in :doc:`/method`. The order that is in reach falls quickly with k, and
    :doc:`/performance` has measured times.

    Examples
    --------
    >>> for piece in piecewise_moment(3, 1, lam=1).pieces:
    ...     print(piece)
    t**2/2  for 0 <= t <= 1
    -3/2 + 3*t - t**2  for 1 <= t <= 2
    9/2 - 3*t + t**2/2  for 2 <= t <= 3
    """
    return _piecewise("moment", runtime, k, n, distance, radius, lam, between)[0]


def piecewise_cumulant(
    k: int,
    n: int,
    *,
    distance: str = "t",
    radius: Number = 1,
    lam: Number = "lam",
    between: Iterable[Number] | None = None,
    runtime: Runtime | None = None,
) -> PiecewisePolynomial:
    """Compute the cumulant of order n of the number of k-hop paths, at every distance.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    distance : name, default "t"
        The variable that stands for the distance between the two ends.
    radius : number, default 1
        The longest hop, in the same unit of length as the distance.
    lam : number or name, default "lam"
        The constant density of relays per unit of length.
    between : pair of numbers, optional
        Compute only the pieces that meet the distances from the first number to the second.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    PiecewisePolynomial
        An exact polynomial in the distance between each two multiples of the radius.

    Raises
    ------
    InputError
        If an argument cannot be used. The message says how to fix it.
    ResourceLimitError
        If the job is too large. The message names an order that fits, if one is known.

    See Also
    --------
    piecewise_moment : The moments, with a note on the method.
    HopCount.cumulants : The cumulants at one distance, also for a density that varies.

    Examples
    --------
    >>> variance = piecewise_cumulant(4, 2)
    >>> variance(t="5/2", lam=3), variance(t=5, lam=3)
    (Fraction(62577, 160), Fraction(0, 1))
    """
    return _piecewise("cumulant", runtime, k, n, distance, radius, lam, between)[0]


def piecewise_moments(
    k: int,
    n: int,
    *,
    distance: str = "t",
    radius: Number = 1,
    lam: Number = "lam",
    between: Iterable[Number] | None = None,
    runtime: Runtime | None = None,
) -> list[PiecewisePolynomial]:
    """Compute the moments of orders 0 to n at every distance, all at once.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The highest order.
    distance : name, default "t"
        The variable that stands for the distance between the two ends.
    radius : number, default 1
        The longest hop, in the same unit of length as the distance.
    lam : number or name, default "lam"
        The constant density of relays per unit of length.
    between : pair of numbers, optional
        Compute only the pieces that meet the distances from the first number to the second.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    list of PiecewisePolynomial
        Entry j is what `piecewise_moment` gives at order j.

    Examples
    --------
    >>> [str(m(t="3/2", lam=2)) for m in piecewise_moments(3, 2)]
    ['1', '3', '77/3']
    """
    return _piecewise("moments", runtime, k, n, distance, radius, lam, between)


def piecewise_cumulants(
    k: int,
    n: int,
    *,
    distance: str = "t",
    radius: Number = 1,
    lam: Number = "lam",
    between: Iterable[Number] | None = None,
    runtime: Runtime | None = None,
) -> list[PiecewisePolynomial]:
    """Compute the cumulants of orders 0 to n at every distance, all at once.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The highest order.
    distance : name, default "t"
        The variable that stands for the distance between the two ends.
    radius : number, default 1
        The longest hop, in the same unit of length as the distance.
    lam : number or name, default "lam"
        The constant density of relays per unit of length.
    between : pair of numbers, optional
        Compute only the pieces that meet the distances from the first number to the second.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    list of PiecewisePolynomial
        Entry j is what `piecewise_cumulant` gives at order j.

    Examples
    --------
    >>> [str(c(t="5/2", lam=3)) for c in piecewise_cumulants(4, 2)]
    ['0', '207/16', '62577/160']
    """
    return _piecewise("cumulants", runtime, k, n, distance, radius, lam, between)


def at_distance(quantity: str, *, runtime: Runtime, **arguments: object) -> Result | list[Result]:
    """The result of `khopflint moment` or `khopflint cumulant` with `--distance`.

    `quantity` and `arguments` go to `read_request`. A named distance gives a piecewise result. A
    number gives the value of that result at the number, without computing the other distances.
    """
    request = read_request(quantity, **arguments)
    results = _results(request, runtime)
    return results if request.question.lower else results[0]


class Request(NamedTuple):
    """The question to the engines, and the least and greatest distance wanted (None for all)."""

    question: DistanceQuestion
    between: tuple[fmpq, fmpq] | None


def read_request(
    quantity: str,
    k: object,
    n: object,
    distance: object,
    radius: object,
    lam: object,
    between: object = None,
) -> Request:
    """Check the arguments of a piecewise function, whose distance may here also be a number.

    `quantity` is "moment" or "cumulant" for order n alone, and "moments" or "cumulants" for all
    orders up to n.
    """
    cumulant, lower = quantity.startswith("cumulant"), quantity.endswith("s")
    k, n = read_integer(k, "k", 1, MAX_HOPS), read_order(n)
    place, r = read_scalar(distance, "distance"), read_radius(radius)
    if is_sequence(lam) or as_density(lam, "lam") is not None:
        raise InputError(
            "lam",
            "give one number or name; for a varying density, use HopCount or khopflint describe",
        )
    rate, ends = read_scalar(lam, "lam"), _read_between(between)
    if not isinstance(place, str):
        if ends is not None:
            raise InputError("between", "it is for a named distance; leave it out with a number")
        name, density = (rate, fmpq(1)) if isinstance(rate, str) else (None, rate)
        place = read_distance(distance, radius)
        line = Line(k, place, r, to_fraction(density))
        return Request(line.question(cumulant, n, lower, name), (place, place))
    if isinstance(rate, str) and len(distinct([place, rate], "lam")) == 1:
        raise InputError("lam", f"{place!r} also names the distance; give it a name of its own")
    cells, certain = _cells_between(k, r, ends), 1 if k == 1 else None
    question = DistanceQuestion(cumulant, k, n, lower, place, r, cells, rate, certain=certain)
    return Request(question, ends)


def _piecewise(
    quantity: str, runtime: Runtime | None, k: int, n: int, distance: str, *others: object
) -> list[PiecewisePolynomial]:
    if not isinstance(read_scalar(distance, "distance"), str):
        raise InputError(
            "distance",
            f'{show(distance)} is a number; give a name like "t", and call the result at that'
            " distance. between=(low, high) spares the other pieces",
        )
    results = _results(read_request(quantity, k, n, distance, *others), read_runtime(runtime))
    return cast(list[PiecewisePolynomial], results)


def _results(request: Request, runtime: Runtime) -> list[Result]:
    """Compute a result for each order that is asked for. Order 0 needs no engine."""
    question, results = request.question, []
    if question.lower or not question.order:
        constant = ring(len(question.variables)).constant(int(not question.cumulant))
        results.append(_result(request, 0, [constant] * len(question.cells)))
    if question.order:
        polys, orders = within_reach(question, Planner(runtime)), question.orders
        results += [_result(request, n, polys[i :: len(orders)]) for i, n in enumerate(orders)]
    return results


def _result(request: Request, n: int, polys: list[fmpq_mpoly]) -> Result:
    """The result of order n, where `polys` has its piece in each cell of the question."""
    (question, between), names = request, request.question.variables
    distance, radius, cells = question.distance, question.radius, question.cells
    name = distance if isinstance(distance, str) else "x" if "t" in names else "t"
    asked: dict[str, object] = {
        "quantity": "piecewise_cumulant" if question.cumulant else "piecewise_moment",
        "k": question.k,
        "n": n,
        "distance": str(name),
        "radius": str(radius),
        "lam": [str(question.lam)],
        "between": between and list(map(str, between)),
    }
    if not isinstance(distance, str):
        asked["subs"] = [{name: str(distance)}]
        return wrap(Parts(polys[0], names, Domain(frozenset(names)), asked))
    knots = tuple(cell * radius for cell in range(cells.start, cells.stop + 1))
    endless = between is None or between[1] > question.k * radius
    beyond = ring(len(names)).constant(int(not n and not question.cumulant)) if endless else None
    return wrap_pieces(Pieces(tuple(polys), knots, beyond, names, name, frozenset(names), asked))


def _cells_between(k: int, radius: fmpq, between: tuple[fmpq, fmpq] | None) -> range:
    """The cells whose pieces cover the distances in `between`, or all k cells if it is None.

    If `between` is a single knot other than 0, the piece that ends there is taken. Beyond k radii
    there is no path, and so no cell.
    """
    low, high = (x / radius for x in between or (fmpq(0), k * radius))
    if low > k:
        return range(k, k)
    stop = min(max(int(high.ceil()), 1), k)
    return range(min(int(low.floor()), stop - 1), stop)


def _read_between(between: object) -> tuple[fmpq, fmpq] | None:
    if between is None:
        return None
    ends = read_sequence(between, "between", MAX_HOPS) if is_sequence(between) else ()
    if len(ends) != 2:
        raise InputError("between", f"{show(between)} is not two distances; give (low, high)")
    low, high = (read_number(x, "between") for x in ends)
    if low > high:
        raise InputError("between", f"{low} is more than {high}; give the lower distance first")
    return low, high
