from collections.abc import Sequence

from .....runtime.cancellation import Monitor
from .....runtime.job import Batch

def count_entries(n: int, axis_of: Sequence[int]) -> list[int]: ...

class Sweep:
    def __init__(
        self,
        n: int,
        axis_of: Sequence[int],
        weights: tuple[int, ...],
        at_points: tuple[int, ...],
        entries: int,
    ) -> None: ...
    def evaluate(
        self,
        primes: Batch,
        points: Sequence[tuple[Sequence[int], range]],
        size: int,
        monitor: Monitor,
    ) -> bytes: ...
