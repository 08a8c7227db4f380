"""The multivariate kernel's sweeps as a job in batches, and the choice of the axes at points."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from math import prod
from typing import Any, NamedTuple, TypeAlias

from .....multimodular.primes import LANES
from .....runtime.budget import current_budget
from .....runtime.cancellation import Monitor
from .....runtime.job import Batch, Kernel
from ...costs import count_states
from ...idle import Idle
from .finish import finish
from .sweep import BoxSweep, count_entries

Point: TypeAlias = tuple[list[int], range]
"""The values of the axes at points, and the orders whose interpolation needs a sweep there."""

SWEEPS_SHARE = 0.8
"""The part of a job's progress that the sweeps get. The rest is for finishing them."""

# The constants below decide which sweeps a job has, and which of them share a batch. So saved
# checkpoints depend on them. `python bench/rates.py axes` shows how good the choice of axes is.
_STATE = 24  # a state takes as long as this many entries, apart from its own entries
_FRESH = 3  # getting the memory for an entry takes as long as this many entries
_CACHED_BITS = 16  # past 2 to this power entries held, each doubling makes a sweep a quarter slower
_MODEST = 1 << 21  # up to this many entries held, the memory of a sweep is of no concern
_MOST_VISITS = 1 << 27  # the states times the axes that `count_entries` visits in half a second
_LEAST_BATCH = 1 << 18  # the fewest entries in the sweeps of a batch: about a millisecond of work
_MOST_BATCHES = 256  # for one set of primes


class SweepsJob(NamedTuple):
    """The moments of orders `first` to n, at every point of a grid.

    `weights` and `axis_of` are as in `OneEndpointJob`, and `lenses` has the number of lenses of
    each axis. The first `at_points` axes are at points. One sweep writes `entries` entries, and
    `layers` has those of its largest even layer and of its largest odd layer, which it holds at one
    time; see `sweep.pyx`.

    A batch is four primes, and then the start and the end of a range of points. For each of its
    `points`, it holds the box of each order of that point.
    """

    first: int
    n: int
    weights: tuple[int, ...]
    axis_of: tuple[int, ...]
    lenses: tuple[int, ...]
    at_points: int
    entries: int
    layers: tuple[int, int]

    def identity(self) -> dict[str, Any]:
        fields = self._asdict() | {"kernel": "rates at points"}
        del fields["lenses"], fields["entries"], fields["layers"]
        return fields | {"weights": list(map(hex, self.weights))}

    def batch_bytes(self) -> None:
        return None  # the points differ in their orders

    def kernel(self, monitor: Monitor) -> Kernel:
        return partial(self._sweep, Idle(partial(BoxSweep, self.n, self.axis_of, self)))

    def extents(self, order: int) -> list[int]:
        """For each axis, the number of exponents in the whole box of this order."""
        return [count * (order - 1) + 1 for count in self.lenses]

    def kept(self, order: int) -> int:
        """The number of entries that one sweep gives for this order."""
        return prod(self.extents(order)[self.at_points :])

    @property
    def longest_axis(self) -> int:
        """The most values that `finish` interpolates along one axis.

        The grid of the sweeps has the extents of order n, and that of the logarithm of order n - 1.
        """
        return max(self.extents(self.n)[: self.at_points] + self.extents(self.n - 1 or 1))

    @property
    def grid_size(self) -> int:
        """The number of points of the grid."""
        return prod(self.extents(self.n)[: self.at_points])

    @property
    def effort(self) -> int:
        """The time of all sweeps, in units of the time of an entry that stays in the cache."""
        doublings = max(sum(self.layers).bit_length() - _CACHED_BITS, 0)
        states = count_states(len(self.axis_of), self.n)
        sweep = _STATE * states + self.entries * (4 + doublings) // 4
        return self.grid_size * sweep + _FRESH * sum(self.layers)

    @property
    def sweeps_per_batch(self) -> int:
        """The number of points in every batch but the last."""
        return max(-(-self.grid_size // _MOST_BATCHES), -(-_LEAST_BATCH // self.entries))

    def batches_at(self, primes: Batch) -> list[Batch]:
        """The batches that hold all points, modulo these four primes."""
        step, total = self.sweeps_per_batch, self.grid_size
        return [(*primes, start, min(start + step, total)) for start in range(0, total, step)]

    def points(self, batch: Batch) -> list[Point]:
        """The points of a batch. The value of axis 0 runs fastest.

        The grid of an order has as many values along an axis as its box has exponents. So the grids
        of the lower orders are corners of the whole grid.
        """
        lenses, points = self.lenses[: self.at_points], []
        for index in range(*batch[LANES:]):
            values, lowest = [], self.first
            for count in lenses:
                index, place = divmod(index, count * (self.n - 1) + 1)
                values.append(place + 1)
                lowest = max(lowest, -(-place // count) + 1)
            points.append((values, range(lowest, self.n + 1)))
        return points

    def finished(
        self,
        cumulant: bool,
        first: int,
        primes: Batch,
        payloads: Sequence[bytes],
        team: int,
        monitor: Monitor,
    ) -> bytes:
        """The batch of a `OneEndpointJob`, from the `payloads` of all `batches_at` its primes."""
        batches = zip(map(self.points, self.batches_at(primes)), payloads, strict=True)
        return finish(self, cumulant, first, primes, batches, team, monitor)

    def kernel_by_primes(self, cumulant: bool, first: int, monitor: Monitor) -> Kernel:
        """The kernel of a `OneEndpointJob`, which makes all sweeps in turn and finishes them."""
        sweep = self.kernel(monitor)

        def kernel(primes: Batch, team: int, monitor: Monitor) -> bytes:
            batches, payloads, budget = self.batches_at(primes), [], current_budget()
            share = SWEEPS_SHARE / len(batches)
            with ExitStack() as drawn:
                for i, batch in enumerate(batches):
                    monitor.begin_stage(i * share, share)
                    payloads.append(sweep(batch, 1, monitor))
                    budget.draw(len(payloads[-1]))
                    drawn.callback(budget.refund, len(payloads[-1]))
                monitor.begin_stage(SWEEPS_SHARE, 1 - SWEEPS_SHARE)
                return self.finished(cumulant, first, primes, payloads, team, monitor)

        return kernel

    def _sweep(self, idle: Idle[BoxSweep], batch: Batch, team: int, monitor: Monitor) -> bytes:
        sizes = {order: self.kept(order) for order in range(self.first, self.n + 1)}
        points = self.points(batch)
        size = sum(sizes[order] for _, orders in points for order in orders)
        with idle.borrowed() as sweep:
            return sweep.evaluate(batch[:LANES], points, size, monitor)


def all_at_points(
    first: int, n: int, weights: tuple[int, ...], axis_of: tuple[int, ...]
) -> SweepsJob:
    """The job with every axis at points, which takes the least memory."""
    d, lenses = len(axis_of), tuple(map(axis_of.count, range(max(axis_of) + 1)))
    layers = count_states(d, n - 1), count_states(d - 1, n - 1)
    return SweepsJob(first, n, weights, axis_of, lenses, len(lenses), count_states(d, n), layers)


def best_choice(smallest: SweepsJob) -> SweepsJob:
    """The best of the `choices`: that of the least `effort`, with a regard for memory.

    Past `_MODEST` entries held, a job must halve the effort to be worth four times the memory.
    """
    return min(choices(smallest), key=lambda job: job.effort**2 * max(sum(job.layers), _MODEST))


def choices(smallest: SweepsJob) -> Iterator[SweepsJob]:
    """The job of `all_at_points`, and the same with fewer axes at points if it can be counted."""
    yield smallest
    states = smallest.entries
    if states * smallest.at_points > _MOST_VISITS or states * smallest.grid_size >= 2**64:
        return
    for at_points, (entries, layers) in enumerate(count_entries(smallest.n, smallest.axis_of)):
        yield smallest._replace(at_points=at_points, entries=entries, layers=layers)
        if sum(layers) < 1 << _CACHED_BITS:  # more points would save next to nothing
            break
