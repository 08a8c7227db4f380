from collections.abc import Sequence

from ...runtime.threads import Meter
from .states import States

def series(
    states: States,
    weights: Sequence[int],
    cumulant: bool,
    first: int,
    primes: tuple[int, ...],
    crew: int,
    meter: Meter,
) -> bytes: ...
