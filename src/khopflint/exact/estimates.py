"""The cost of a job, without running it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..algebra.scalars import Number, read_choice
from ..engines.folding.question import DistanceQuestion
from ..engines.question import Plan, Question
from ..engines.select import select
from ..errors import InputError
from ..machine import memory
from ..runtime.cost import FAR_PAST, share_out
from ..runtime.settings import Runtime, read_runtime
from .arguments import (
    Rates,
    read_endpoints,
    read_method,
    read_model,
    read_order,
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
class Estimate:
    """What a job would take.

    method: the engine that would run, or "formula" if none is needed.
    states: the number of mixed moments that the generator or the fold would carry, or 0.
    primes: how many primes the result needs; 0 if it is not computed from residues.
    batches: the number of independent tasks, each of four primes, or of a few points at a prime
        or two.
    threads: how many threads would compute in this process.
    bytes: the peak memory that the job would add to this process; `basis` says how it is known.
    work: all its operations, in units of about a nanosecond on one core; with a bound as `basis`,
        a loose upper bound.
    limit: the memory that the job may have.
    basis: "arrays" if the sizes of the job's arrays give `bytes`. Where the number of terms is not
        known beforehand it is an "upper bound", or the "lower bound" for which the job is refused.
        For the fold and a leading term it is extrapolated from "low orders", and may be two or
        three times the truth.
    refusal: why the job would be refused whatever the memory, or None. If `work` is then 0, the
        job is too large even to be sized, and the other numbers mean nothing.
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
    """The cost of the function named `quantity` with these arguments.

    That is "cumulants" by default, or "joint_cumulant" if `taus` is given in place of `n`.
    "asymptotic_cumulants" stands for the command's `--leading --all`.

    With `distance`, `radius` or `between` in place of `tau`, it is the cost of the piecewise
    function, whose `quantity` may be named with or without "piecewise_". At a numeric `distance`
    it is the cost of the command's `--distance`; if `lam` is a number too, it is also that of
    `HopCount` with this constant density.

    >>> job = estimate(4, 100)
    >>> job.method, job.states, job.primes, estimate(30, 30).fits
    ('generator', 176851, 28, False)
    >>> estimate(4, 8, distance="t").method
    'folding'
    """
    runtime, method = read_runtime(runtime), read_method(method)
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
    return _described(select(question, runtime, method), runtime)


def _described(plan: Plan, runtime: Runtime) -> Estimate:
    """What users are told of a plan."""
    cost, share = plan.cost, share_out(plan.cost, runtime)
    size = cost.reserved(share.running)
    limit = runtime.max_memory or memory.available(share.threads)
    if cost.at_least is None:
        basis = "low orders" if cost.extrapolated else "arrays"
    elif size > limit:
        basis = "lower bound"
    else:
        size, basis = max(cost.peak(share.running), size), "upper bound"
    counts = cost.states, cost.primes, cost.batches, max(share.threads, 1)
    return Estimate(plan.method, *counts, size, cost.work, limit, basis, cost.refusal)
