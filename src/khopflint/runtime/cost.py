"""What a job is known to cost beforehand, and how many threads its memory allows."""

from typing import NamedTuple

from ..errors import ResourceLimitError
from ..machine import memory, system
from .settings import Runtime, usable_cores

# Work below which threads cost more than they save: starting them takes about a millisecond.
_SMALL = 3_000_000
# The work below which a job gets no threads when its work is only an upper bound, which is far
# above the real work. A job without threads does not hear Ctrl-C, so this also bounds that delay.
_SMALL_BOUND = 300_000_000

# If all the threads' stacks take at most this many bytes, a small job starts the threads without
# checking the free address space.
_SMALL_STACKS = 16 << 20

FAR_PAST = 4
"""A job is refused on extrapolated sizes only if they exceed the limit by more than this factor.

Such sizes are up to about twice the true ones; `python bench/folding.py estimates` shows both.
"""

UNSIZED = 2**63 - 1
"""The work and the bytes of a job that is too large even to be sized.

It is more than any job that can run takes, and it still fits a table's column of 64-bit integers.
"""

# `Cost.peak` adds these bytes, and 1/32 of the large arrays, for small arrays that no plan lists.
_SMALL_ARRAYS = 1 << 15


class Cost(NamedTuple):
    """The work and the memory that a job needs. A unit of `work` is about a nanosecond on one core.

    A job has two stages. First its batches run: they share `tables` bytes, and each running batch
    holds `workspace` bytes. Then both are freed, and building the result takes `assembly` bytes.
    The batches' results take `residues` bytes, which are held through both stages.

    Up to `team` threads do better on one batch together than on a batch each. A `team` of 0 means
    that threads cannot share a batch.

    The sizes are those of arrays, and are certain, with two exceptions. If `at_least` is given, the
    sizes and the work are upper bounds, and `at_least` is a lower bound on the job's bytes. If
    `extrapolated` is true, the sizes come from smaller jobs, and may be too high or too low.

    `refusal` is the error message for a job that exceeds a stated limit other than memory, such as
    the limit on the number of primes.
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
        """The most bytes that are held when `running` batches run in this process at a time."""
        kernel = self.tables + running * self.workspace if running else 0
        return (self.residues + max(kernel, self.assembly)) * 33 // 32 + _SMALL_ARRAYS

    def reserved(self, running: int) -> int:
        """The bytes that must be free to run `running` batches at a time.

        That is the peak, or the lower bound `at_least` if the peak is only an upper bound.
        """
        return self.peak(running) if self.at_least is None else self.at_least

    def plus(self, work: int, assembly: int = 0) -> "Cost":
        """This cost with a last step, which takes more work and more bytes for the result."""
        if self.work == UNSIZED:
            return self
        return self._replace(work=self.work + work, assembly=self.assembly + assembly)

    def discounted(self, size: int) -> int:
        """The bytes of `size` that count towards refusing the job: all, unless extrapolated."""
        return size // FAR_PAST if self.extrapolated else size


def unsized(refusal: str) -> Cost:
    """The cost of a job that is too large even to be sized, with the message that refuses it."""
    return Cost(UNSIZED, UNSIZED, states=UNSIZED, extrapolated=True, refusal=refusal)


class Share(NamedTuple):
    """How a job shares out its threads: `running` batches at a time, on `threads` threads in all.

    If `threads` is 0, no thread is started for the batches. `remote` is a lower bound on the bytes
    that a worker of an executor needs for a batch. It is 0 if there is no executor, or if the
    job's sizes are only upper bounds.
    """

    threads: int
    running: int
    remote: int = 0


def memory_limit(runtime: Runtime, needed: int | None = None) -> int:
    """The bytes that a job may use: `max_memory`, or else the memory that is available.

    If `needed` is at most `memory.NEGLIGIBLE`, that constant stands in for the available memory,
    and the system is not asked.
    """
    if runtime.max_memory is None and needed is not None and needed <= memory.NEGLIGIBLE:
        return memory.NEGLIGIBLE
    return runtime.max_memory or memory.available()


def refusal_of(
    cost: Cost, runtime: Runtime, what: str = "this job", advice: str = memory.JOB_ADVICE
) -> ResourceLimitError | None:
    """The error for a job that cannot fit or exceeds a stated limit; None if it may start."""
    needed = cost.reserved(_fewest_running(cost, runtime))
    limit = memory_limit(runtime, needed)
    if cost.discounted(needed) > limit and cost.work != UNSIZED:
        return memory.shortage(what, advice + memory.OR_RAISE, needed, limit)
    return None if cost.refusal is None else ResourceLimitError(cost.refusal)


def least_peak(cost: Cost, runtime: Runtime) -> int:
    """The job's estimated peak in bytes, or its upper bound, with the fewest batches at a time."""
    return cost.peak(_fewest_running(cost, runtime))


def expected_to_end(cost: Cost, runtime: Runtime) -> bool:
    """Whether the job is within every stated limit, and its whole estimate or upper bound fits."""
    needed = least_peak(cost, runtime)
    return cost.refusal is None and needed <= memory_limit(runtime, needed)


def _fewest_running(cost: Cost, runtime: Runtime) -> int:
    """The fewest batches that must run in this process at a time.

    That is 1, or 0 if the job has no batches or sends them to an executor.
    """
    return 1 if cost.batches and runtime.executor is None else 0


def share_out(cost: Cost, runtime: Runtime) -> Share:
    """Decide how many threads a job gets, and how many of its batches run at a time.

    Enough batches run to keep all threads busy, or as many as fit in memory, but at least one. A
    job that runs no batch in this process gets 0 of both.
    """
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
    # Under a limit on the address space, idle threads take room too, so the threads are halved
    # until one batch fits. The last thread is given up only if the lack of room is certain, since a
    # job without threads shows no progress and does not hear Ctrl-C.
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
