"""The multivariate kernel's sweeps as a job in batches, and the choice of the axes at points."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import prod
from typing import Any, NamedTuple, TypeAlias

from .....multimodular.primes import LANES
from .....runtime.cancellation import Monitor
from .....runtime.job import Batch, Kernel
from ...costs import count_states
from .finish import finish
from .sweep import Sweep, count_entries

Point: TypeAlias = tuple[list[int], range]
"""The values of the axes at points, and the orders whose interpolation needs a sweep there."""

# The constants below decide which sweeps a job has, and which of them share a batch. So saved
# checkpoints depend on them. `python bench/rates.py axes` shows how good the choice of axes is.
_STATE = 24  # a state takes as long as this many entries, apart from its own entries
_FRESH = 3  # getting the memory for an entry takes as long as this many entries
_CACHED_BITS = 16  # past 2 to this power entries, each doubling makes a sweep a quarter slower
_MODEST = 1 << 21  # the entries of a sweep whose memory is of no concern
_MOST_VISITS = 1 << 27  # the states times the axes that `count_entries` visits in half a second
_LEAST_BATCH = 1 << 18  # the fewest entries in the sweeps of a batch: about a millisecond of work
_MOST_BATCHES = 256  # for one set of primes


class SweepsJob(NamedTuple):
    """The moments of orders `first` to n, at every point of a grid.

    `weights` and `axis_of` are as in `OneEndpointJob`, and `lenses` has the number of lenses of
    each axis. The axes in `at_points` are at points, and the boxes of one sweep have `entries`
    entries. A batch is four primes, and then the start and the end of a range of points. For each
    of its `points`, it holds the box of each order of that point.
    """

    first: int
    n: int
    weights: tuple[int, ...]
    axis_of: tuple[int, ...]
    lenses: tuple[int, ...]
    at_points: tuple[int, ...]
    entries: int

    def identity(self) -> dict[str, Any]:
        fields = self._asdict() | {"kernel": "rates at points"}
        del fields["lenses"], fields["entries"]
        return fields | {"weights": list(map(hex, self.weights))}

    def batch_bytes(self) -> None:
        return None  # the points differ in their orders

    def kernel(self, monitor: Monitor) -> Kernel:
        return partial(self._sweep, [])

    def extents(self, order: int) -> list[int]:
        """For each axis, the number of exponents in the whole box of this order."""
        return [count * (order - 1) + 1 for count in self.lenses]

    def kept(self, order: int) -> int:
        """The number of entries that one sweep gives for this order."""
        return prod(x for axis, x in enumerate(self.extents(order)) if axis not in self.at_points)

    @property
    def sweeps(self) -> int:
        """The number of points of the grid."""
        return prod([self.lenses[axis] * (self.n - 1) + 1 for axis in self.at_points])

    @property
    def effort(self) -> int:
        """The time of all sweeps, in units of the time of an entry that stays in the cache."""
        doublings = max(self.entries.bit_length() - _CACHED_BITS, 0)
        states = count_states(len(self.axis_of), self.n)
        sweep = _STATE * states + self.entries * (4 + doublings) // 4
        return self.sweeps * sweep + _FRESH * self.entries

    @property
    def sweeps_per_batch(self) -> int:
        """The number of points in every batch but the last."""
        return max(-(-self.sweeps // _MOST_BATCHES), -(-_LEAST_BATCH // self.entries))

    def batches_at(self, primes: Batch) -> list[Batch]:
        """The batches that hold all points, modulo these four primes."""
        step, total = self.sweeps_per_batch, self.sweeps
        return [(*primes, start, min(start + step, total)) for start in range(0, total, step)]

    def points(self, batch: Batch) -> list[Point]:
        """The points of a batch. The value of the first axis in `at_points` runs fastest.

        The grid of an order has as many values along an axis as its box has exponents. So the grids
        of the lower orders are corners of the whole grid.
        """
        lenses, points = list(map(self.lenses.__getitem__, self.at_points)), []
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

    def whole_kernel(self, cumulant: bool, first: int, monitor: Monitor) -> Kernel:
        """The kernel of a `OneEndpointJob`, which makes all sweeps in turn and finishes them."""
        sweep = self.kernel(monitor)

        def kernel(primes: Batch, team: int, monitor: Monitor) -> bytes:
            payloads = [sweep(batch, 1, monitor) for batch in self.batches_at(primes)]
            return self.finished(cumulant, first, primes, payloads, team, monitor)

        return kernel

    def _sweep(self, idle: list[Sweep], batch: Batch, team: int, monitor: Monitor) -> bytes:
        """Compute one batch, in the memory of an `idle` sweep if there is one."""
        sizes = {order: self.kept(order) for order in range(self.first, self.n + 1)}
        points = self.points(batch)
        size = sum(sizes[order] for _, orders in points for order in orders)
        try:
            sweep = idle.pop()
        except IndexError:
            sweep = Sweep(self.n, self.axis_of, self.weights, self.at_points, self.entries)
        try:
            return sweep.evaluate(batch[:LANES], points, size, monitor)
        finally:
            idle.append(sweep)


def all_at_points(
    first: int, n: int, weights: tuple[int, ...], axis_of: tuple[int, ...]
) -> SweepsJob:
    """The job with every axis at points, which takes the least memory."""
    axes = tuple(range(max(axis_of) + 1))
    lenses, states = tuple(map(axis_of.count, axes)), count_states(len(axis_of), n)
    return SweepsJob(first, n, weights, axis_of, lenses, axes, states)


def best_choice(smallest: SweepsJob) -> SweepsJob:
    """The best of the `choices`: that of the least `effort`, with a regard for memory.

    Past `_MODEST` entries, a job must halve the effort to be worth four times the memory.
    """
    return min(choices(smallest), key=lambda job: job.effort**2 * max(job.entries, _MODEST))


def choices(smallest: SweepsJob) -> Iterator[SweepsJob]:
    """The jobs with the same moments as that of `all_at_points`, and with other axes at points.

    Points waste least on the early lenses, whose tails are nearly n in the largest boxes. They save
    the most memory on the axes with many lenses. So the axes are sorted in both of these ways, and
    any number of the first axes may be at points. A job too large to count has no other choice.
    """
    yield smallest
    axes, axis_of, states = smallest.at_points, smallest.axis_of, smallest.entries
    if states * len(axes) > _MOST_VISITS or states * smallest.sweeps >= 2**64:
        return
    for order in dict.fromkeys([axes, tuple(sorted(axes, key=lambda x: -smallest.lenses[x]))]):
        counts = count_entries(smallest.n, list(map(order.index, axis_of)))
        for g, entries in enumerate(counts):
            yield smallest._replace(at_points=tuple(sorted(order[:g])), entries=entries)
            if entries < 1 << _CACHED_BITS:  # more points would save next to nothing
                break
