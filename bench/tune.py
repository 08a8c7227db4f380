"""Measures the constants of `multimodular/speeds.py`, and the sizes at which threads begin to pay.

Each constant is the picoseconds for one basic operation, and is measured on a job that does little
else. Each measuring function yields pairs of a constant's name and its value in seconds.
"""

from math import comb, factorial
from tempfile import TemporaryDirectory

from inner_loop import batch_seconds, moment_job
from many_hops import driver_of
from timing import heading, row, seconds_text, timed

import khopflint as kf
from khopflint.engines.generator.costs import count_states, step_counts
from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.engines.generator.one_endpoint.multivariate.job import all_at_points, best_choice
from khopflint.engines.generator.pointwise.sweep import count_updates
from khopflint.engines.partitions.exchange import pack, unpack
from khopflint.engines.partitions.terms import Terms
from khopflint.multimodular import speeds
from khopflint.multimodular.crt import Residues
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.cancellation import Monitor
from khopflint.runtime.progress import ignore
from khopflint.runtime.threads import run_threads


def steps():
    """Solve for the times of an addition and of a visit to a state, from the times of two jobs.

    One job has long lines of states, and so many additions for each visit. The other has few.
    """
    (v, a), (w, b) = step_counts(3, 100), step_counts(9, 11)
    s, t = batch_seconds(moment_job(4, 100)), batch_seconds(moment_job(10, 11))
    yield "ADDITION", (s * w - t * v) / (a * w - b * v)
    yield "VISIT", (t * a - s * b) / (a * w - b * v)
    unequal = moment_job(10, 11)._replace(weights=tuple(range(1, 10)))
    yield "WEIGHT", (batch_seconds(unequal) - t) / w


def products():
    """Measure PRODUCT on a three-hop cumulant, and BOX_TERM on the multivariate kernel.

    A three-hop cumulant of order n takes n^3 products more than the moments do.
    """
    n, [primes], monitor = 400, choose_batches(1), Monitor()
    jobs = (
        OneEndpointJob(x, n if x else 1, n, (1, 1), (0, 0), "three hops") for x in (True, False)
    )
    cumulant, moments = (timed(job.kernel(monitor), primes, 1, monitor)[0] for job in jobs)
    yield "PRODUCT", (cumulant - moments) / n**3
    job = best_choice(all_at_points(12, 12, (1,) * 4, (0, 1, 2, 3)))
    kernel = job.kernel(monitor)
    taken = timed(lambda: [kernel(batch, 1, monitor) for batch in job.batches_at(primes)])[0]
    yield "BOX_TERM", taken / (job.effort * job.n)


def terms():
    names = list("abcdef")
    poly = kf.joint_moment(4, names, lam=1).to_flint()
    source, _ = pack(poly, factorial(18))
    yield "HASHED_TERM", timed(lambda: Terms(6).add_merged(source, 3, 0, 1, 0))[0] / len(poly)
    yield "RESULT_TERM", timed(unpack, source, [1] * 6, names, [], names, 18, 1)[0] / len(poly)


def sweep_seconds(driver):
    return timed(driver.job.kernel(Monitor()), driver.grid.choose_batches()[0], 1, Monitor())[0]


def sweeps():
    """Measure the constants of the pointwise kernel.

    LANE_TERM comes from one sweep that is too large for the cache, and TIE from that sweep at
    unequal rates. At order 2 each block has one state, which gives BLOCK. POINT comes from a small
    job whose batches are in a checkpoint after the first call, so that the interpolation remains.
    """
    d, n = 21, 8
    driver, (updates, middle) = driver_of(d + 1, n), count_updates(d, n)
    per_term = sweep_seconds(driver) / (driver.job.lanes * n * (updates + middle))
    yield "LANE_TERM", per_term
    states = count_states(d, n)
    taken = sweep_seconds(driver_of(d + 1, n, range(1, d + 1))) / (driver.job.lanes * n * states)
    yield "TIE", (taken - per_term) * (n + d) / (n - 1)
    yield "BLOCK", sweep_seconds(driver_of(401, 2, range(1, 401))) / (400**2 // 2)
    with TemporaryDirectory() as folder:
        taken = timed(kf.cumulant, 30, 5, runtime=kf.Runtime(checkpoint=folder))[0]
    yield "POINT", taken / (5 * sum(driver_of(30, 5).grid.points))


def limbs():
    batches, count = choose_batches(16), 2000
    residues = Residues(batches, [(comb(50, 25).to_bytes(8, "little")) * 4 * count] * 16)
    yield "LIMB", timed(residues.rebuild, 0, count, 63 * 52)[0] / (count * 64**2)


def main():
    heading("Constant", "Measured", "In use")
    for measure in (steps, products, terms, sweeps, limbs):
        for name, seconds in measure():
            row(name, f"{seconds * 1e12:,.0f}", f"{getattr(speeds, name):,}")
    starting = timed(lambda: [list(run_threads([id] * n, n, ignore)) for n in (1, 2)])[0]
    print(f"\nA job's threads take {seconds_text(starting)} to start and end.")
    heading("k, n", "States", "One thread over a team of two")
    for k, n in [(4, 34), (4, 45), (4, 57), (4, 72), (4, 90)]:
        one, two = (batch_seconds(moment_job(k, n), team) for team in (1, 2))
        row(f"{k}, {n}", f"{count_states(k - 1, n):,}", f"{one / two:.2f}")


if __name__ == "__main__":
    main()
