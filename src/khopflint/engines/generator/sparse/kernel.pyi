from collections.abc import Iterable

from ....multimodular.crt import Integers
from ....runtime.cancellation import Monitor
from ....runtime.job import Batch
from ...assembly import Assembly
from .job import SparseJob

def sparse(job: SparseJob, primes: Batch, team: int, monitor: Monitor) -> bytes: ...
def add_terms(
    total: Assembly, chunks: Iterable[Integers], payload: bytes, at: int, words: int, width: int
) -> None: ...
