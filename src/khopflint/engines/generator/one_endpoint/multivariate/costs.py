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
from .job import SweepsJob, best_choice

Batching: TypeAlias = Literal["best", "least memory", "whole"]
"""How the work is cut into batches.

- "best": the axes at points are the `best_choice`, and a batch is a few sweeps. If no axis is at
  points, the job is small, and its batches are whole.
- "least memory": every axis is at points.
- "whole": a batch makes all sweeps for four primes and finishes them, so it holds the coefficients.
"""

_POINT_BYTES = 400  # a point of a batch, as Python objects


def driven(
    smallest: SweepsJob,
    batching: Batching,
    whole: PrimeDriver,
    cumulant: bool,
    first: int,
    results: int,
) -> tuple[PrimeDriver | SweepsDriver, Cost]:
    """The driver for the moments or cumulants of the orders from `first` on, and its cost.

    `smallest` is the job of `all_at_points`, and `whole` is the driver for whole batches. Building
    the answers takes `results` bytes.
    """
    job = smallest if batching == "least memory" else best_choice(smallest)
    d, n = len(job.axis_of), job.n
    states, sizes = count_states(d, n), _sizes(job)
    swept, held = VECTOR * sum(sizes[job.first :]), VECTOR * sum(sizes[first:])
    work = job.effort * n * BOX_TERM // 1000 + _finishing_work(job, cumulant, first, sizes)
    factors = (d + 1) * (n + 1) * (n + 2) // 2
    arrays = VECTOR * job.entries, 8 * states, 8 * (d + 1) * (n + 2), VECTOR * factors, 8 * factors
    sweep = sum(map(footprint, arrays)) + 200 * (d + n)
    finishing = _finishing_bytes(job, cumulant, first, sizes)
    cost = Cost(work, results, states, team=0, refusal=too_many_states(states))
    points = _POINT_BYTES * min(job.sweeps_per_batch, job.sweeps)
    if batching == "whole" or not job.at_points:
        workspace = sweep + points + swept + finishing + held
        return whole, whole.cost(cost._replace(residues=held, workspace=workspace))
    driver = SweepsDriver(job, whole.primes, cumulant, first)
    count = driver.batches // whole.batches
    # No batch holds more than the boxes of all orders at each of its points.
    payload = min(swept, job.sweeps_per_batch * sum(map(job.kept, _orders(job))) * VECTOR)
    cost = cost._replace(
        work=work // count,
        residues=(swept + held) // count + 1,
        workspace=sweep + payload + points,
        assembly=max(results, finishing + points),
    )
    return driver, whole_cost(driver, cost, whole.tables)


def _orders(job: SweepsJob) -> range:
    """The orders whose sizes count. Of a job far too large to run, only the top one does."""
    return range(job.first if job.entries * job.sweeps < 2**64 else job.n, job.n + 1)


def _sizes(job: SweepsJob) -> list[int]:
    """The number of entries in the box of each order from 0 to n, or 0 if it does not count."""
    orders = _orders(job)
    return [0] * orders.start + [prod(job.extents(j)) for j in orders]


def _finishing_work(job: SweepsJob, cumulant: bool, first: int, sizes: list[int]) -> int:
    """The work of `finish`.

    Along an axis, an entry takes as many products as the axis is long. A point of the logarithm's
    grid takes about n^2 products, to evaluate the moments and to take the logarithm.
    """
    extents = job.extents(job.n)
    products = sum(sizes) * sum(extents[axis] for axis in job.at_points)
    if cumulant:
        products += sum(sizes[first - 1 : -1]) * sum(extents)
        products += sizes[-2] * job.n * (job.n + sum(extents)) // 2
    return products * PRODUCT // 1000


def _finishing_bytes(job: SweepsJob, cumulant: bool, first: int, sizes: list[int]) -> int:
    """The bytes of the arrays of `finish`, without its result."""
    extents, below = job.extents(job.n), job.extents(job.n - 1 or 1)
    longest = max([*below, *(extents[axis] for axis in job.at_points)])
    arrays = [sum(sizes), longest**2, 6 * len(job.axis_of) * job.n + 64 * longest]
    if cumulant:
        # Each value of the last axis may have a thread. It holds the boxes of the lower orders
        # without that axis, and smaller boxes that together are no larger.
        slices = (size // (job.lenses[-1] * j + 1) for j, size in enumerate(sizes[1:-1]))
        scratch = below[-1] * (2 * sum(slices) + 3 * job.n + len(below))
        arrays += [sum(sizes[first - 1 : -1]), scratch, *(x * x for x in below)]
    return sum(footprint(VECTOR * size) for size in arrays)
