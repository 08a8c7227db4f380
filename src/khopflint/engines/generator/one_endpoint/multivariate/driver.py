"""The driver for a job whose sweeps come in batches, and are finished in the caller's process."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from os import PathLike
from typing import NamedTuple

from .....multimodular.crt import Residues
from .....multimodular.primes import batches_needed, choose_batches
from .....runtime.batches import run_batches
from .....runtime.budget import current_budget
from .....runtime.checkpoint import Checkpoint
from .....runtime.job import Batch, Execution
from .....runtime.progress import portion
from .....runtime.settings import usable_cores
from .....runtime.threads import run_threads
from .job import SWEEPS_SHARE, SweepsJob


class SweepsDriver(NamedTuple):
    """Gives the same residues as a `PrimeDriver` for a `OneEndpointJob` does, from many more tasks.

    They are those of the moments or cumulants of the orders from `first` on, modulo at least
    `primes` primes.
    """

    job: SweepsJob
    primes: int
    cumulant: bool
    first: int

    @property
    def batches(self) -> int:
        """The number of batches that the job needs."""
        return batches_needed(self.primes) * -(-self.job.grid_size // self.job.sweeps_per_batch)

    def saved(self, folder: str | PathLike[str]) -> list[Batch]:
        """The job's batches that this checkpoint folder holds."""
        fours = choose_batches(batches_needed(self.primes))
        batches = chain.from_iterable(map(self.job.batches_at, fours))
        return Checkpoint(folder, self.job.identity()).held(batches)

    def run(self, how: Execution) -> Residues:
        """Run the job, and return the residues of all its integers.

        The results of the sweeps stay drawn from the budget. They are many small blocks, which the
        allocator need not give back to the system.
        """
        fours = choose_batches(batches_needed(self.primes))
        batches = [batch for primes in fours for batch in self.job.batches_at(primes)]
        sweeping = how._replace(report=portion(how.report, 0, SWEEPS_SHARE))
        payloads, finished = run_batches(self.job, batches, sweeping), []
        count, share = len(batches) // len(fours), (1 - SWEEPS_SHARE) / len(fours)
        for i, primes in enumerate(fours):
            finishing = how._replace(report=portion(how.report, SWEEPS_SHARE + i * share, share))
            own = payloads[i * count : (i + 1) * count]
            finished.append(self._finished(primes, own, finishing))
        return Residues(fours, finished)

    def _finished(self, primes: Batch, payloads: Sequence[bytes], how: Execution) -> bytes:
        """All residues modulo four primes. They are made on threads, so that Ctrl-C is heard."""
        threads = how.share.threads
        if how.runtime.executor is not None:  # the sweeps had no threads in this process
            threads = how.runtime.threads or usable_cores()
        task = partial(self.job.finished, self.cumulant, self.first, primes, payloads, threads)
        with closing(run_threads([task], threads, how.report)) as results:
            [(_, payload)] = results
        current_budget().draw(len(payload))
        return payload
