from collections.abc import Iterable, Sequence

from flint import fmpq_mpoly, fmpz

from ..algebra.scalars import Scalar

CHUNK_BYTES: int

def term_bytes(variables: int, bits: int) -> int: ...

class Assembly:
    def __init__(self, values: Sequence[Scalar], names: Sequence[str], degree: int) -> None: ...
    def extend(self, terms: Iterable[tuple[Sequence[int], int | fmpz]]) -> None: ...
    def finish(self, denominator: int | fmpz = 1) -> fmpq_mpoly: ...
