import numpy as np
from numpy.typing import NDArray

from ..runtime.threads import Meter

class Graphs:
    def __init__(
        self,
        k: int,
        length: float,
        rate: float,
        shape: NDArray[np.float64],
        stepped: bool,
        meter: Meter,
    ) -> None: ...
    def seed(self, generator: np.random.Generator) -> None: ...
    def count_large(self, ends: NDArray[np.float64]) -> list[int]: ...
    def positions(self) -> NDArray[np.float64]: ...
    def fill(self, ends: NDArray[np.float64], counts: NDArray[np.int64], row: int) -> int: ...
