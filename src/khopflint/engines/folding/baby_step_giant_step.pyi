from ...runtime.cancellation import Monitor
from ...runtime.job import Batch

def baby_step_giant_step(
    k: int, bridges: list[list[int]], primes: Batch, team: int, monitor: Monitor
) -> bytes: ...
