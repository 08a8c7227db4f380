from collections.abc import Iterator

from ...runtime.threads import Meter
from .symbolic_job import SymbolicJob

def polynomials(job: SymbolicJob, primes: tuple[int, ...], crew: int, meter: Meter) -> bytes: ...
def exponents(
    payload: bytes, first: int, stop: int, words: int, width: int, variables: int
) -> Iterator[tuple[int, ...]]: ...
