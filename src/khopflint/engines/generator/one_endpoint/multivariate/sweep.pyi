from collections.abc import Sequence

from .....runtime.cancellation import Monitor
from .....runtime.job import Batch
from .job import Point, SweepsJob

def count_entries(n: int, axis_of: Sequence[int]) -> list[tuple[int, tuple[int, int]]]: ...

class BoxSweep:
    def __init__(self, n: int, axis_of: Sequence[int], job: SweepsJob) -> None: ...
    def evaluate(
        self,
        primes: Batch,
        points: Sequence[Point],
        size: int,
        monitor: Monitor,
    ) -> bytes: ...
