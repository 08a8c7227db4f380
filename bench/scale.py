"""Threads, memory and the largest jobs. Arguments name the sections to run; Linux only."""

import sys
from fractions import Fraction
from math import factorial
from struct import iter_unpack

import baselines
from benchmarks.conversions import FORMS
from benchmarks.exact import names
from inner_loop import peak_rate
from isolation import isolated
from timing import heading, row, seconds_text, timed

import khopflint as kf
from khopflint.engines.generator.remainders import choose_batches
from khopflint.engines.generator.single import SingleJob
from khopflint.runtime.threads import new_meter


def megabytes(size):
    return f"{size / 1e6:,.0f} MB"


def threads():
    heading("Job", "Batches", "One thread", "Two threads", "Ratio")
    for k, n in [(4, 100), (3, 200), (18, 7)]:
        runs = [
            [isolated(kf.cumulants, k, n, runtime=kf.Runtime(threads=t)).seconds for t in (1, 2)]
            for _ in range(5)
        ]
        one, two = (sorted(column)[2] for column in zip(*runs, strict=True))
        times = seconds_text(one), seconds_text(two), f"{one / two:.2f}"
        row(f"`cumulants({k}, {n})`", kf.estimate(k, n).batches, *times)
    gains = sorted(peak_rate(2) / peak_rate(1) for _ in range(5))
    row("additions in registers, as a control", "", "", "", f"{gains[2]:.2f}")


def memory():
    heading("Peak of the whole process", "Baseline", "khopflint", "Ratio")
    theirs, ours = (isolated(side.cumulants, 4, 64).peak for side in (baselines, kf))
    row("`cumulants(4, 64)`", megabytes(theirs), megabytes(ours), f"1/{theirs / ours:.1f}")


def agrees_at_other_primes(results):
    """Whether all coefficients are right modulo four primes that played no part in them."""
    k, n = results[-1].question["k"], len(results) - 1
    primes = choose_batches(kf.estimate(k, n).batches + 10)[-1]
    job, meter = SingleJob(True, 1, n, (1,) * (k - 1), (0,) * (k - 1)), new_meter()
    expected = iter_unpack("<4Q", job.kernel(meter)(primes, 2, meter))
    scaled = (c * factorial(m) for p in results for (m, _), c in p.terms().items())
    pairs = zip(scaled, expected, strict=True)
    return all(tuple(x % prime for prime in primes) == residues for x, residues in pairs)


def largest():
    heading("Job", "Time", "Peak memory", "Estimate", "Right at unused primes")
    for k, n in [(4, 200), (3, 400), (20, 8)]:
        use = isolated(kf.cumulants, k, n, digest=agrees_at_other_primes)
        sizes = megabytes(use.peak), megabytes(kf.estimate(k, n).bytes)
        row(
            f"`cumulants({k}, {n})`",
            seconds_text(use.seconds),
            *sizes,
            "yes" if use.digest else "NO",
        )


def law(k, density):
    kf.HopCount(k, k - 1, 1, density).pmf(0)


def reach():
    heading("Job", "Time", "Peak memory")
    twelve = [Fraction(i, 12) for i in range(1, 13)]
    for label, *call in [
        ("`cumulant(4, 100)`", kf.cumulant, 4, 100),
        ("`moment(2, 1000)`", kf.moment, 2, 1000),
        ("`variance(200)`", kf.variance, 200),
        ("joint cumulant, k = 3, 8 named endpoints", kf.joint_cumulant, 3, names(8)),
        ("joint cumulant, k = 4, 8 named endpoints", kf.joint_cumulant, 4, names(8)),
        ("joint cumulant, k = 4, 12 numeric endpoints", kf.joint_cumulant, 4, twelve),
        ("the true law, k = 3, λτ = 100", law, 3, 100),
        ("the true law, k = 4, λτ = 5", law, 4, 5),
    ]:
        use = isolated(*call)
        row(label, seconds_text(use.seconds), megabytes(use.peak))


def conversions():
    results = [kf.joint_moment(4, names(count)) for count in (6, 7)]
    sizes = [len(result.terms()) for result in results]
    heading("Time per term", *(f"{size:,} terms" for size in sizes))
    for name, convert in FORMS.items():
        pairs = zip(results, sizes, strict=True)
        row(name, *(seconds_text(timed(convert, result)[0] / size) for result, size in pairs))


if __name__ == "__main__":
    for section in (threads, memory, reach, conversions, largest):
        if section.__name__ in (sys.argv[1:] or [section.__name__]):
            section()
