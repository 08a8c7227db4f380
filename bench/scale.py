"""Measures how khopflint scales to more threads and to large jobs, on Linux.

Arguments name the sections to run, and by default all run:

threads       the gain from a second thread
memory        the estimated memory against the measured memory
other_jobs    the time and the memory of large jobs of several kinds
conversions   the time per term to convert a result to other forms
largest       the largest jobs, each checked against a second algorithm
"""

from fractions import Fraction
from math import comb, factorial
from struct import iter_unpack

import baselines
from benchmarks.conversions import FORMS
from benchmarks.exact import names
from flint import nmod, nmod_poly
from isolation import isolated
from timing import bytes_text, heading, row, run_sections, seconds_text, timed

import khopflint as kf
from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.cancellation import Monitor


def threads():
    heading("Job", "Batches", "One thread", "Two threads", "Ratio")
    for k, n in [(4, 80), (3, 250), (18, 7)]:
        runs = [
            [isolated(kf.cumulants, k, n, runtime=kf.Runtime(threads=t)).seconds for t in (1, 2)]
            for _ in range(3)
        ]
        one, two = (sorted(column)[1] for column in zip(*runs, strict=True))
        times = seconds_text(one), seconds_text(two), f"{one / two:.2f}"
        row(f"`cumulants({k}, {n})`", kf.estimate(k, n).batches, *times)


def memory():
    heading("Job", "Added memory", "Estimate", "Its basis")
    for label, quantity, k, job in [
        ("`cumulants(4, 64)`", "cumulants", 4, {"n": 64}),
        ("`cumulants(3, 300)`", "cumulants", 3, {"n": 300}),
        ("`cumulants(10, 13)`", "cumulants", 10, {"n": 13}),
        ("cumulant, k = 6, n = 8, 5 named rates", "cumulant", 6, {"n": 8, "lam": names(5)}),
        ("joint moment, k = 4, 8 named endpoints", "joint_moment", 4, {"taus": names(8)}),
    ]:
        added = isolated(getattr(kf, quantity), k, **job).added
        estimate = kf.estimate(k, **job, quantity=quantity)
        row(label, bytes_text(added), bytes_text(estimate.bytes), estimate.basis)


def agrees_with_the_states(result):
    """Check a three-hop cumulant with the general kernel, modulo four primes not used for it."""
    n = result.question["n"]
    primes = choose_batches(kf.estimate(3, n).batches + 10)[-1]
    kernel = OneEndpointJob(True, n, n, (1, 1), (0, 0), "univariate").kernel(Monitor())
    expected = iter_unpack("<4Q", kernel(primes, 2, Monitor()))
    scaled = (int(c * factorial(m)) for (m, _), c in result.terms().items())
    pairs = zip(scaled, expected, strict=True)
    return all(tuple(x % prime for prime in primes) == residues for x, residues in pairs)


def agrees_with_plain_python(results):
    """Check the cumulants of all orders with `baselines.scaled_moment_at`, modulo 2^61 - 1.

    They are combined into the moment of the highest order, which is compared at one point.
    """
    k, n, prime, x = results[-1].question["k"], len(results) - 1, 2**61 - 1, 3**37
    cumulants, moments = [], [nmod_poly([1], prime)]
    for result in results[1:]:
        terms = {
            m: nmod(c.numerator, prime) / c.denominator for (m, _), c in result.terms().items()
        }
        cumulants.append(nmod_poly([terms.get(m, 0) for m in range(max(terms) + 1)], prime))
        j = len(cumulants)
        moments.append(sum(comb(j - 1, i) * cumulants[i] * moments[-1 - i] for i in range(j)))
    scaled = nmod_poly([c * factorial(m) for m, c in enumerate(moments[n].coeffs())], prime)
    return scaled(x) == baselines.scaled_moment_at(k, n, x, prime)


def largest():
    heading("Job", "Time", "Peak memory", "Checked against", "Agrees")
    for function, k, n, check, other in [
        (kf.cumulant, 3, 1000, agrees_with_the_states, "the general kernel"),
        (kf.cumulants, 4, 200, agrees_with_plain_python, "plain Python"),
        (kf.cumulants, 10, 16, agrees_with_plain_python, "plain Python"),
    ]:
        use = isolated(function, k, n, digest=check)
        figures = seconds_text(use.seconds), bytes_text(use.peak)
        row(f"`{function.__name__}({k}, {n})`", *figures, other, "yes" if use.digest else "NO")


def law(k, density):
    kf.HopCount(k, k - 1, 1, density).pmf(0)


def other_jobs():
    heading("Job", "Time", "Peak memory")
    twelve = [Fraction(i, 12) for i in range(1, 13)]
    for label, *call in [
        ("`moment(2, 1000)`", kf.moment, 2, 1000),
        ("`variance(200)`", kf.variance, 200),
        ("joint cumulant, k = 3, 8 named endpoints", kf.joint_cumulant, 3, names(8)),
        ("joint cumulant, k = 4, 8 named endpoints", kf.joint_cumulant, 4, names(8)),
        ("joint cumulant, k = 4, 12 numeric endpoints", kf.joint_cumulant, 4, twelve),
        ("the true law, k = 3, λτ = 100", law, 3, 100),
        ("the true law, k = 4, λτ = 5", law, 4, 5),
    ]:
        use = isolated(*call)
        row(label, seconds_text(use.seconds), bytes_text(use.peak))


def conversions():
    results = [kf.joint_moment(4, names(count)) for count in (6, 7)]
    sizes = [len(result.terms()) for result in results]
    heading("Time per term", *(f"{size:,} terms" for size in sizes))
    for name, convert in FORMS.items():
        pairs = zip(results, sizes, strict=True)
        row(name, *(seconds_text(timed(convert, result)[0] / size) for result, size in pairs))


if __name__ == "__main__":
    run_sections(threads, memory, other_jobs, conversions, largest)
