"""What a batch holds for one endpoint and constant rates. Three kernels can fill it."""

from functools import partial
from math import prod
from typing import Any, Literal, NamedTuple, TypeAlias

from ....multimodular.primes import VECTOR
from ....runtime.cancellation import Monitor
from ....runtime.job import Kernel
from ..tiles import Tiling
from .multivariate.job import SweepsJob, all_at_points, best_choice
from .three_hops import three_hops
from .univariate import univariate

KernelName: TypeAlias = Literal["three hops", "univariate", "multivariate"]


class OneEndpointJob(NamedTuple):
    """The moments or cumulants of orders `first` to n.

    The rate of lens j is the integer `weights[j]` times the variable of axis `axis_of[j]`. For each
    order in turn, a batch holds a *box*: a dense array of the coefficients in those variables at
    τ = 1. A coefficient of total degree m is multiplied by m!, which makes it an integer.

    `algorithm` names the kernel. The three-hop kernel takes two lenses, and primes that do not
    divide the sum of the weights. The univariate kernel takes one axis, and the multivariate kernel
    several. They give the same batches, so the name is no part of the job's identity.
    """

    cumulant: bool
    first: int
    n: int
    weights: tuple[int, ...]
    axis_of: tuple[int, ...]
    algorithm: KernelName

    def identity(self) -> dict[str, Any]:
        fields = self._asdict() | {"kernel": "single", "weights": list(map(hex, self.weights))}
        del fields["algorithm"]
        return fields

    def batch_bytes(self) -> int:
        return VECTOR * sum(map(self.size, range(self.first, self.n + 1)))

    def kernel(self, monitor: Monitor) -> Kernel:
        orders = self.cumulant, self.first, self.n
        match self.algorithm:
            case "three hops":
                rates = any(self.axis_of), self.weights
                return lambda primes, _, monitor: three_hops(*orders, *rates, primes, monitor)
            case "univariate":
                states = Tiling(len(self.weights), self.n, monitor)
                return partial(univariate, self.cumulant, self.first, states, self.weights)
            case "multivariate":
                sweeps = best_choice(self.smallest_sweeps())
                return sweeps.kernel_by_primes(self.cumulant, self.first, monitor)

    def smallest_sweeps(self) -> SweepsJob:
        """The multivariate kernel's sweeps for the moments that are needed, all axes at points."""
        return all_at_points(1 if self.cumulant else self.first, self.n, self.weights, self.axis_of)

    @property
    def slope(self) -> int:
        """What one more path adds to the degree: the number of lenses, less 1 for a cumulant."""
        return len(self.weights) - self.cumulant

    def degree(self, order: int) -> int:
        """The total degree in the rates of the moment or cumulant of this order."""
        return self.slope * order + self.cumulant

    def ranges(self, order: int) -> list[range]:
        """The exponents in the box of this order, along each axis; axis 0 runs fastest."""
        if not any(self.axis_of):
            return [range(len(self.weights), self.degree(order) + 1)]
        lenses = map(self.axis_of.count, range(max(self.axis_of) + 1))
        return [range(count, count * order + 1) for count in lenses]

    def boxes(self) -> list[list[range]]:
        """The `ranges` of each order that a batch holds."""
        return list(map(self.ranges, range(self.first, self.n + 1)))

    def size(self, order: int) -> int:
        """How many integers a batch holds for this order."""
        return prod(map(len, self.ranges(order)))
