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

FAR_PAST = 4
"""A job is refused on extrapolated sizes only if they pass the limit this many times.

Such sizes are up to about twice the true ones; `python bench/folding.py large` shows both.
"""

# With a 32nd of the large arrays, this covers the small ones that no plan lists.
_SMALL_ARRAYS = 1 << 15


class Cost(NamedTuple):
    """A job's needs. A unit of work is about a nanosecond on one core.

    Its batches run first: `tables` bytes are shared, and each running batch holds `workspace`.
    Then both are freed, and the result takes `assembly`. `residues` are held throughout.
    Up to `team` threads do better on one batch together than on a batch each; 0 says that
    they cannot share one.

    The sizes are those of arrays, and certain, with two exceptions. If `at_least` is given, they
    and the work are upper bounds, and `at_least` is a lower bound on the bytes. If they are
    `extrapolated` from smaller jobs, they may be off either way. `refusal` names a stated limit,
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
    extrapolated: bool = False
    refusal: str | None = None

    def peak(self, running: int) -> int:
        """The bytes that are held at most when `running` batches run here at a time."""
        kernel = self.tables + running * self.workspace if running else 0
        return (self.residues + max(kernel, self.assembly)) * 33 // 32 + _SMALL_ARRAYS

    def reserved(self, running: int) -> int:
        """The bytes by which batches are fitted into memory: the peak, or else the lower bound."""
        return self.peak(running) if self.at_least is None else self.at_least

    def discounted(self, size: int) -> int:
        """The part of one of these sizes that is sure enough to refuse the job on."""
        return size // FAR_PAST if self.extrapolated else size


class Share(NamedTuple):
    """`running` batches at a time on `threads` threads (0: the caller's).

    A worker of an executor cannot compute a batch in fewer than `remote` bytes.
    """

    threads: int
    running: int
    remote: int = 0


def memory_limit(runtime: Runtime, needed: int | None = None) -> int:
    """The bytes that a job may have. The system is not asked if those `needed` are negligible."""
    if runtime.max_memory is None and needed is not None and needed <= memory.NEGLIGIBLE:
        return memory.NEGLIGIBLE
    return runtime.max_memory or memory.available()


def refusal_of(
    cost: Cost, runtime: Runtime, what: str = "this job", advice: str = memory.JOB_ADVICE
) -> ResourceLimitError | None:
    """The error for a job that is not to be started: it cannot fit, or passes a stated limit."""
    needed = cost.reserved(_fewest_running(cost, runtime))
    if cost.discounted(needed) > (limit := memory_limit(runtime, needed)):
        return memory.shortage(what, advice + memory.OR_RAISE, needed, limit)
    return None if cost.refusal is None else ResourceLimitError(cost.refusal)


def expected_to_end(cost: Cost, runtime: Runtime) -> bool:
    """Whether the job passes no stated limit, and its whole estimate or upper bound fits."""
    needed = cost.peak(_fewest_running(cost, runtime))
    return cost.refusal is None and needed <= memory_limit(runtime, needed)


def _fewest_running(cost: Cost, runtime: Runtime) -> int:
    """The batches that must run in this process at one time."""
    return int(cost.batches > 0 and runtime.executor is None)


def share_out(cost: Cost, runtime: Runtime) -> Share:
    """Enough batches at a time for all threads, or as many as fit in memory, but at least one."""
    if not _fewest_running(cost, runtime):
        threads = running = 0
    elif cost.work < (_SMALL if cost.at_least is None else _SMALL_BOUND):
        threads, running = 0, 1
    else:
        threads = runtime.threads or usable_cores()
        team = max((size for size in range(1, cost.team + 1) if threads % size == 0), default=1)
        running = min(threads // team, cost.batches)
        threads = threads if cost.team else running
    arrays = runtime.executor is not None and cost.at_least is None
    remote = cost.discounted(cost.tables + cost.workspace) if arrays else 0
    few = not threads or threads * system.thread_stack() <= _SMALL_STACKS
    if runtime.max_memory is None and cost.reserved(running) <= memory.NEGLIGIBLE and few:
        return Share(threads, running, remote)
    limit = runtime.max_memory or memory.available(threads)
    # Under an address-space limit, idle threads take room too. The last thread gives way only to
    # a need that is sure, since a job without one shows no progress and does not hear Ctrl-C.
    while threads and runtime.max_memory is None and cost.reserved(1) > limit:
        sure = cost.discounted(cost.reserved(1)) > limit
        if system.free_address_space() is None or (threads == 1 and not sure):
            break
        threads //= 2
        limit = memory.available(threads)
    running = min(running, max(threads, 1))
    while running > 1 and cost.reserved(running) > limit:
        running -= 1
    return Share(threads if cost.team else min(threads, running), running, remote)
