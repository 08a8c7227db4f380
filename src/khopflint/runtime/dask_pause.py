"""Telling the caller when a job waits because every Dask worker is paused.

Dask pauses a worker that holds more than a set share of its memory limit. A paused worker starts no
task, and Dask tells its clients nothing of that.
"""

import warnings
from concurrent.futures import Executor
from time import monotonic
from typing import Any

from ..errors import KhopflintWarning
from ..machine import memory

_INTERVAL = 2.0  # seconds between two questions to the scheduler


class PauseWatch:
    """Warns, at most once, if an executor is Dask's and all its workers are paused.

    Call `check` repeatedly while a job waits for the executor.
    """

    def __init__(self, executor: Executor) -> None:
        self._client: Any = None
        if type(executor).__module__.partition(".")[0] == "distributed":
            self._client = getattr(executor, "_client", None)
        self._due, self._stalled = monotonic() + _INTERVAL, False

    def check(self) -> None:
        """Warn if all workers were paused and idle the last two times that the scheduler was asked.

        Once is not enough, since a worker may pause during a batch and resume just after it.
        """
        if self._client is None or monotonic() < self._due:
            return
        workers = list(self._client.scheduler_info(n_workers=-1).get("workers", {}).values())
        before, self._stalled = self._stalled, bool(workers) and all(map(_is_stalled, workers))
        self._due = monotonic() + _INTERVAL
        if before and self._stalled:
            self._client = None
            held, limit = workers[0]["metrics"]["memory"], workers[0]["memory_limit"]
            warnings.warn(
                "this job waits because every Dask worker is paused for lack of memory (one holds"
                f" {memory.size_text(held)} of its {memory.size_text(limit)}); start workers with a"
                " higher --memory-limit, or raise Dask's distributed.worker.memory.pause",
                KhopflintWarning,
                stacklevel=1,
            )


def _is_stalled(worker: dict[str, Any]) -> bool:
    """Whether the worker is paused, and runs no task whose end could free its memory."""
    running = worker.get("metrics", {}).get("task_counts", {}).get("executing", 0)
    return worker.get("status") == "paused" and not running
