"""What a worker of an executor does with a task.

Residues in another layout would give a wrong number and no error. So the worker refuses a task
from another version, and seals its result for the caller to check. Every version has to keep the
name of `compute_batch` and its first argument, so that the refusal can name both versions.
"""

import hashlib
import json
import os
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from threading import Condition
from typing import Any

from .. import memory
from ..errors import KhopflintError, ResourceLimitError
from .budget import Budget
from .cancellation import Monitor
from .job import Batch, Job

# Caches, and what editors leave behind, do not match.
_FOLDER, _SOURCE = re.compile(r"[a-z]\w*"), re.compile(r"\w+\.(py|pyx|pxd|c|h)")


def _source_digest() -> str:
    """Of the code that computes a batch and reads it; two commits can have one version number."""
    digest = hashlib.sha256()
    for part in ("runtime", "multimodular", "engines"):
        for folder, below, names in os.walk(Path(__file__).parent.with_name(part)):
            below[:] = sorted(filter(_FOLDER.fullmatch, below))
            for name in sorted(filter(_SOURCE.fullmatch, names)):
                with open(os.path.join(folder, name), "rb", buffering=0) as file:
                    digest.update(file.read().replace(b"\r", b""))
    return digest.hexdigest()[:12]


# Taken as the code loads: an upgrade under a running process changes only the files.
_SOURCES = _source_digest()


def version() -> str:
    """The version number, and the digest of the sources."""
    return f"{sys.modules['khopflint'].__version__}+{_SOURCES}"


def seal(job: Job, batch: Batch, payload: bytes) -> str:
    """A checksum that ties a result to its job, its primes and this version."""
    digest = hashlib.sha256(json.dumps([version(), job.identity(), batch]).encode())
    digest.update(payload)
    return digest.hexdigest()


def other_version(problem: str) -> KhopflintError:
    """The error for a worker that does not run the caller's code."""
    return KhopflintError(
        f"executor: {problem}; install the same khopflint for the caller and every worker, and"
        " restart them"
    )


def compute_batch(caller: str, *task: Any) -> tuple[str, bytes]:
    """The seal and the residues of one batch, for a caller of that version."""
    if caller != version():
        from platform import node

        raise other_version(
            f"the worker on {node()} has khopflint {version()}, and the caller has {caller}"
        )
    _, pickled, needed, max_memory, batch = task
    job = pickle.loads(pickled)
    worker = _dask_worker()
    if worker is not None and worker.memory_manager.memory_limit:
        payload = _within_dask_limit(worker, job, batch, needed, max_memory)
    else:
        payload = _compute(job, batch, needed, max_memory)
    return seal(job, batch, payload), payload


def _compute(job: Job, batch: Batch, needed: int, limit: int | None) -> bytes:
    try:
        with Budget(limit):
            memory.require(needed, "one batch on this worker", "ask for a lower k or n")
            monitor = Monitor()
            return job.kernel(monitor)(batch, 1, monitor)
    except MemoryError as error:
        raise memory.exhausted() from error


def _dask_worker() -> Any:
    """The one that runs this task, if any."""
    if "distributed" in sys.modules:
        with suppress(ValueError):
            return sys.modules["distributed"].get_worker()
    return None


def _within_dask_limit(
    worker: Any, job: Job, batch: Batch, needed: int, max_memory: int | None
) -> bytes:
    """Dask kills a worker that passes its `--memory-limit`, and sends the task to the next.

    The worker's threads share that limit. A batch that outgrows its thread's part of the room
    starts again with a larger part, while fewer run beside it.
    """
    parts = worker.state.nthreads
    while True:
        with _ROOM.part(worker, parts) as room:
            limit = max_memory or memory.available()
            try:
                return _compute(job, batch, needed, min(room, limit))
            except ResourceLimitError:
                if limit <= room:
                    raise
        if parts == 1:
            raise ResourceLimitError(
                f"one batch needs more than the {memory.size_text(room)} that the Dask worker at"
                f" {worker.address} has left of its memory limit of"
                f" {memory.size_text(worker.memory_manager.memory_limit)}; start fewer workers with"
                " a higher --memory-limit, or ask for a lower k or n, or fewer names"
            )
        parts //= 2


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
                # By default Dask kills at 95% of the limit.
                ceiling = worker.memory_manager.memory_limit * 9 // 10
                self._bytes = max(0, ceiling - worker.monitor.get_process_memory())
            self._lent += share
        try:
            yield self._bytes // parts
        finally:
            with self._returned:
                self._lent -= share
                self._returned.notify_all()


_ROOM = _Room()
