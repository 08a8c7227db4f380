"""The driver for a job whose batch is four primes, and gives all its integers modulo them."""

from os import PathLike
from typing import NamedTuple

from ..runtime.batches import run_batches
from ..runtime.checkpoint import Checkpoint
from ..runtime.cost import Cost
from ..runtime.job import Batch, Execution, Job
from .crt import Residues
from .driver import whole_cost
from .primes import LANES, MAX_PRIMES, batches_needed, choose_batches, primes_needed


class PrimeDriver(NamedTuple):
    """Runs a job modulo enough primes. Its integers are proven to lie in a range of 2^bits values.

    Primes that divide `coprime_to` are skipped, so the kernel may divide by that number.
    """

    job: Job
    bits: int
    coprime_to: int = 1

    @property
    def primes(self) -> int:
        """The number of primes that determine the integers."""
        return primes_needed(self.bits)

    @property
    def batches(self) -> int:
        """The number of batches that the job needs."""
        return batches_needed(self.primes)

    @property
    def tables(self) -> int:
        """The bytes of the CRT: an integer for each prime, with under 7 bytes for each prime."""
        return 7 * self.primes**2

    def cost(self, batch: Cost) -> Cost:
        """The `whole_cost` of the job, with the memory for its Chinese remaindering."""
        return whole_cost(self, batch, self.tables)

    def saved(self, folder: str | PathLike[str]) -> list[Batch]:
        """The batches in this checkpoint folder that the job would use.

        Any primes will do, and a job that was begun under a looser bound may have saved later
        batches than it needs now. So about twice as many as it needs are looked for.
        """
        store = Checkpoint(folder, self.job.identity())
        sought = choose_batches(min(2 * self.batches + 2, MAX_PRIMES // LANES), self.coprime_to)
        return list(filter(store.holds, sought))[: self.batches]

    def run(self, how: Execution) -> Residues:
        """Run the job, and return the residues of all its integers. Saved batches are preferred."""
        batches = choose_batches(self.batches, self.coprime_to)
        if (folder := how.runtime.checkpoint) is not None:
            batches = list(dict.fromkeys([*self.saved(folder), *batches]))[: self.batches]
        return Residues(batches, run_batches(self.job, batches, how))
