"""Independent batches of one job: on threads or an executor, with checkpoints."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from functools import partial
from typing import Any, Protocol, TypeAlias

from .. import memory
from ..errors import KhopflintError
from .budget import Share
from .checkpoint import Checkpoint
from .progress import Report, ignore
from .settings import Runtime
from .threads import POLL, Meter, new_meter, run_threads

Batch: TypeAlias = tuple[int, ...]
Kernel: TypeAlias = Callable[[Batch, int, Meter], bytes]
"""Computes one batch with that many threads."""

_Results: TypeAlias = Generator[tuple[Batch, bytes], None, None]


class Job(Protocol):
    """A small, picklable description from which any machine can compute any batch."""

    def identity(self) -> dict[str, Any]:
        """JSON data that determines the content of every batch."""

    def batch_bytes(self) -> int | None:
        """The size of one batch's result, if it is known beforehand."""

    def kernel(self, meter: Meter) -> Kernel:
        """Build the tables that all batches share."""


def run_batches(
    job: Job, batches: Sequence[Batch], share: Share, runtime: Runtime, report: Report
) -> list[bytes]:
    """The result of every batch, in order."""
    if not share.threads and runtime.executor is None and runtime.checkpoint is None:
        meter = new_meter()
        kernel = job.kernel(meter)
        return [kernel(batch, 1, meter) for batch in batches]
    done: dict[Batch, bytes] = {}
    store = None
    if runtime.checkpoint is not None:
        store = Checkpoint(runtime.checkpoint, job.identity())
        saved = ((batch, store.load(batch, job.batch_bytes())) for batch in batches)
        done = {batch: payload for batch, payload in saved if payload is not None}
    if todo := [batch for batch in batches if batch not in done]:
        if store is not None:
            store.prepare()
        if runtime.executor is None:
            results = _on_threads(job, todo, share, lambda count: report(count / len(todo)))
        else:
            results = _on_executor(job, todo, share.remote, runtime.executor, report)
        with closing(results):
            for batch, payload in results:
                if store is not None:
                    store.save(batch, payload)
                done[batch] = payload
    return [done[batch] for batch in batches]


def _on_threads(job: Job, todo: Sequence[Batch], share: Share, report: Report) -> _Results:
    [(_, kernel)] = run_threads([job.kernel], min(share.threads, 1), ignore)
    # Batches take equal time, so those left over from full rounds get the idle threads.
    full = len(todo) - len(todo) % share.running
    for start, group in ((0, todo[:full]), (full, todo[full:])):
        if running := min(len(group), share.running):
            crew, spare = divmod(max(share.threads, 1), running)
            spare *= running == len(group)
            tasks = [partial(kernel, batch, crew + (i < spare)) for i, batch in enumerate(group)]
            finished = run_threads(
                tasks, min(running, share.threads), partial(_offset, report, start)
            )
            with closing(finished):
                for index, payload in finished:
                    yield group[index], payload


def _offset(report: Report, start: int, count: float) -> None:
    report(start + count)


def _on_executor(
    job: Job, todo: Sequence[Batch], needed: int, executor: Executor, report: Report
) -> _Results:
    pending: dict[Future[bytes], Batch] = {}
    try:
        for batch in todo:
            pending[executor.submit(compute_batch, job, batch, needed)] = batch
        while pending:
            # Dask cancels without waking `wait`, so the futures are asked directly.
            wait(pending, POLL, FIRST_COMPLETED)
            ended = [future for future in pending if future.done()]
            for future in sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None):
                yield pending.pop(future), future.result()
            report(1 - len(pending) / len(todo))
    except KhopflintError:
        raise
    except Exception as error:
        raise KhopflintError(
            f"executor: a batch failed ({type(error).__name__}: {error}); check that the workers"
            " are alive, have this version of khopflint and have enough memory, and run it again"
        ) from error
    finally:
        for future in pending:
            future.cancel()


def compute_batch(job: Job, batch: Batch, needed: int) -> bytes:
    """The task that an executor runs."""
    memory.require(needed, "one batch on this worker")
    meter = new_meter()
    return job.kernel(meter)(batch, 1, meter)
