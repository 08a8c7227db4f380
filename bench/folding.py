"""Measures the fold, which gives the exact results at any distance.

Arguments name the sections to run, and by default all run:

speed       the compiled fold against the plain fold of folding_plain.py
estimates   the estimated time and memory against the measured ones; this needs Linux
variance    the gain from truncating the series for two paths
constants   the tuned constants in the fold's estimates of time
"""

import folding_plain
from flint import fmpq
from isolation import isolated
from timing import bytes_text, heading, row, run_sections, seconds_text, timed, two_digits

import khopflint as kf
from khopflint.engines.distance_question import DistanceQuestion
from khopflint.engines.folding.fold_by_phases import PhasesJob
from khopflint.engines.folding.monomials import Fold
from khopflint.engines.folding.segments import process
from khopflint.engines.folding.two_paths import plan_two_paths
from khopflint.exact.solving import carry_out
from khopflint.multimodular.crt import Residues
from khopflint.multimodular.primes import choose_batches
from khopflint.multimodular.speeds import MONOMIAL
from khopflint.runtime.cancellation import Monitor

MEMORY = 4 * 10**9
ONE_CORE = kf.Runtime(threads=1, max_memory=MEMORY)


def speed():
    heading("Moment at k = 4, 2 < t < 3", "Plain fold", "khopflint, one thread", "Ratio")
    for n in (6, 10):
        theirs, expected = timed(folding_plain.moment, 4, 2, n)
        ours, result = timed(kf.piecewise_moment, 4, n, between=(2, 3), runtime=ONE_CORE)
        terms = {key: str(value) for key, value in result.pieces[0].terms().items()}
        assert terms == {key: str(value) for key, value in expected.to_dict().items()}
        row(f"n = {n}", seconds_text(theirs), seconds_text(ours), two_digits(theirs / ours))


def estimates():
    heading("All pieces, one thread", "Monomials", "Time", "Estimate", "Memory added", "Estimate")
    for k, n in [(3, 50), (4, 16), (5, 8), (6, 5), (8, 3), (20, 2), (30, 2)]:
        job = kf.estimate(k, n, quantity="piecewise_cumulant", runtime=ONE_CORE)
        use = isolated(kf.piecewise_cumulant, k, n, runtime=ONE_CORE)
        times = seconds_text(use.seconds), seconds_text(job.work / 1e9)
        sizes = bytes_text(use.added), bytes_text(job.bytes)
        row(f"`piecewise_cumulant({k}, {n})`", f"{job.states:,}" if n > 2 else "", *times, *sizes)


def variance():
    """Time one piece of the variance, with the series truncated at its cell and untruncated."""
    heading("Variance, one thread: k, cell", "Truncated", "Whole", "Ratio")
    for k, cell in [(20, 2), (20, 7), (30, 2), (30, 6), (30, 9)]:
        question = DistanceQuestion(True, k, 2, False, "t", fmpq(1), range(cell, cell + 1), "lam")
        plans = (plan_two_paths(question, truncated) for truncated in (True, False))
        (truncated, result), (whole, expected) = (
            timed(carry_out, plan, ONE_CORE) for plan in plans
        )
        assert result == expected
        row(
            f"{k}, {cell}",
            seconds_text(truncated),
            seconds_text(whole),
            two_digits(whole / truncated),
        )


def constants():
    """Measure the fold's tuned constants. The first table's time for each edge is `sizes.EDGE`."""
    heading("Tables of a fold: k, cell, n", "Monomials", "Edges", "Time for each edge")
    for k, cell, n in [(4, 2, 20), (6, 3, 5), (8, 5, 3)]:
        seconds, fold = timed(Fold, process(k, cell), n, Monitor())
        monomials, edges = (
            fold.before.count + fold.after.count,
            fold.before.edges + fold.after.edges,
        )
        row(f"{k}, {cell}, {n}", f"{monomials:,}", f"{edges:,}", f"{seconds / edges * 1e9:.0f} ns")
    heading("A loop of one addition, at k = 2", "Time", "In additions (`sizes._START`)")
    n, job = 300, PhasesJob(2, 0, 300, 1, 1, before=((1,),), after=())
    seconds, _ = timed(job.kernel(Monitor()), choose_batches(1)[0], 1, Monitor())
    each = seconds / sum((n * n - j * j) // 2 for j in range(n))  # step j skips the weights below j
    row(f"n = {n}", seconds_text(each), f"{each * 1e12 / MONOMIAL:.0f}")
    heading("What passes through Python", "Time")
    seconds, result = timed(kf.piecewise_moment, 2, 100, between=(1, 2))
    each = seconds / len(result.pieces[0].terms())
    row("a term of a piece (`pieces.TERM`)", seconds_text(each))
    batches = choose_batches(250)
    seconds, _ = timed(lambda: Residues(batches, [bytes(32)] * 250).rebuild(0, 1, 52 * 999))
    row(
        "the CRT's basis, for each pair of primes (`speeds.BASIS`)",
        f"{seconds * 1e3:.0f} ns",
    )


if __name__ == "__main__":
    run_sections(speed, estimates, variance, constants)
