"""What a job is known to cost beforehand, and how many threads its memory allows."""

from typing import NamedTuple

from ..errors import ResourceLimitError
from ..machine import memory, system
from .settings import Runtime, usable_cores

# Work below which threads cost more than they save: starting them takes about a millisecond.
_SMALL = 3_000_000
# The same for an upper bound, which is far above the real work. Ctrl-C waits no longer than this.
_SMALL_BOUND = 300_000_000

# Threads whose stacks take no more than this are started without a look at the address space.
_SMALL_STACKS = 16 << 20

# With a 32nd of the large arrays, this covers the small ones that no plan lists.
_SMALL_ARRAYS = 1 << 15


class Cost(NamedTuple):
    """A job's needs. A unit of work is about a nanosecond on one core.

    Its batches run first: `tables` bytes are shared, and each running batch holds `workspace`.
    Then both are freed, and the result takes `assembly`. `residues` are held throughout.
    Up to `team` threads do better on one batch together than on a batch each; 0 says that
    they cannot share one.

    The sizes are those of arrays, and certain, unless `at_least` is given. Then they and the work
    are upper bounds, and `at_least` is a lower bound on the bytes. `refusal` names a stated limit,
    other than memory, that the job passes.
    """

    work: int
    assembly: int
    states: int = 0
    primes: int = 0
    batches: int = 0
    residues: int = 0
    tables: int = 0
    workspace: int = 0
    team: int = 1
    at_least: int | None = None
    refusal: str | None = None

    def peak(self, running: int) -> int:
        """The bytes that are held at most when `running` batches run here at a time."""
        kernel = self.tables + running * self.workspace if running else 0
        return (self.residues + max(kernel, self.assembly)) * 33 // 32 + _SMALL_ARRAYS

    def certain(self, running: int) -> int:
        """The bytes without which the job cannot end."""
        return self.peak(running) if self.at_least is None else self.at_least


class Share(NamedTuple):
    """`running` batches at a time on `threads` threads (0: the caller's).

    The job is certain to need `bytes`, of `limit`; None is a limit that was not worth looking up.
    A worker of an executor is certain to need `remote` bytes for a batch.
    """

    threads: int
    running: int
    bytes: int
    limit: int | None
    remote: int = 0

    def room(self) -> int:
        """The limit, looked up now if it was not before."""
        return memory.available() if self.limit is None else self.limit

    def exceeded(self) -> int | None:
        """The limit, if the job needs more than that."""
        return self.limit if self.limit is not None and self.bytes > self.limit else None

    def require(self) -> None:
        """Refuse a job that cannot fit."""
        if (limit := self.exceeded()) is not None:
            raise ResourceLimitError(
                f"this job needs about {memory.size_text(self.bytes)} of memory or more, and the"
                f" limit is {memory.size_text(limit)}; ask for a lower k or n, or fewer names, or"
                " raise the limit with Runtime(max_memory=...) or --max-memory if the machine"
                " has that much"
            )


def share_out(cost: Cost, runtime: Runtime) -> Share:
    """Enough batches at a time for all threads, or as many as fit in memory, but at least one."""
    if not cost.batches or runtime.executor is not None:
        threads = running = 0
    elif cost.work < (_SMALL if cost.at_least is None else _SMALL_BOUND):
        threads, running = 0, 1
    else:
        threads = runtime.threads or usable_cores()
        team = max((size for size in range(1, cost.team + 1) if threads % size == 0), default=1)
        running = min(threads // team, cost.batches)
        threads = threads if cost.team else running
    arrays = runtime.executor is not None and cost.at_least is None
    remote = cost.tables + cost.workspace if arrays else 0
    few = not threads or threads * system.thread_stack() <= _SMALL_STACKS
    if runtime.max_memory is None and cost.certain(running) <= memory.NEGLIGIBLE and few:
        return Share(threads, running, cost.certain(running), None, remote)
    limit = runtime.max_memory or memory.available(threads)
    while runtime.max_memory is None and threads and cost.certain(1) > limit:
        threads //= 2  # under an address-space limit, idle threads take room too
        limit = memory.available(threads)
    running = min(running, max(threads, 1))
    while running > 1 and cost.certain(running) > limit:
        running -= 1
    threads = threads if cost.team else min(threads, running)
    return Share(threads, running, cost.certain(running), limit, remote)
