from ...runtime.cancellation import Monitor
from ...runtime.job import Batch

def first_knots(
    k: int, last: int, bridges: list[list[int]], primes: Batch, team: int, monitor: Monitor
) -> bytes: ...
