from collections.abc import Iterable, Sequence

from .....runtime.cancellation import Monitor
from .....runtime.job import Batch
from .job import Point, SweepsJob

def finish(
    job: SweepsJob,
    cumulant: bool,
    first: int,
    primes: Batch,
    batches: Iterable[tuple[Sequence[Point], bytes]],
    team: int,
    monitor: Monitor,
) -> bytes: ...
