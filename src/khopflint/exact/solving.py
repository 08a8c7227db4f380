"""Running a plan within its memory budget."""

import warnings
from time import monotonic

from flint import fmpq_mpoly

from ..engines.question import Plan
from ..errors import KhopflintWarning
from ..machine import memory
from ..runtime.budget import Budget
from ..runtime.cost import refusal_of, share_out
from ..runtime.job import Execution
from ..runtime.progress import Progress, reporting
from ..runtime.settings import Runtime

_LONG = 30  # seconds after which a job would have been worth a checkpoint or a cluster


def carry_out(plan: Plan, runtime: Runtime) -> list[fmpq_mpoly]:
    """Run a plan and return its answers. A `ResourceLimitError` says that it does not fit."""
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


def _warning_if_long(report: Progress) -> Progress:
    """Wrap `report` to warn once, after `_LONG` seconds, that no executor or checkpoint is used."""
    due: float | None = monotonic() + _LONG

    def watched(done: float) -> None:
        nonlocal due
        if due is not None and monotonic() > due:
            due = None
            warnings.warn(
                "this job has no batches, so it runs here in one run, without the"
                " executor or checkpoints",
                KhopflintWarning,
                stacklevel=1,
            )
        report(done)

    return watched
