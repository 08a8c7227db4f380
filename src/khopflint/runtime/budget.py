"""What a job costs, and how many threads its memory allows."""

from typing import NamedTuple

from .. import memory
from ..errors import ResourceLimitError
from .settings import Runtime, usable_cores

# Work below which threads cost more than they save: starting them takes about a millisecond.
_SMALL = 3_000_000

# What any first job adds: the pages of the libraries that it touches, and allocators' slack.
_BASE = 3_000_000

# A thread's allocator keeps its small blocks, which are up to about a quarter of this.
_KEPT = 8_000_000

RESULT = 600
"""The bytes of a `Polynomial` beside its terms."""


class Cost(NamedTuple):
    """A job's needs. A unit of work is about a nanosecond on one core.

    Its batches run first: `tables` bytes are shared, and each running batch holds `workspace`.
    Then both are freed, and the result takes `assembly`. `residues` are held throughout.
    Up to `crew` threads do better on one batch together than on a batch each; 0 says that
    they cannot share one.
    """

    work: int
    assembly: int
    states: int = 0
    primes: int = 0
    batches: int = 0
    residues: int = 0
    tables: int = 0
    workspace: int = 0
    crew: int = 1

    def peak(self, running: int) -> int:
        """The bytes needed when `running` batches run here at a time."""
        kernel = self.tables + running * self.workspace if running else 0
        kept = min(kernel, self.assembly, _KEPT) // 4
        return _BASE + (self.residues + max(kernel, self.assembly) + kept) * 9 // 8


class Share(NamedTuple):
    """`running` batches at a time on `threads` threads (0: the caller's), in `bytes` of `limit`.

    A worker of an executor needs `remote` bytes for a batch.
    """

    threads: int
    running: int
    bytes: int
    limit: int | None
    remote: int = 0

    def exceeded(self) -> int | None:
        """The limit, if the job needs more than that."""
        return self.limit if self.limit is not None and self.bytes > self.limit else None

    def require(self) -> None:
        """Refuse a job that does not fit."""
        if (limit := self.exceeded()) is not None:
            raise ResourceLimitError(
                f"this job needs about {memory.size_text(self.bytes)} of memory, and the limit is"
                f" {memory.size_text(limit)}; ask for a lower k or n, or fewer names, or"
                " raise the limit with Runtime(max_memory=...) or --max-memory if the machine"
                " has that much"
            )


def share_out(cost: Cost, runtime: Runtime) -> Share:
    """Enough batches at a time for all threads, or as many as fit in memory, but at least one."""
    if not cost.batches or runtime.executor is not None:
        threads = running = 0
    elif cost.work < _SMALL:
        threads, running = 0, 1
    else:
        threads = runtime.threads or usable_cores()
        crew = max((size for size in range(1, cost.crew + 1) if threads % size == 0), default=1)
        running = min(threads // crew, cost.batches)
        threads = threads if cost.crew else running
    remote = 0 if runtime.executor is None else cost.tables + cost.workspace
    if runtime.max_memory is None and cost.peak(running) <= memory.NEGLIGIBLE and threads < 3:
        return Share(threads, running, cost.peak(running), None, remote)
    limit = runtime.max_memory or memory.available(threads)
    while runtime.max_memory is None and threads > 1 and cost.peak(1) > limit:
        threads //= 2  # under an address-space limit, idle threads take room too
        limit = memory.available(threads)
    running = min(running, max(threads, 1))
    while running > 1 and cost.peak(running) > limit:
        running -= 1
    threads = threads if cost.crew else min(threads, running)
    return Share(threads, running, cost.peak(running), limit, remote)
