"""The cost of a job, without running it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..algebra.scalars import Number, read_choice
from ..engines.distance_question import DistanceQuestion
from ..engines.question import Plan, Question
from ..errors import InputError
from ..machine import memory
from ..runtime.cost import FAR_PAST, UNSIZED, share_out
from ..runtime.settings import Runtime
from .arguments import (
    Rates,
    read_endpoints,
    read_model,
    read_order,
    read_planner,
    read_powers,
    read_radius,
    read_single,
)
from .piecewise import read_request

_ONE_ORDER = ("moment", "cumulant")
_ALL_ORDERS = ("moments", "cumulants", "central_moment", "factorial_moment")
_AT_DISTANCE = [x + y + z for x in ("", "piecewise_") for y in _ONE_ORDER for z in ("", "s")]
_LEADING = ("asymptotic_cumulant", "asymptotic_cumulants")
_JOINT = ("joint_moment", "joint_cumulant")


@dataclass(frozen=True)
class Estimate:  # numpydoc ignore=PR01
    """The time and the memory that a job would take, as `estimate` gives them.

    Attributes
    ----------
    method : {"generator", "partitions", "folding", "mean field", "formula"}
        The algorithm that would run. "mean field" is only for a leading term.
    states : int
        The number of mixed moments that the generator or the fold would carry, or 0.
    primes : int
        The number of primes that the result needs, or 0 if it is not computed modulo primes.
    batches : int
        The number of independent tasks, which is the most workers that can help.
    threads : int
        The number of threads that would compute in this process.
    bytes : int
        The most memory that the job would add to this process, without the text of its output.
    work : int
        The time on one core, in nanoseconds. It is rough, and only a loose upper bound if the
        `basis` is a bound.
    limit : int
        The bytes that the job may add to this process.
    basis : {"arrays", "upper bound", "lower bound", "low orders"}
        How `bytes` is known. "arrays" means from the sizes of the job's arrays. Where the number of
        terms is not known beforehand, `bytes` is an "upper bound", or else a "lower bound" that is
        already past the limit. For "folding" and "mean field", `bytes` may be extrapolated
        from "low orders", and may then be two or three times the truth.
    refusal : str or None
        Why the job would be refused whatever the memory, if it would. If the job is too large even
        to be sized, then `work`, `bytes` and `states` are 2**63 - 1, and the other counts mean
        nothing.
    """

    method: str
    states: int
    primes: int
    batches: int
    threads: int
    bytes: int
    work: int
    limit: int
    basis: str = "arrays"
    refusal: str | None = None

    @property
    def fits(self) -> bool:
        """Whether the job would be started.

        A job that is started although `bytes` is above `limit` may still be stopped on the way.
        """
        sure = self.bytes // FAR_PAST if self.basis == "low orders" else self.bytes
        return self.refusal is None and (self.basis == "upper bound" or sure <= self.limit)


def estimate(
    k: int,
    n: int | None = None,
    *,
    tau: Number = "tau",
    taus: Iterable[Number] | None = None,
    powers: Iterable[int] | None = None,
    lam: Rates = "lam",
    quantity: str | None = None,
    method: str = "auto",
    runtime: Runtime | None = None,
    distance: Number | None = None,
    radius: Number = 1,
    between: Iterable[Number] | None = None,
) -> Estimate:
    """Estimate the time and the memory of a computation, without running it.

    Give the arguments of the function that `quantity` names. With `distance`, `between` or a
    `radius` other than 1, the estimate is for a piecewise function.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int, optional
        The order. Give either this or `taus`.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    taus : list of numbers or names, optional
        The lengths ``k * radius - distance`` of a joint quantity, as in `joint_moment`.
    powers : list of int, optional
        The power of each count of a joint quantity. By default all are 1.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    quantity : str, optional
        The name of the function. With `n` it may be "moment", "cumulant" or "asymptotic_cumulant",
        or the plural of one for all orders; "central_moment" or "factorial_moment"; or the name of
        a piecewise function. With `taus` it may be "joint_moment" or "joint_cumulant". The default
        is "cumulants", or "joint_cumulant" with `taus`.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        The threads and the memory limit that the computation would have.
    distance : name or number, optional
        A name stands for the distance in a piecewise function. A number, in the unit of `radius`,
        asks for the cost at that one distance, as of a `HopCount` with the constant density `lam`.
    radius : number, default 1
        The longest hop, in any unit of length.
    between : pair of numbers, optional
        Count only the pieces that meet the distances from the first number to the second.

    Returns
    -------
    Estimate
        The algorithm that would run, its work and its memory, and whether it `Estimate.fits`.

    Examples
    --------
    >>> job = estimate(4, 100)
    >>> job.method, job.states, job.primes, estimate(30, 30).fits
    ('generator', 176851, 28, False)
    >>> estimate(4, 8, distance="t").method
    'folding'
    """
    planner = read_planner(runtime, method)
    if (n is None) == (taus is None) or (taus is None and powers is not None):
        raise InputError("n", "give either n, or taus and perhaps powers")
    if quantity is None:
        quantity = "joint_cumulant" if n is None else "cumulants"
    question: Question | DistanceQuestion
    piecewise = isinstance(quantity, str) and quantity.startswith("piecewise_")
    if piecewise or distance is not None or between is not None or read_radius(radius) != 1:
        default_tau = isinstance(tau, str) and tau == "tau"
        others = {"taus": taus is not None, "tau": not default_tau, "method": method != "auto"}
        if unused := [name for name, given in others.items() if given]:
            raise InputError(unused[0], "it is not for a job at a distance; leave it out")
        name = read_choice(quantity, "quantity", _AT_DISTANCE).removeprefix("piecewise_")
        place = "t" if distance is None else distance
        question = read_request(name, k, n, place, radius, lam, between).question
    elif n is None:
        cumulant = read_choice(quantity, "quantity", _JOINT) == "joint_cumulant"
        model = read_model(k, read_endpoints(taus), lam)
        question = model.joint_question(cumulant, read_powers(powers, len(model.taus)))
    else:
        name = read_choice(quantity, "quantity", _ONE_ORDER + _ALL_ORDERS + _LEADING)
        lower = name in (*_ALL_ORDERS, _LEADING[1])
        model = read_single(k, tau, lam)
        question = model.question("cumulant" in name, read_order(n), lower, name in _LEADING)
    return _described(planner.select(question), planner.runtime)


def _described(plan: Plan, runtime: Runtime) -> Estimate:
    """The public `Estimate` of a plan's cost, with the threads and the memory of this runtime."""
    cost, share = plan.cost, share_out(plan.cost, runtime)
    size = UNSIZED if cost.work == UNSIZED else cost.reserved(share.running)
    limit = runtime.max_memory or memory.available(share.threads)
    if cost.at_least is None:
        basis = "low orders" if cost.extrapolated else "arrays"
    elif size > limit:
        basis = "lower bound"
    else:
        size, basis = max(cost.peak(share.running), size), "upper bound"
    counts = cost.states, cost.primes, cost.batches, max(share.threads, 1)
    return Estimate(plan.method, *counts, size, cost.work, limit, basis, cost.refusal)
