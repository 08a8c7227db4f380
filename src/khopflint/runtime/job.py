"""What the runtime needs to know of a job that comes in independent batches."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, Protocol, TypeAlias

from .cancellation import Monitor
from .cost import Share
from .progress import Progress
from .settings import Runtime

Batch: TypeAlias = tuple[int, ...]
"""What tells one batch of a job from the others: its primes, and its points if it has any."""

Kernel: TypeAlias = Callable[[Batch, int, Monitor], bytes]
"""`kernel(batch, threads, monitor)` computes one batch with a team of that many threads."""

Results: TypeAlias = Generator[tuple[Batch, bytes], None, None]
"""A generator that yields each batch with its result, as soon as the batch is finished."""


class Job(Protocol):
    """A small, picklable description from which any machine can compute any batch."""

    def identity(self) -> dict[str, Any]:
        """JSON data that determines the content of every batch."""

    def batch_bytes(self) -> int | None:
        """The size of one batch's result, if it is known beforehand."""

    def kernel(self, monitor: Monitor) -> Kernel:
        """Build the tables that all batches share, and return the kernel that uses them.

        Neither this method nor the kernel may use FLINT. They run on threads that end with the job,
        and FLINT never frees the pool of integers that it keeps for each thread.
        """


class Execution(NamedTuple):
    """How an accepted job runs: its share of threads, the user's settings, its progress report."""

    share: Share
    runtime: Runtime
    report: Progress
