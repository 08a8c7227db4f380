from collections.abc import Sequence

from ....runtime.cancellation import Monitor
from ....runtime.job import Batch
from ..tiles import Tiling

def univariate(
    cumulant: bool,
    first: int,
    states: Tiling,
    weights: Sequence[int],
    primes: Batch,
    team: int,
    monitor: Monitor,
) -> bytes: ...
