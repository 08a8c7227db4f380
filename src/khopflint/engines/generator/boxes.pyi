from collections.abc import Sequence

from ...runtime.threads import Meter

def measure(n: int, axis_of: Sequence[int]) -> tuple[int, int]: ...
def boxes(
    n: int,
    axis_of: Sequence[int],
    weights: Sequence[int],
    cumulant: bool,
    first: int,
    primes: tuple[int, ...],
    crew: int,
    meter: Meter,
) -> bytes: ...
