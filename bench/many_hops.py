"""Measures the pointwise kernel, which computes the jobs with many hops, on Linux.

Arguments name the sections to run, and by default all run:

limits    its speed against the limits of the core and of the memory; this needs AVX2 and cc
largest   its largest jobs; this needs 10 GB
cluster   a job on a local Dask cluster, during which a worker and the caller are killed

docs/method.md defines the sweeps, the blocks and the middle blocks. There are d = k - 1 lenses.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from inner_loop import peak_rate
from isolation import isolated
from timing import bytes_text, heading, row, run_sections, seconds_text, timed, two_digits

import khopflint as kf
from khopflint.engines.generator.costs import count_states
from khopflint.engines.generator.pointwise import plan
from khopflint.engines.generator.pointwise.blocks import block_size
from khopflint.engines.generator.pointwise.sweep import count_updates
from khopflint.exact.arguments import read_single
from khopflint.runtime.cancellation import Monitor

CORES = 2


def driver_of(k, n, lam=1):
    return plan.plan(read_single(k, 1, lam).question(True, n)).drivers[0]


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def on_every_core(tasks):
    """The seconds that the tasks take when they run side by side, on `CORES` threads."""
    with ThreadPoolExecutor(CORES) as pool:
        return timed(lambda: list(pool.map(lambda task: task(), tasks)))[0]


def bandwidth():
    """The bytes per second that each core moves in a += b, on arrays far larger than the cache.

    All cores are busy during the measurement.
    """
    pairs = [(np.ones(1 << 25), np.ones(1 << 25)) for _ in range(CORES)]
    return (3 << 28) / on_every_core([lambda a=a, b=b: np.add(a, b, out=a) for a, b in pairs])


def slots_moved(d, n):
    """The number of slots that a sweep reads and writes, if the cache keeps nothing between passes.

    A write to a slot that was not just read counts twice, since its cache line is fetched first.
    """
    total = 0
    for lo in range(d // 2 + 1):
        for width in range(1, d - 2 * lo + 1):
            size, new = block_size(n, width), block_size(n - 1, width)
            if 2 * lo + width < d:  # the copy, and then the update in place
                total += 3 * new + (2 + (lo > 0)) * size
            else:  # the update into fresh slots, and then the last sum
                total += (3 + (lo > 0)) * size + (2 + (lo > 0)) * size
    return total


@patch.dict(os.environ, KHOPFLINT_SIMD="avx2")
def limits():
    """Print the shares of a core's arithmetic and of its bandwidth that a sweep uses.

    For every four lanes, a state takes n + 3 vector multiplications. A state in a middle block
    takes 8 more, in the last sum. These counts are for AVX2, so its routines are used.
    """
    heading("k, n", "Lanes", "ns per state", "Of the core's limit", "Of the bandwidth")
    for k, n in [(60, 4), (25, 6), (14, 8), (20, 8), (15, 10), (30, 8)]:
        driver = driver_of(k, n)
        kernel, batch = driver.job.kernel(Monitor()), driver.grid.choose_batches()[0]
        sweeps, lanes = 1 + 10**7 // count_states(k - 1, n), driver.job.lanes

        def task(kernel=kernel, batch=batch, sweeps=sweeps):
            for _ in range(sweeps):
                kernel(batch, 1, Monitor())

        peak, rate = peak_rate("vfmadd231pd"), bandwidth()
        taken, (updates, middle) = on_every_core([task] * CORES) / sweeps, count_updates(k - 1, n)
        products = ((n + 3) * updates + 8 * middle) * lanes / 4
        shares = products / peak / taken, slots_moved(k - 1, n) * 8 * lanes / rate / taken
        cells = (
            f"{shares[0]:.0%} of {peak / 1e9:.1f}/ns",
            f"{shares[1]:.0%} of {rate / 1e9:.0f} GB/s",
        )
        row(f"{k}, {n}", lanes, two_digits(taken * 1e9 / updates * 8 / lanes), *cells)


def one_task(k, n):
    driver = driver_of(k, n)
    driver.job.kernel(Monitor())(driver.grid.choose_batches()[0], 1, Monitor())


def has_its_leading_term(result):
    k, n = result.question["k"], result.question["n"]
    return (result - kf.asymptotic_cumulant(k, n)).degree("tau") == (k - 2) * n


def largest():
    heading("k", "Batches", "Time of one batch", "Its memory", "All batches, on one core")
    for k in (20, 30, 40, 50):
        use, tasks = isolated(one_task, k, 8), driver_of(k, 8).batches
        figures = seconds_text(use.seconds), bytes_text(use.added)
        row(k, tasks, *figures, seconds_text(tasks * use.seconds))
    heading("Job", "Time", "Peak memory", "Has the leading term")
    use = isolated(kf.cumulant, 30, 8, digest=has_its_leading_term)
    figures = seconds_text(use.seconds), bytes_text(use.peak)
    row("`cumulant(30, 8)`", *figures, "yes" if use.digest else "NO")


def cluster(k=26, n=8, lam=("lam",)):
    """Time a job on Dask workers, and check that it resumes from its checkpoint after failures.

    `lam` has one rate, or a rate for each lens.

    A worker is killed a quarter of the way through the job, and the caller half way. The command is
    then run again, and the table shows how many batches were begun twice.
    """
    from distributed import Client, LocalCluster, WorkerPlugin

    class Counting(WorkerPlugin):
        def __init__(self, log):
            self.log = log

        def transition(self, key, start, finish, **_):
            if finish == "executing":
                with open(self.log, "a") as file:
                    file.write(".")

    def wait_for(count):
        while len(list(folder.glob("*.batch"))) < count:
            time.sleep(0.01)

    places = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        tempfile.TemporaryDirectory() as top,
        LocalCluster(n_workers=CORES, threads_per_worker=1, host="127.0.0.1", **places) as workers,
        Client(workers) as client,
    ):
        rates = lam if len(lam) > 1 else lam[0]
        folder, log = Path(top, "saved"), Path(top, "log")
        tasks = kf.estimate(k, n, lam=rates, quantity="cumulant").batches
        call = partial(kf.cumulant, k, n, lam=rates)
        on_workers = kf.Runtime(executor=client.get_executor())
        here, there = seconds(call), seconds(partial(call, runtime=on_workers))
        client.register_plugin(Counting(log))
        job = f"cumulant -k {k} -n {n} --format json --scheduler {workers.scheduler_address}"
        job += "".join(f" --lam {rate}" for rate in lam)
        command = [sys.executable, "-m", "khopflint", *job.split(), "--checkpoint", folder]
        with subprocess.Popen(command) as caller:
            wait_for(tasks // 4)
            os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
            wait_for(tasks // 2)
            caller.kill()
        right = kf.from_json(subprocess.check_output(command)) == call()
        heading("Job", "Tasks", "On threads", "On workers", "Tasks begun twice", "Same result")
        times, lost = map(seconds_text, (here, there)), log.stat().st_size - tasks
        row(f"`cumulant({k}, {n})`", tasks, *times, lost, "yes" if right else "NO")


if __name__ == "__main__":
    run_sections(limits, largest, cluster)
