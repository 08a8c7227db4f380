"""Keeping a batch within the `--memory-limit` of the Dask worker that runs it.

Dask kills a worker that comes near its limit, and sends the task to the next worker.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from threading import Condition
from typing import Any

from ..errors import ResourceLimitError
from ..machine import memory


def within_dask_limit(compute: Callable[[int | None], bytes], max_memory: int | None) -> bytes:
    """Call `compute(limit)`, where the limit is `max_memory`, or less on a Dask worker.

    The worker's free memory is divided into equal parts, at first one for each of its threads. A
    batch that outgrows its part starts again with a larger part, while fewer batches run beside it.
    """
    worker = _current_worker()
    if worker is None or not worker.memory_manager.memory_limit:
        return compute(max_memory)
    parts = worker.state.nthreads
    while True:
        with _ROOM.part(worker, parts) as room:
            limit = max_memory or memory.available()
            try:
                return compute(min(room, limit))
            except ResourceLimitError:
                if limit <= room:
                    raise
        if parts == 1:
            raise memory.shortage(
                f"one batch on the Dask worker at {worker.address}",
                f"{memory.JOB_ADVICE}, or start fewer workers with a higher --memory-limit",
                room=room,
            )
        parts //= 2


def _current_worker() -> Any:
    """The Dask worker that runs the current task, or None outside a Dask worker."""
    if "distributed" in sys.modules:
        with suppress(ValueError):
            return sys.modules["distributed"].get_worker()
    return None


def _ceiling(limit: int) -> int:
    """The bytes that a worker with this memory limit may hold: 5% below where Dask kills it.

    If Dask is set never to kill a worker, the ceiling is 5% below the limit itself. Dask also
    pauses a worker, at a lower share of its limit, but a pause stops no running batch.
    """
    dask = sys.modules.get("dask")
    fatal = dask.config.get("distributed.worker.memory.terminate", None) if dask else None
    return int(limit * min(fatal or 1, 1) * 0.95)


class _Room:
    """The free memory of a Dask worker, which is lent to its batches in parts.

    It is the room under the worker's ceiling, and is measured only while no batch runs.
    """

    def __init__(self) -> None:
        self._returned = Condition()
        self._lent, self._bytes = Fraction(0), 0

    @contextmanager
    def part(self, worker: Any, parts: int) -> Iterator[int]:
        """Wait until 1/`parts` of the room is free, hold that part, and yield its size in bytes."""
        share = Fraction(1, parts)
        with self._returned:
            self._returned.wait_for(lambda: self._lent + share <= 1)
            if not self._lent:
                ceiling = _ceiling(worker.memory_manager.memory_limit)
                self._bytes = max(0, ceiling - worker.monitor.get_process_memory())
            self._lent += share
        try:
            yield self._bytes // parts
        finally:
            with self._returned:
                self._lent -= share
                self._returned.notify_all()


_ROOM = _Room()
