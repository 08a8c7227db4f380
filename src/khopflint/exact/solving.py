"""From a request to its answer: the question for the engines, and the run within its budget."""

import warnings
from itertools import groupby
from time import monotonic

from flint import fmpq, fmpq_mpoly

from ..engines.question import Factor, Plan, Question
from ..engines.select import METHODS, select
from ..errors import InputError, KhopflintWarning, ResourceLimitError, show
from ..machine import memory
from ..runtime.budget import Budget
from ..runtime.cost import Share
from ..runtime.job import Execution
from ..runtime.progress import Report, reporting
from ..runtime.settings import Runtime, read_runtime
from .arguments import Model

_LONG = 30  # seconds after which a job would have been worth a checkpoint or a cluster


def answers(
    cumulant: bool, model: Model, n: int, lower: bool, method: str, runtime: Runtime | None
) -> list[fmpq_mpoly]:
    """The moment or cumulant of order n at the one endpoint, or those of 0 to n if `lower`."""
    runtime = read_runtime(runtime)
    factors = (Factor(model.taus[0], 1, n),)
    polys = carry_out(*prepare(model, cumulant, factors, lower, method, runtime), runtime)
    return [model.element(fmpq(int(not cumulant))), *polys] if lower else polys


def prepare(
    model: Model,
    cumulant: bool,
    factors: tuple[Factor, ...],
    lower: bool,
    method: object,
    runtime: Runtime,
) -> tuple[Plan, Share]:
    """The plan for a moment or cumulant of `factors`, and its share of the machine."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError("method", f"{show(method)} is unknown; give one of {', '.join(METHODS)}")
    if not cumulant and (len(factors) != 1 or factors[0].power != 1):
        factors = _multiplied_out(factors)
    return select(Question(cumulant, model.rates, factors, model.variables, lower), method, runtime)


def carry_out(plan: Plan, share: Share, runtime: Runtime) -> list[fmpq_mpoly]:
    """Run a plan, or refuse it."""
    share.require()
    if plan.cost.refusal is not None:
        raise ResourceLimitError(plan.cost.refusal)
    try:
        with Budget(runtime.max_memory), reporting(runtime.progress, plan.method) as report:
            if not plan.cost.batches and (runtime.executor or runtime.checkpoint):
                report = _warning_if_long(report)
            return plan.run(Execution(share, runtime, report))
    except MemoryError as error:
        raise memory.exhausted() from error


def _warning_if_long(report: Report) -> Report:
    due: float | None = monotonic() + _LONG

    def watched(done: float) -> None:
        nonlocal due
        if due is not None and monotonic() > due:
            due = None
            warnings.warn(
                "this job has no batches of primes, so it runs here in one run, without the"
                " executor or checkpoints",
                KhopflintWarning,
                stacklevel=1,
            )
        report(done)

    return watched


def _multiplied_out(factors: tuple[Factor, ...]) -> tuple[Factor, ...]:
    """In a moment, only the total power at each endpoint matters."""
    groups = groupby(factors, lambda factor: factor.tau)
    totals = [(tau, sum(f.power * f.copies for f in group)) for tau, group in groups]
    return tuple(Factor(tau, 1, total) for tau, total in totals if total)
