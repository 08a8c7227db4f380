from collections.abc import Sequence

from .question import Rate
from .terms import Group

class Census:
    def __init__(self, rates: Sequence[Rate]) -> None: ...
    def terms(self, groups: Sequence[Group], probes: int, most: int) -> float: ...
