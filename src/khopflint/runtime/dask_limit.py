"""Keeping a batch within the `--memory-limit` of the Dask worker that runs it.

Dask kills a worker that comes near its limit, and sends the task to the next one.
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
    """`compute(limit)`, where the limit is `max_memory`, or less on a Dask worker.

    The worker's threads share its room. A batch that outgrows its thread's part starts again with
    a larger part, while fewer run beside it.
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
    """The one that runs this task, if any."""
    if "distributed" in sys.modules:
        with suppress(ValueError):
            return sys.modules["distributed"].get_worker()
    return None


def _ceiling(limit: int) -> int:
    """The bytes that a worker may hold: 5% less than those at which Dask is set to kill it.

    Dask also pauses a worker, at a lower share of its limit. That stops no running batch.
    """
    dask = sys.modules.get("dask")
    fatal = dask.config.get("distributed.worker.memory.terminate", None) if dask else None
    return int(limit * min(fatal or 1, 1) * 0.95)


class _Room:
    """What a Dask worker has left under its limit while no batch runs, lent out in parts."""

    def __init__(self) -> None:
        self._returned = Condition()
        self._lent, self._bytes = Fraction(0), 0

    @contextmanager
    def part(self, worker: Any, parts: int) -> Iterator[int]:
        """Wait for one of that many equal parts, and hold its bytes."""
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
