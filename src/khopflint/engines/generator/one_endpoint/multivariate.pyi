from collections.abc import Sequence

from ....runtime.cancellation import Monitor
from ....runtime.job import Batch

def count_entries(n: int, axis_of: Sequence[int]) -> int: ...
def multivariate(
    cumulant: bool,
    first: int,
    n: int,
    axis_of: Sequence[int],
    weights: Sequence[int],
    primes: Batch,
    team: int,
    monitor: Monitor,
) -> bytes: ...
