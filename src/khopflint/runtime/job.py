"""What the runtime needs to know of a job that comes in independent batches."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, Protocol, TypeAlias

from .cancellation import Monitor
from .cost import Share
from .progress import Progress
from .settings import Runtime

Batch: TypeAlias = tuple[int, ...]
"""The primes of one batch; or its pairs of a prime and a point, one after the other."""

Kernel: TypeAlias = Callable[[Batch, int, Monitor], bytes]
"""Computes one batch with a team of that many threads."""

Results: TypeAlias = Generator[tuple[Batch, bytes], None, None]
"""Each batch with its result, as it ends."""


class Job(Protocol):
    """A small, picklable description from which any machine can compute any batch."""

    def identity(self) -> dict[str, Any]:
        """JSON data that determines the content of every batch."""

    def batch_bytes(self) -> int | None:
        """The size of one batch's result, if it is known beforehand."""

    def kernel(self, monitor: Monitor) -> Kernel:
        """Build the tables that all batches share.

        Neither this nor the kernel may use FLINT. They run on threads that end with the job, and
        FLINT never frees the pool of integers that it keeps for each thread.
        """


class Execution(NamedTuple):
    """What an accepted job runs with."""

    share: Share
    runtime: Runtime
    report: Progress
