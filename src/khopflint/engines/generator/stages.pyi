from collections.abc import Sequence

from ...runtime.threads import Meter

class Stages:
    def __init__(
        self, d: int, factors: Sequence[tuple[int, int]], cumulant: bool, meter: Meter
    ) -> None: ...

class Walk: ...

def joint(
    tree: Stages,
    gaps: Sequence[int],
    weights: Sequence[int],
    scale: tuple[int, int] | None,
    count: int,
    primes: tuple[int, ...],
    crew: int,
    meter: Meter,
) -> bytes: ...
