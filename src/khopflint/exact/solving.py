"""From a request to its answer: the question for the engines, and the run within its budget."""

import warnings
from collections.abc import Callable
from itertools import groupby
from time import monotonic

from flint import fmpq_mpoly

from ..engines.folding.question import DistanceQuestion
from ..engines.question import Factor, Plan, Question
from ..engines.select import select
from ..errors import KhopflintWarning
from ..machine import memory
from ..runtime.budget import Budget
from ..runtime.cost import refusal_of, share_out
from ..runtime.job import Execution
from ..runtime.progress import Report, reporting
from ..runtime.settings import Runtime
from .arguments import Model

_LONG = 30  # seconds after which a job would have been worth a checkpoint or a cluster


def question_of(model: Model, cumulant: bool, factors: tuple[Factor, ...], lower: bool) -> Question:
    """The question in the lenses for a moment or cumulant of `factors`."""
    if not cumulant and (len(factors) != 1 or factors[0].power != 1):
        factors = _multiplied_out(factors)
    return Question(cumulant, model.rates, factors, model.variables, lower)


def planner_of(
    question: Question | DistanceQuestion, runtime: Runtime, method: str = "auto"
) -> Callable[[int], Plan]:
    """The plan for a question about one count, as a function of its order."""
    return lambda n: select(question.at_order(n), runtime, method)


def carry_out(plan: Plan, runtime: Runtime) -> list[fmpq_mpoly]:
    """Run a plan, or refuse it."""
    if refusal := refusal_of(plan.cost, runtime):
        raise refusal
    share = share_out(plan.cost, runtime)
    try:
        with Budget(runtime.max_memory), reporting(runtime.progress, plan.method) as report:
            if not plan.cost.batches and (runtime.executor or runtime.checkpoint):
                report = _warning_if_long(report)
            return plan.run(Execution(share, runtime, report))
    except MemoryError as error:
        raise memory.shortage() from error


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
