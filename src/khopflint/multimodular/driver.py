"""From a job to its integers: choose the primes, run the batches, and keep their residues."""

from collections.abc import Iterator
from os import PathLike
from typing import NamedTuple

from ..runtime.batches import run_batches
from ..runtime.checkpoint import Checkpoint
from ..runtime.cost import Cost
from ..runtime.job import Batch, Execution, Job
from .crt import Residues
from .grid import Grid
from .primes import LANES, MAX_PRIMES, batches_needed, choose_batches, primes_needed


class Driver(NamedTuple):
    """Runs a job modulo enough primes. Its integers are proven to lie in a range of 2^bits values.

    A batch is four primes, and gives all the integers modulo them. Primes that divide `coprime_to`
    are skipped, so the kernel may divide by that number. With a `grid`, a batch is instead a few of
    the grid's pairs of a prime and a point, and the grid rebuilds the integers from the results of
    `compute`.
    """

    job: Job
    bits: int
    coprime_to: int = 1
    grid: Grid | None = None

    @property
    def primes(self) -> int:
        """The number of primes that determine the integers."""
        return len(self.grid.points) if self.grid else primes_needed(self.bits)

    @property
    def batches(self) -> int:
        """The number of batches that the job needs."""
        return self.grid.batches if self.grid else batches_needed(self.primes)

    def cost(self, batch: Cost) -> Cost:
        """The whole job's cost. In `batch`, the `work` and the `residues` are for one batch."""
        primes, batches = self.primes, self.batches
        # The CRT holds an integer for each prime, and each has 52 bits (under 7 bytes) per prime.
        basis = 0 if self.grid else 7 * primes**2
        refusal = batch.refusal
        if primes > MAX_PRIMES:
            refusal = (
                f"a job is limited to {MAX_PRIMES:,} primes, and this needs {primes:,};"
                " ask for a lower order or degree"
            )
        return batch._replace(
            work=batches * batch.work,
            assembly=batch.assembly + basis,
            residues=batches * batch.residues,
            primes=primes,
            batches=batches,
            refusal=refusal,
        )

    def saved(self, folder: str | PathLike[str]) -> Iterator[Batch]:
        """The batches of this job that the checkpoint folder holds, as a lazy iterator.

        Without a grid any primes will do, and a job that was begun under a looser bound may have
        saved later batches than it needs now. So about twice as many as it needs are looked for.
        """
        store = Checkpoint(folder, self.job.identity())
        return filter(store.holds, self._first(min(2 * self.batches + 2, MAX_PRIMES // LANES)))

    def compute(self, how: Execution) -> tuple[list[Batch], list[bytes]]:
        """Run the job, and return its batches and their results. Saved batches are preferred."""
        batches = self._first(self.batches)
        if (folder := how.runtime.checkpoint) is not None and not self.grid:
            batches = list(dict.fromkeys([*self.saved(folder), *batches]))[: self.batches]
        return batches, run_batches(self.job, batches, how)

    def run(self, how: Execution) -> Residues:
        """Run a job that has no grid, and return the residues of all its integers."""
        return Residues(*self.compute(how))

    def _first(self, count: int) -> list[Batch]:
        """The first `count` batches of four primes; with a grid, all its batches instead."""
        return self.grid.choose_batches() if self.grid else choose_batches(count, self.coprime_to)
