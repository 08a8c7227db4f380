"""What the planner needs to know of a job that runs in batches modulo primes.

Each kind of batch has a driver of its own, which chooses the batches, runs them, and leads from
their results to integers: `PrimeDriver` in prime_driver.py, and `GridDriver` in grid.py. The
multivariate kernel has a third, `SweepsDriver`.
"""

from os import PathLike
from typing import Protocol

from ..runtime.cost import Cost
from ..runtime.job import Batch, Job
from .primes import MAX_PRIMES


class Driver(Protocol):
    """A job together with the batches that determine its integers."""

    @property
    def job(self) -> Job:
        """The description from which any batch can be computed."""

    @property
    def primes(self) -> int:
        """The number of primes that determine the integers."""

    @property
    def batches(self) -> int:
        """The number of batches that the job needs."""

    def saved(self, folder: str | PathLike[str]) -> list[Batch]:
        """The batches in this checkpoint folder that the job would use, and not compute again."""


def whole_cost(driver: Driver, batch: Cost, tables: int = 0) -> Cost:
    """The cost of the driver's job. In `batch`, the `work` and the `residues` are for one batch.

    `tables` is the bytes that the driver itself takes while it rebuilds the integers.
    """
    primes, batches, refusal = driver.primes, driver.batches, batch.refusal
    if primes > MAX_PRIMES:
        refusal = (
            f"a job is limited to {MAX_PRIMES:,} primes, and this needs {primes:,};"
            " ask for a lower order or degree"
        )
    return batch._replace(
        work=batches * batch.work,
        assembly=batch.assembly + tables,
        residues=batches * batch.residues,
        primes=primes,
        batches=batches,
        refusal=refusal,
    )
