"""Batches on a `concurrent.futures.Executor`: the caller's side. worker.py is the other."""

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
    """One task for each batch. A result is used only if it bears this version's seal."""
    pending: dict[Future[Any], Batch] = {}
    # Dask would share equal tasks between calls, and cancel them for all when one is interrupted.
    call = secrets.token_hex(8)
    common = version(), call, pickle.dumps(job), how.share.remote, how.runtime.max_memory
    watch = PauseWatch(executor)
    try:
        for batch in todo:
            pending[executor.submit(pickle.loads, pickle.dumps(_Task((*common, batch))))] = batch
        while pending:
            # Dask cancels without waking `wait`, so the futures are asked directly.
            wait(pending, POLL, FIRST_COMPLETED)
            ended = [future for future in pending if future.done()]
            for future in sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None):
                batch = pending.pop(future)
                yield batch, _unsealed(future.result(), job, batch)
            how.report(1 - len(pending) / len(todo))
            watch.check()
    except (KhopflintError, KhopflintWarning):  # a warning is raised if the caller filters it so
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
    """To unpickle this is to call `compute_batch`.

    So an executor handles only `pickle.loads` and bytes. A worker that lacks our modules then
    fails one task with a plain error, where it might die as it reads the task, and a Dask
    scheduler needs no khopflint.
    """

    def __init__(self, arguments: tuple[object, ...]) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return compute_batch, self._arguments


def _unsealed(result: object, job: Job, batch: Batch) -> bytes:
    match result:
        case (str(mark), bytes(payload)) if mark == seal(job, batch, payload):
            return payload
    raise other_version(f"a result is not what khopflint {version()} gives for its task")
