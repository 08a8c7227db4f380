from collections.abc import Sequence

class Shape:
    def __init__(self, axis_of: Sequence[int], n: int) -> None: ...
