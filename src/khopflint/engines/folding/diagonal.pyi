from ...runtime.cancellation import Monitor
from ...runtime.job import Batch

def diagonal(
    k: int, bridges: list[list[int]], primes: Batch, team: int, monitor: Monitor
) -> bytes: ...
