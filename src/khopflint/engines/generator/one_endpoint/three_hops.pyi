from collections.abc import Sequence

from ....runtime.cancellation import Monitor
from ....runtime.job import Batch

def three_hops(
    cumulant: bool,
    first: int,
    n: int,
    named: bool,
    weights: Sequence[int],
    primes: Batch,
    monitor: Monitor,
) -> bytes: ...
