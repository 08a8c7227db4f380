"""Batches on a `concurrent.futures.Executor`."""

from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from .. import memory
from ..errors import KhopflintError
from .budget import Budget
from .cancellation import Monitor
from .job import Batch, Execution, Job, Results
from .threads import POLL


def on_executor(job: Job, todo: Sequence[Batch], executor: Executor, how: Execution) -> Results:
    """One task for each batch."""
    pending: dict[Future[bytes], Batch] = {}
    try:
        for batch in todo:
            task = job, batch, how.share.remote, how.runtime.max_memory
            pending[executor.submit(compute_batch, *task)] = batch
        while pending:
            # Dask cancels without waking `wait`, so the futures are asked directly.
            wait(pending, POLL, FIRST_COMPLETED)
            ended = [future for future in pending if future.done()]
            for future in sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None):
                yield pending.pop(future), future.result()
            how.report(1 - len(pending) / len(todo))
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


def compute_batch(job: Job, batch: Batch, needed: int, limit: int | None) -> bytes:
    """The task that an executor runs."""
    with Budget(limit):
        memory.require(needed, "one batch on this worker")
        monitor = Monitor()
        return job.kernel(monitor)(batch, 1, monitor)
