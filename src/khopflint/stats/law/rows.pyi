from typing import Any

from numpy.typing import NDArray

def add_rows(
    total: NDArray[Any],
    targets: NDArray[Any],
    factors: NDArray[Any],
    values: NDArray[Any],
    offsets: NDArray[Any],
    lengths: NDArray[Any],
) -> None: ...
def sum_rows(
    total: NDArray[Any],
    errors: NDArray[Any],
    targets: NDArray[Any],
    values: NDArray[Any],
    offsets: NDArray[Any],
    lengths: NDArray[Any],
) -> None: ...
def trim_rows(
    values: NDArray[Any],
    offsets: NDArray[Any],
    lengths: NDArray[Any],
    starts: NDArray[Any],
    threshold: float,
) -> float: ...
