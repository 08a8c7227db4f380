"""The cost of a job, without running it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..algebra.scalars import Number
from ..engines.question import Factor, Plan
from ..errors import InputError, show
from ..runtime.cost import Share
from ..runtime.settings import Runtime, read_runtime
from .arguments import (
    Rates,
    factors_of,
    read_endpoints,
    read_model,
    read_order,
    read_powers,
    read_single,
)
from .solving import prepare

_ONE_ORDER = ("moment", "cumulant")
_ALL_ORDERS = ("moments", "cumulants", "central_moment", "factorial_moment")
_JOINT = ("joint_moment", "joint_cumulant")


@dataclass(frozen=True)
class Estimate:
    """What a job would take.

    method: the engine that would run, or "formula" if none is needed.
    states: the number of mixed moments that the generator or the fold would carry, or 0.
    primes: how many primes the result needs; 0 if it is not computed from residues.
    batches: the number of independent tasks, each of four primes.
    threads: how many threads would compute in this process.
    bytes: the peak memory that the job would add to this process; `basis` says how it is known.
    work: all its operations, in units of about a nanosecond on one core; with a bound as `basis`,
        a loose upper bound.
    limit: the memory that the job may have.
    basis: "arrays" if the sizes of the job's arrays give `bytes`. Where the number of terms is not
        known beforehand it is an "upper bound", or the "lower bound" for which the job is refused.
        For the fold it is the growth from "low orders".
    refusal: why the job would be refused whatever the memory, or None.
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
        """Whether the job would be accepted. If `bytes` pass `limit`, it may yet be stopped."""
        return self.refusal is None and (self.basis == "upper bound" or self.bytes <= self.limit)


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
) -> Estimate:
    """The cost of the function named `quantity` with these arguments.

    That is "cumulants" by default, or "joint_cumulant" if `taus` is given in place of `n`.

    >>> job = estimate(4, 100)
    >>> job.method, job.states, job.primes, estimate(30, 30).fits
    ('generator', 176851, 28, False)
    """
    runtime = read_runtime(runtime)
    if (n is None) == (taus is None) or (taus is None and powers is not None):
        raise InputError("n", "give either n, or taus and perhaps powers")
    known = _JOINT if n is None else _ONE_ORDER + _ALL_ORDERS
    if quantity is None:
        quantity = "joint_cumulant" if n is None else "cumulants"
    if quantity not in known:
        raise InputError(
            "quantity", f"{show(quantity)} does not fit; give one of {', '.join(known)}"
        )
    if n is None:
        model = read_model(k, read_endpoints(taus), lam)
        factors = factors_of(model.taus, read_powers(powers, len(model.taus)))
    else:
        model = read_single(k, tau, lam)
        factors = (Factor(model.taus[0], 1, read_order(n)),)
    lower = quantity in _ALL_ORDERS
    return described(*prepare(model, "cumulant" in quantity, factors, lower, method, runtime))


def described(plan: Plan, share: Share) -> Estimate:
    """What users are told of a plan."""
    cost, limit = plan.cost, share.room()
    size, basis = share.bytes, "arrays" if cost.at_least is None else "lower bound"
    if cost.at_least is not None and size <= limit:
        size, basis = max(cost.peak(share.running), size), "upper bound"
    if plan.method == "folding":
        basis = "low orders"
    counts = cost.states, cost.primes, cost.batches, max(share.threads, 1)
    return Estimate(plan.method, *counts, size, cost.work, limit, basis, cost.refusal)
