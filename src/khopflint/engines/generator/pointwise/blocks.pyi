MAX_ORDER: int
NARROW: int
WIDE: int

def block_size(n: int, width: int) -> int: ...
def table_bytes(d: int, n: int) -> int: ...

class Blocks:
    d: int
    n: int
    lanes: int
    weighted: bool
    def __init__(self, d: int, n: int, lanes: int, weighted: bool = False) -> None: ...
