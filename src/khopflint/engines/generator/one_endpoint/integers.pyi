from collections.abc import Iterable, Sequence

from ....multimodular.crt import Integers, Residues
from ...assembly import Assembly

def put_in_term_order(residues: Residues, boxes: Sequence[Sequence[range]]) -> None: ...
def divide_by_factorials(
    residues: Residues, boxes: Sequence[Sequence[range]], fewest: Sequence[int]
) -> None: ...
def from_sets(
    residues: Residues, sizes: Sequence[int], set_bits: Sequence[int], bits: Sequence[int]
) -> list[Integers]: ...
def add_box(
    total: Assembly, ranges: Sequence[range], chunks: Iterable[Integers], factors: list[int]
) -> None: ...
