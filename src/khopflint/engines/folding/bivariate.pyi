from ...runtime.cancellation import Monitor
from ...runtime.job import Batch
from .monomials import Fold

def bivariate(
    fold: Fold, cumulant: bool, first: int, primes: Batch, team: int, monitor: Monitor
) -> bytes: ...
