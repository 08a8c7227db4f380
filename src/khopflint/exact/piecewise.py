"""Moments and cumulants as functions of the distance: a polynomial between each two knots."""

from collections.abc import Iterable
from functools import cache, partial
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from ..algebra.names import distinct
from ..algebra.piecewise import PiecewisePolynomial, from_pieces
from ..algebra.rings import ring
from ..algebra.scalars import Number, read_integer, read_number, read_scalar
from ..algebra.sequences import is_sequence, read_sequence
from ..engines.folding.pieces import Request
from ..engines.folding.sizes import Sizes
from ..engines.in_turn import in_turn
from ..engines.question import Plan
from ..engines.select import Pieces, select_pieces
from ..errors import InputError, show
from ..runtime.cost import share_out
from ..runtime.settings import Runtime, read_runtime
from .arguments import MAX_HOPS, read_order
from .density import as_density
from .estimates import Estimate, described
from .reach import Planner, limited, within_reach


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
    """E σ^n at every distance, with one polynomial between each two multiples of the radius.

    `distance` is a name, `radius` a number, and the density `lam` either. `between=(low, high)`
    computes only the pieces that meet those distances.

    >>> for piece in piecewise_moment(3, 1, lam=1).pieces:
    ...     print(piece)
    t**2/2  for 0 <= t <= 1
    -3/2 + 3*t - t**2  for 1 <= t <= 2
    9/2 - 3*t + t**2/2  for 2 <= t <= 3
    """
    return _read(False, k, n, False, distance, radius, lam, between, runtime).results()[0]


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
    """The cumulant of order n at every distance; see `piecewise_moment`.

    >>> variance = piecewise_cumulant(4, 2)
    >>> variance(t="5/2", lam=3), variance(t=5, lam=3)
    (Fraction(62577, 160), Fraction(0, 1))
    """
    return _read(True, k, n, False, distance, radius, lam, between, runtime).results()[0]


def piecewise_orders(
    quantity: str,
    k: object,
    n: object,
    *,
    distance: object = "t",
    radius: object = 1,
    lam: object = "lam",
    between: object = None,
    runtime: Runtime | None = None,
) -> list[PiecewisePolynomial]:
    """The "moment" or "cumulant" of each order from 0 to n, in one pass."""
    cumulant = quantity == "cumulant"
    return _read(cumulant, k, n, True, distance, radius, lam, between, runtime).results()


def piecewise_estimate(
    quantity: str,
    k: object,
    n: object,
    *,
    lower: bool = False,
    distance: object = "t",
    radius: object = 1,
    lam: object = "lam",
    between: object = None,
    runtime: Runtime | None = None,
) -> Estimate:
    """The cost of that "moment" or "cumulant", with the orders below it if `lower`."""
    job = _read(quantity == "cumulant", k, n, lower, distance, radius, lam, between, runtime)
    plan = job.planner()(job.request.n) if job.request.n else in_turn([])
    return described(limited(plan, job.runtime), share_out(plan.cost, job.runtime))


class _Job(NamedTuple):
    """A request that has been read. Its order may be 0, and with `lower` it starts there."""

    request: Request
    lower: bool
    between: tuple[fmpq, fmpq] | None
    runtime: Runtime

    @property
    def cells(self) -> range:
        """Those of the pieces that meet `between`. A knot alone goes with the nearer piece."""
        k, radius = self.request.k, self.request.radius
        low, high = (x / radius for x in self.between or (fmpq(0), k * radius))
        if low > k:
            return range(k, k)
        stop = min(max(int(high.ceil()), 1), k)
        return range(min(int(low.floor()), stop - 1), stop)

    def planner(self) -> Planner:
        sizes = cache(partial(Sizes, self.request.k))

        def plan(n: int) -> Plan:
            request = self.request._replace(first=1 if self.lower else n, n=n)
            return select_pieces(Pieces(request, self.cells, sizes, self.runtime))

        return plan

    def results(self) -> list[PiecewisePolynomial]:
        request, found = self.request, []
        if self.lower or not request.n:
            constant = ring(len(request.variables)).constant(int(not request.cumulant))
            found.append(self._result(0, [constant] * len(self.cells)))
        if request.n:
            polys, orders = within_reach(self.planner(), request.n, self.runtime), request.orders
            found += [self._result(n, polys[i :: len(orders)]) for i, n in enumerate(orders)]
        return found

    def _result(self, n: int, polys: list[fmpq_mpoly]) -> PiecewisePolynomial:
        request, cells = self.request, self.cells
        question = {
            "quantity": "piecewise_cumulant" if request.cumulant else "piecewise_moment",
            "k": request.k,
            "n": n,
            "distance": str(request.distance),
            "radius": str(request.radius),
            "lam": [str(request.lam)],
            "between": self.between and list(map(str, self.between)),
        }
        knots = [cell * request.radius for cell in range(cells.start, cells.stop + 1)]
        endless = self.between is None or self.between[1] > request.k * request.radius
        beyond = int(not n and not request.cumulant) if endless else None
        return from_pieces(polys, knots, request.variables, question, beyond)


def _read(
    cumulant: bool,
    k: object,
    n: object,
    lower: bool,
    distance: object,
    radius: object,
    lam: object,
    between: object,
    runtime: object,
) -> _Job:
    k, n = read_integer(k, "k", 1, MAX_HOPS), read_order(n)
    name, reach = read_scalar(distance, "distance"), read_number(radius, "radius")
    if not isinstance(name, str):
        raise InputError(
            "distance",
            f'{show(distance)} is a number; give a name like "t", and call the result at that'
            " distance. between=(low, high) spares the other pieces",
        )
    if not reach:
        raise InputError("radius", "it is 0; give a positive range")
    if is_sequence(lam) or as_density(lam, "lam") is not None:
        raise InputError(
            "lam",
            "a piecewise result takes one number or name; for a density that varies, use HopCount",
        )
    rate = read_scalar(lam, "lam")
    if isinstance(rate, str) and len(distinct([name, rate], "lam")) == 1:
        raise InputError("lam", f"{name!r} also names the distance; give it a name of its own")
    request = Request(cumulant, k, 1 if lower else n, n, name, reach, rate)
    return _Job(request, lower, _read_between(between), read_runtime(runtime))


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
