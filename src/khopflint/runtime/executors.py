"""Sending batches to a `concurrent.futures.Executor`. The workers' side is in worker.py."""

import pickle
import secrets
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from ..errors import KhopflintError, KhopflintWarning
from .dask_pause import PauseWatch
from .job import Batch, Execution, Job, Results
from .threads import POLL
from .worker import compute_batch, other_version, seal, version


def on_executor(job: Job, todo: Sequence[Batch], executor: Executor, how: Execution) -> Results:
    """Submit one task for each batch, and yield each batch with its result as it ends.

    A result is used only if it bears the right seal: the checksum from `worker.seal`, which ties it
    to the job, the batch and this version of khopflint.
    """
    pending: dict[Future[Any], Batch] = {}
    # A random token makes the tasks of each call different. Dask would share equal tasks between
    # calls, and cancel them for all those calls when one call is interrupted.
    call = secrets.token_hex(8)
    common = version(), call, pickle.dumps(job), how.share.remote, how.runtime.max_memory
    watch = PauseWatch(executor)
    try:
        for batch in todo:
            pending[executor.submit(pickle.loads, pickle.dumps(_Task((*common, batch))))] = batch
        while pending:
            # When Dask cancels a future, `wait` does not notice, so each future is asked directly.
            wait(pending, POLL, FIRST_COMPLETED)
            ended = [future for future in pending if future.done()]
            for future in sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None):
                batch = pending.pop(future)
                yield batch, _unsealed(future.result(), job, batch)
            how.report(1 - len(pending) / len(todo))
            watch.check()
    except (KhopflintError, KhopflintWarning):  # the caller's filters can make a warning an error
        raise
    except ImportError as error:
        raise other_version(f"a worker has no khopflint {version()} ({error})") from error
    except Exception as error:
        raise KhopflintError(
            f"executor: a batch failed ({type(error).__name__}: {error}); check that the workers"
            " are alive, have this version of khopflint and have enough memory, and run it again"
        ) from error
    finally:
        for future in pending:
            future.cancel()


class _Task:
    """An object whose unpickling calls `compute_batch` with the given arguments.

    So an executor handles only `pickle.loads` and bytes. A worker that lacks our modules then fails
    one task with a plain error; otherwise it might die while it reads the task. And a Dask
    scheduler needs no khopflint.
    """

    def __init__(self, arguments: tuple[object, ...]) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return compute_batch, self._arguments


def _unsealed(result: object, job: Job, batch: Batch) -> bytes:
    """The payload in a worker's result. A result without the right seal raises an error."""
    match result:
        case (str(mark), bytes(payload)) if mark == seal(job, batch, payload):
            return payload
    raise other_version(f"a result is not what khopflint {version()} gives for its task")
