from collections.abc import Sequence

from ....runtime.cancellation import Monitor
from ....runtime.job import Batch

class Tables:
    def __init__(
        self, d: int, factors: Sequence[tuple[int, int]], cumulant: bool, monitor: Monitor
    ) -> None: ...

def endpoints(
    tables: Tables,
    gaps: Sequence[int],
    weights: Sequence[int],
    scale: tuple[int, int] | None,
    count: int,
    primes: Batch,
    team: int,
    monitor: Monitor,
) -> bytes: ...
