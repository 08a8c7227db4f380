"""Running the independent batches of one job, on threads or an executor, with checkpoints."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial

from ..errors import ResourceLimitError
from .budget import current_budget
from .cancellation import Monitor
from .checkpoint import Checkpoint
from .cost import Share
from .executors import on_executor
from .job import Batch, Execution, Job, Kernel, Results
from .progress import Progress, ignore, portion
from .threads import run_threads


def run_batches(job: Job, batches: Sequence[Batch], how: Execution) -> list[bytes]:
    """The result of every batch, in order. A batch that the checkpoint holds is read from it.

    The bytes of the results are drawn from the current budget, and are not refunded on return.
    """
    budget, runtime = current_budget(), how.runtime
    done: dict[Batch, bytes] = {}
    store = None if runtime.checkpoint is None else Checkpoint(runtime.checkpoint, job.identity())
    for batch in batches:
        if store is not None and (payload := store.load(batch, job.batch_bytes())) is not None:
            budget.draw(len(payload))
            done[batch] = payload
    if todo := [batch for batch in batches if batch not in done]:
        if store is not None:
            store.prepare()
        if runtime.executor is not None:
            results = on_executor(job, todo, runtime.executor, how)
        elif how.share.threads:
            results = _on_threads(job, todo, how.share, how.report)
        else:
            results = _here(job, todo)
        with closing(results):
            for batch, payload in results:
                if store is not None:
                    store.save(batch, payload)
                budget.draw(len(payload))
                done[batch] = payload
    return [done[batch] for batch in batches]


def _here(job: Job, todo: Sequence[Batch]) -> Results:
    """Run the batches on the caller's thread, one after the other.

    This is for a job that is too short to be worth a thread, or that has no memory left for one.
    """
    monitor = Monitor()
    kernel = job.kernel(monitor)
    for batch in todo:
        yield batch, kernel(batch, 1, monitor)


def _on_threads(job: Job, todo: Sequence[Batch], share: Share, report: Progress) -> Results:
    """Run the batches on threads, `share.running` of them at a time.

    If the batches that run side by side outgrow the budget, their number is halved.
    """
    [(_, kernel)] = run_threads([job.kernel], 1, ignore)
    left, running = list(todo), share.running
    while left:
        # Batches take equal time, so they run in full rounds of `running`. The batches that are
        # left over form a later, smaller group, in which each gets more threads.
        running = min(running, len(left))
        group = left[: len(left) - len(left) % running]
        progress = portion(report, 1 - len(left) / len(todo), 1 / len(todo))
        try:
            with closing(_side_by_side(kernel, group, running, share.threads, progress)) as results:
                for batch, payload in results:
                    left.remove(batch)
                    yield batch, payload
        except ResourceLimitError:
            if running == 1:
                raise
            running //= 2


def _side_by_side(
    kernel: Kernel, group: Sequence[Batch], running: int, threads: int, report: Progress
) -> Results:
    """Run a group of batches, `running` at a time, and divide the threads among those that run.

    The threads that are left over from that division are used only if the whole group runs at once.
    """
    team, spare = divmod(threads, running)
    spare *= running == len(group)
    tasks = [partial(kernel, batch, team + (i < spare)) for i, batch in enumerate(group)]
    with closing(run_threads(tasks, running, report)) as finished:
        for index, payload in finished:
            yield group[index], payload
