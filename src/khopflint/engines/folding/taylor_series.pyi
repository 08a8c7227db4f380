from collections.abc import Sequence

from ...runtime.cancellation import Monitor
from ...runtime.job import Batch
from .monomials import Fold

def taylor_series(
    fold: Fold,
    before: Sequence[Sequence[int]],
    after: Sequence[Sequence[int]],
    terms: int,
    denominator: int,
    scale: int,
    primes: Batch,
    team: int,
    monitor: Monitor,
) -> bytes: ...
