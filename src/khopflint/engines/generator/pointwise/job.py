"""What a batch of the pointwise kernel holds."""

from functools import partial
from typing import Any, NamedTuple

from ....runtime.cancellation import Monitor
from ....runtime.job import Batch, Kernel
from ..idle import Idle
from .blocks import Blocks
from .sweep import Sweep


class PointwiseJob(NamedTuple):
    """The job for d lenses and order n. A batch is one sweep, for up to `lanes` evaluations.

    An evaluation is at a pair of a prime and a point. For each pair, the batch holds the values of
    the moments of orders 1 to n, which determine every moment and cumulant up to order n.
    `weights` has the integer rate of each lens, or is empty if all lenses have the rate 1.
    """

    d: int
    n: int
    lanes: int
    weights: tuple[int, ...] = ()

    def identity(self) -> dict[str, Any]:
        fields = {"kernel": "pointwise", "k": self.d + 1, "n": self.n}
        return fields | {"weights": list(map(hex, self.weights))} if self.weights else fields

    def batch_bytes(self) -> None:
        return None  # the last batch may be shorter

    def kernel(self, monitor: Monitor) -> Kernel:
        blocks = Blocks(self.d, self.n, self.lanes, bool(self.weights))
        return partial(_sweep, Idle(partial(Sweep, blocks, self.weights)))


def _sweep(idle: Idle[Sweep], batch: Batch, team: int, monitor: Monitor) -> bytes:
    with idle.borrowed() as sweep:
        return sweep.evaluate(batch[0::2], batch[1::2], monitor)
