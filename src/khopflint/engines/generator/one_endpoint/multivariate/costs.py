"""The ways to cut the multivariate kernel's work into batches, and what each costs."""

from math import prod
from typing import Literal, TypeAlias

from .....multimodular.driver import whole_cost
from .....multimodular.prime_driver import PrimeDriver
from .....multimodular.primes import VECTOR
from .....multimodular.speeds import BOX_TERM, PRODUCT
from .....runtime.budget import footprint
from .....runtime.cost import Cost
from ...costs import count_states, too_many_states
from .driver import SweepsDriver
from .interpolation import MOST_THREADS
from .job import SweepsJob, best_choice

Batching: TypeAlias = Literal["best", "least memory", "by primes"]
"""How the work is cut into batches.

- "best": the axes at points are the `best_choice`, and a batch is a few sweeps. If no axis is at
  points, there is only one sweep, and the batches are by primes.
- "least memory": every axis is at points.
- "by primes": a batch makes all sweeps for four primes and finishes them, so it holds coefficients.
"""

_POINT_BYTES = 400  # a point of a batch, as Python objects
_SMALL_ARRAYS = 200  # the small arrays of a sweep, for each lens and for each order


def driven(
    smallest: SweepsJob,
    batching: Batching,
    by_primes: PrimeDriver,
    cumulant: bool,
    first: int,
    results: int,
) -> tuple[PrimeDriver | SweepsDriver, Cost]:
    """The driver for the moments or cumulants of the orders from `first` on, and its cost.

    `smallest` is the job of `all_at_points`, and `by_primes` is the driver for batches by primes.
    Building the answers takes `results` bytes.
    """
    job = smallest if batching == "least memory" else best_choice(smallest)
    states, sizes = count_states(len(job.axis_of), job.n), _sizes(job)
    swept, held = VECTOR * sum(sizes[job.first :]), VECTOR * sum(sizes[first:])
    work = job.effort * job.n * BOX_TERM // 1000 + _finishing_work(job, cumulant, first, sizes)
    sweep, finishing = _sweep_bytes(job, states), _finishing_bytes(job, cumulant, first, sizes)
    cost = Cost(work, results, states, team=0, refusal=too_many_states(states))
    points = _POINT_BYTES * min(job.sweeps_per_batch, job.grid_size)
    if batching == "by primes" or not job.at_points:
        workspace = sweep + points + swept + finishing + held
        return by_primes, by_primes.cost(cost._replace(residues=held, workspace=workspace))
    driver = SweepsDriver(job, by_primes.primes, cumulant, first)
    count = driver.batches // by_primes.batches
    # No batch holds more than the boxes of all orders at each of its points.
    payload = min(swept, job.sweeps_per_batch * sum(map(job.kept, _orders(job))) * VECTOR)
    cost = cost._replace(
        work=work // count,
        residues=(swept + held) // count + 1,
        workspace=sweep + payload + points,
        assembly=max(results, finishing + points),
    )
    return driver, whole_cost(driver, cost, by_primes.tables)


def _orders(job: SweepsJob) -> range:
    """The orders to size: those whose moments the job needs.

    Sizing them all would delay the refusal of a hopeless job, for which the top order is enough.
    """
    return range(job.first if job.entries * job.grid_size < 2**64 else job.n, job.n + 1)


def _sizes(job: SweepsJob) -> list[int]:
    """For each order up to n, the entries in its box if it is among the `_orders`, or else 0."""
    orders = _orders(job)
    return [0] * orders.start + [prod(job.extents(j)) for j in orders]


def _sweep_bytes(job: SweepsJob, states: int) -> int:
    """The bytes of a `BoxSweep`: its boxes, their starts, its table of ranks, and its factors."""
    d, n = len(job.axis_of), job.n
    ranks, factors = (d + 1) * (n + 2), (d + 1) * (n + 1) * (n + 2) // 2
    arrays = VECTOR * sum(job.layers), 8 * states, 8 * ranks, VECTOR * factors, 8 * factors
    return sum(map(footprint, arrays)) + _SMALL_ARRAYS * (d + n)


def _finishing_work(job: SweepsJob, cumulant: bool, first: int, sizes: list[int]) -> int:
    """The work of `finish`.

    Along an axis, an entry takes as many products as the axis is long. A point of the logarithm's
    grid takes about n^2 products, to evaluate the moments and to take the logarithm.
    """
    extents = job.extents(job.n)
    products = sum(sizes) * sum(extents[: job.at_points])
    if cumulant:
        products += sum(sizes[first - 1 : -1]) * sum(extents)
        products += sizes[-2] * job.n * (job.n + sum(extents)) // 2
    return products * PRODUCT // 1000


def _finishing_bytes(job: SweepsJob, cumulant: bool, first: int, sizes: list[int]) -> int:
    """The bytes of the arrays of `finish`, without its result."""
    longest, below = job.longest_axis, job.extents(job.n - 1 or 1)
    # The boxes, the interpolation's matrix and its scratch, and the tables of the `Field`.
    arrays = [
        sum(sizes),
        longest**2,
        (MOST_THREADS + 2) * (longest + 2),
        6 * len(job.axis_of) * job.n,
    ]
    if cumulant:
        # Each value of the last axis may have a thread. It holds the boxes of the lower orders
        # without that axis, and smaller boxes that together are no larger. It also has a few
        # vectors for each order and for each axis.
        slices = (size // (job.lenses[-1] * j + 1) for j, size in enumerate(sizes[1:-1]))
        scratch = below[-1] * (2 * sum(slices) + 3 * job.n + len(below))
        arrays += [sum(sizes[first - 1 : -1]), scratch, *(x * x for x in below)]
    return sum(footprint(VECTOR * size) for size in arrays)
