"""Measures the jobs that have a rate for each lens, on Linux.

Arguments name the sections to run, and by default all run:

names     the time and the memory of cumulants with named rates
stages    where the time of such a job goes
axes      how well the multivariate kernel's axes at points are chosen
largest   the largest jobs, each checked against another algorithm; this needs 5 GB
cluster   jobs on a local Dask cluster, during which a worker and the caller are killed

docs/method.md defines the axes, the boxes and the sweeps.
"""

import time
from collections import Counter
from contextlib import ExitStack
from fractions import Fraction
from functools import partial
from math import factorial
from unittest.mock import patch

import many_hops
from isolation import isolated
from timing import bytes_text, heading, row, run_sections, seconds_text, timed, two_digits

import khopflint as kf
from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.engines.generator.one_endpoint.multivariate import driver
from khopflint.engines.generator.one_endpoint.multivariate.job import best_choice, choices
from khopflint.engines.generator.weights import split_rates
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.cancellation import Monitor

[PRIMES] = choose_batches(1)
TWO_NAMES = ["a"] * 5 + ["b"] * 6


def each_named(k):
    return [f"l{j}" for j in range(1, k)]


def count_terms(result):
    return len(result.to_flint())


def names():
    heading("k, n", "Names", "Terms", "Time", "Peak memory", "Time for each term")
    sizes = [(3, 100), (4, 30), (4, 44), (5, 16), (5, 24), (6, 8), (6, 14), (7, 8), (8, 8), (12, 4)]
    jobs = [(n, each_named(k)) for k, n in sizes] + [(8, TWO_NAMES), (4, ["a"] * 30 + ["b"] * 29)]
    for n, lam in jobs:
        use = isolated(kf.cumulant, len(lam) + 1, n, lam=lam, digest=count_terms)
        figures = seconds_text(use.seconds), bytes_text(use.peak)
        each = seconds_text(use.seconds / use.digest)
        row(f"{len(lam) + 1}, {n}", len(set(lam)), f"{use.digest:,}", *figures, each)


def stages():
    """Print the shares of a call's time, and the time of the last stage for each term."""
    spent = Counter()

    def counted(function, *arguments):
        start = time.perf_counter()
        result = function(*arguments)
        spent[function.__name__] += time.perf_counter() - start
        return result

    def call(k, n):
        return kf.cumulant(k, n, lam=each_named(k))

    heading("k, n", "Sweeps", "Interpolation and logarithm", "The answer", "That, for each term")
    with ExitStack() as stack:
        for owner, name in ((driver, "run_batches"), (driver.SweepsDriver, "_finished")):
            plain = getattr(owner, name)
            stack.enter_context(patch.object(owner, name, lambda *x, f=plain: counted(f, *x)))
        for k, n in [(4, 30), (5, 16), (7, 8), (8, 8), (12, 4)]:
            spent.clear()
            terms = count_terms(counted(call, k, n))
            parts = [spent["run_batches"], spent["_finished"]]
            parts.append(spent["call"] - sum(parts))
            shares = (f"{part / spent['call']:.0%}" for part in parts)
            row(f"{k}, {n}", *shares, seconds_text(parts[-1] / terms))


def sweep_seconds(job):
    """The seconds of all the job's sweeps on one core, from those of a batch in the middle."""
    kernel, batches = job.kernel(Monitor()), job.batches_at(PRIMES)
    batch = batches[len(batches) * 2 // 5]
    return timed(kernel, batch, 1, Monitor())[0] * job.grid_size / len(job.points(batch))


def axes():
    heading("k, n", "Axes at points", "One sweep", "ns for each entry", "Over the chosen time")
    for n, lam in [(30, "abc"), (16, "abcd"), (8, "abcdefg"), (8, TWO_NAMES)]:
        weights, axis_of, _ = split_rates([(name,) for name in lam])
        smallest = OneEndpointJob(True, n, n, weights, axis_of, "multivariate").smallest_sweeps()
        chosen = best_choice(smallest)
        near = (x for x in choices(smallest) if x.effort < 3 * chosen.effort)
        times = {job: sweep_seconds(job) for job in near if sum(job.layers) < 10**8}
        for job, seconds in times.items():
            label = f"{job.at_points}{', chosen' if job == chosen else ''}"
            figures = seconds * 1e9 / (job.entries * job.grid_size), seconds / times[chosen]
            row(
                f"{len(lam) + 1}, {n}",
                label,
                bytes_text(32 * sum(job.layers)),
                *map(two_digits, figures),
            )


def agrees_at_a_point(result):
    """Whether a result in named rates has the value that a kernel for numbers gives."""
    k, n = result.question["k"], result.question["n"]
    point = {name: Fraction(j * j + 16) for j, name in enumerate(each_named(k), 1)}
    return result(tau=3, **point) == kf.cumulant(k, n, tau=3, lam=point.values())()


def agrees_with_the_univariate_kernel(result):
    """Whether every coefficient at integer rates is that kernel's, modulo four other primes."""
    k, n = result.question["k"], result.question["n"]
    job = OneEndpointJob(True, n, n, tuple(range(1, k)), (0,) * (k - 1), "univariate")
    theirs = memoryview(job.kernel(Monitor())(PRIMES, many_hops.CORES, Monitor())).cast("Q")
    ours = (x * factorial(m) for (m,), x in sorted(result.terms().items()))
    return [x % prime for x in ours for prime in PRIMES] == theirs.tolist()


def largest():
    heading("Job", "Tasks", "Time", "Peak memory", "Agrees")
    for k, words, lam, check in [
        (9, "a name for each lens", each_named(9), agrees_at_a_point),
        (25, "at the rates 1, 2, 3, …", range(1, 25), agrees_with_the_univariate_kernel),
    ]:
        use = isolated(partial(kf.cumulant, lam=lam), k, 8, digest=check)
        tasks = kf.estimate(k, 8, lam=lam, quantity="cumulant").batches
        figures = tasks, seconds_text(use.seconds), bytes_text(use.peak)
        row(f"`cumulant({k}, 8)`, {words}", *figures, "yes" if use.digest else "NO")


def cluster():
    many_hops.cluster(5, 22, each_named(5))
    many_hops.cluster(22, 8, range(1, 22))


if __name__ == "__main__":
    run_sections(names, stages, axes, largest, cluster)
