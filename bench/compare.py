"""Times whole calls of khopflint beside the baselines, or beside an earlier release, in one run.

Without arguments it compares with the baselines, which needs 10 GB for the first job. Otherwise the
first argument is the folder in which a release is installed, or "" for the baselines. A second
argument selects the jobs whose labels contain that text. Both sides must give the same result.
"""

import hashlib
import json
import os
import subprocess
import sys
import time
from fractions import Fraction
from functools import partial
from statistics import median
from typing import NamedTuple

import baselines
import numpy as np
from timing import heading, row, seconds_text, timed, two_digits

import khopflint as kf

ENDPOINTS = [f"t{i}" for i in range(1, 8)]
SAMPLES = 50_000
LONG = 30  # a job whose call takes more seconds than this is timed in only one round


class Job(NamedTuple):
    """One row of the comparison.

    ours: makes the call to khopflint.
    target: the speed-up over the latest release that we aim for; None if it lacks the function.
    baseline: makes the call to the baseline, if the job has a baseline.
    same: takes our result and the baseline's, and says whether they agree.
    """

    label: str
    ours: object
    target: float | None = 1
    baseline: object = None
    same: object = None


def fraction(value):
    return Fraction(int(value.p), int(value.q))


def same_series(ours, theirs):
    ours = ours if isinstance(ours, list) else [ours]
    return [p.terms() for p in ours] == [
        {(m, m): fraction(c) for m, c in enumerate(p.coeffs()) if c} for p in theirs[-len(ours) :]
    ]


def same_terms(ours, theirs):
    return ours.terms() == {tuple(map(int, key)): fraction(c) for key, c in theirs.terms()}


def same_mean(ours, theirs):
    return abs(ours.mean() - theirs.mean()) < 5 * np.sqrt((ours.var() + theirs.var()) / SAMPLES)


def call(function, k, n, target=1, plain=False, **more):
    """The job `function(k, n, **more)`. With `plain`, its baseline is `baselines.cumulants`."""
    extra = "".join(f", {name}={value}" for name, value in more.items())
    baseline = partial(baselines.cumulants, k, n) if plain else None
    ours = partial(function, k, n, **more)
    return Job(f"`{function.__name__}({k}, {n}{extra})`", ours, target, baseline, same_series)


def at_rates(k, n, words, lam, target=1):
    """The job `cumulant(k, n, lam=lam)`, whose rates the `words` describe."""
    return Job(f"`cumulant({k}, {n})`, {words}", partial(kf.cumulant, k, n, lam=lam), target)


def named(k, n, target=1, plain=False):
    """The cumulant with a name for each lens. With `plain`, it has a baseline."""
    job = at_rates(k, n, "a name for each lens", [f"l{j}" for j in range(1, k)], target)
    baseline = (lambda: baselines.cumulants_per_lens(k, n)[n]) if plain else None
    return job._replace(baseline=baseline, same=same_terms)


JOBS = [
    call(kf.cumulant, 20, 8, plain=True),
    call(kf.cumulant, 25, 6, plain=True),
    call(kf.cumulant, 60, 4),
    call(kf.cumulant, 15, 10),
    # Sizes that lie between the four above.
    call(kf.cumulant, 17, 9),
    call(kf.cumulant, 22, 7),
    call(kf.moments, 22, 8),
    call(kf.cumulants, 36, 5),
    Job(
        "`asymptotic_cumulant(50, 8)`",
        lambda: kf.asymptotic_cumulant(50, 8),
        1,
        partial(baselines.leading_coefficient, 50, 8),
        lambda ours, theirs: ours(tau=1, lam=1) == fraction(theirs),
    ),
    call(kf.asymptotic_cumulant, 3, 200),
    call(kf.cumulant, 10, 13),
    call(kf.cumulant, 3, 400),
    call(kf.cumulants, 3, 100, plain=True),
    call(kf.cumulants, 3, 100)._replace(
        label="`cumulants(3, 100)`, beside the plain recurrence",
        baseline=partial(baselines.three_hop_cumulants, 100),
    ),
    call(kf.cumulants, 4, 64, plain=True),
    call(kf.cumulants, 4, 100),
    call(kf.cumulant, 4, 200),
    call(kf.cumulants, 5, 32, plain=True),
    call(kf.cumulants, 10, 16),
    named(6, 8, plain=True),
    named(7, 8, 3, plain=True),
    named(8, 8, 3),
    named(5, 16, 3, plain=True),
    named(4, 30, 2, plain=True),
    at_rates(12, 8, "a name on five lenses and another on six", ["a"] * 5 + ["b"] * 6),
    at_rates(20, 8, "at the rates 1, 2, 3, …", range(1, 20), 2),
    at_rates(25, 6, "at the rates 1, 2, 3, …", range(1, 25), 4),
    at_rates(60, 4, "at the rates 1, 2, 3, …", range(1, 60), 5),
    # Sizes that lie between those above, and other rates.
    named(6, 11, 2),
    named(5, 13, 2),
    at_rates(7, 10, "names and numbers", ["a", 0.017, "b", 0.023, "c", 0.031]),
    at_rates(22, 7, "at the rates 0.017 and 0.023 in turn", [0.017, 0.023] * 10 + [0.017], 2),
    at_rates(36, 5, "at the rates 0.017, 0.018, …", [j / 1000 for j in range(17, 52)], 4),
    Job(
        "joint moment, k = 4, 7 named endpoints",
        partial(kf.joint_moment, 4, ENDPOINTS, lam=1),
        1,
        partial(baselines.joint_moment, 4, 7),
        same_terms,
    ),
    call(kf.cumulant, 4, 30, lam=kf.Density([1, 2, 3]))._replace(
        label="`cumulant(4, 30, lam=Density([1, 2, 3]))`"
    ),
    call(kf.cumulants, 3, 200),
    call(kf.moments, 3, 200),
    call(kf.cumulants, 3, 200, lam=[2, 3]),
    call(kf.cumulant, 3, 60, lam=["a", "b"]),
    call(kf.cumulants, 4, 80),
    call(kf.moments, 4, 64),
    call(kf.cumulants, 4, 64, lam=[1, 2, 3]),
    call(kf.cumulants, 6, 22, plain=True),
    *(call(kf.cumulant, *size, plain=True) for size in [(4, 8), (4, 4), (3, 3), (3, 2)]),
    # Jobs that are just large enough for the planner to compare several algorithms.
    *(call(kf.cumulant, *size) for size in [(4, 20), (5, 16), (6, 16), (14, 6)]),
    *(call(kf.piecewise_cumulant, *size) for size in [(3, 3), (4, 8), (7, 2), (20, 2)]),
    Job(
        "joint moment, k = 4, 4 named endpoints, beside SymPy",
        partial(kf.joint_moment, 4, ENDPOINTS[:4], lam=1),
        1,
        partial(baselines.joint_moment_sympy, 4, 4),
        same_terms,
    ),
    Job(
        f"{SAMPLES:,} samples, k = 4, distance 3.5, density 20",
        lambda: kf.HopCount(4, 3.5, 1, 20).rvs(SAMPLES, 1),
        1,
        lambda: baselines.simulate(4, 3.5, 20, SAMPLES, np.random.default_rng(1)),
        same_mean,
    ),
]


def evaluated(job, calls):
    """Make the job's call and evaluate its result once, so that no work can be put off.

    The seconds of the call alone are added to the list `calls`.
    """
    start = time.perf_counter()
    result = job.ours()
    calls.append(time.perf_counter() - start)
    last = result[-1] if isinstance(result, list) else result
    if isinstance(last, kf.Polynomial):
        last(**{name: Fraction(i, 9) for i, name in enumerate(last.variables, 1)})
    return result


def digest(result):
    text = result.tobytes() if isinstance(result, np.ndarray) else kf.to_json(result).encode()
    return hashlib.sha256(text).hexdigest()


def in_process(task, index, folder=""):
    """Run `TASKS[task]` on `JOBS[index]` in a fresh process, and return what it measures.

    If `folder` is given, that process imports khopflint from there.
    """
    command, path = [sys.executable, __file__, task, str(index)], folder and os.path.abspath(folder)
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path})
    where, *measured = json.loads(output)
    if not where.startswith(path):
        sys.exit(f"{folder} holds no khopflint")
    return measured


def time_job(job):
    seconds, result = timed(evaluated, job, calls := [])
    return (median(calls), seconds), digest(result)


def time_baseline(job):
    seconds, result = timed(job.baseline)
    return seconds, bool(job.same(job.ours(), result))


TASKS = {"--job": time_job, "--baseline": time_baseline}


def in_turn(index, folders):
    """The job's median seconds with the khopflint of each folder, and whether all results agree.

    The seconds are a pair: those of the call alone, and those with the evaluation of its result.
    The folders take turns for three rounds, or for one if the first call takes over `LONG` seconds.
    """
    rounds = []
    while len(rounds) < 3 and not (rounds and rounds[0][0][0][0] > LONG):
        rounds.append([in_process("--job", index, folder) for folder in folders])
    sides = ([pair for pair, _ in side] for side in zip(*rounds, strict=True))
    times = [list(map(median, zip(*side, strict=True))) for side in sides]
    return times, len({result for sides in rounds for _, result in sides}) == 1


def ratios(theirs, ours):
    return (two_digits(x / y) for x, y in zip(theirs, ours, strict=True))


def baseline_cells(index, seconds):
    """The table entries for the baseline's time, and for its ratios to our pair of `seconds`."""
    plain, same = in_process("--baseline", index)
    if not same:
        sys.exit(f"{JOBS[index].label}: the baseline gives another result")
    return seconds_text(plain), *ratios([plain] * 2, seconds)


def release_cells(job, seconds, before):
    """The table entries for the release's seconds `before`, the ratios, and the target."""
    verdict = f"{job.target}{' MISSED' * (before[0] / seconds[0] < job.target)}"
    return seconds_text(before[0]), *ratios(before, seconds), verdict


def main(folder="", only=""):
    from khopflint.multimodular.field import instruction_set

    print(f"Using {instruction_set()}.")
    columns = "Job", "Time", "Release" if folder else "Baseline", "Ratio", "With an evaluation"
    heading(*columns, *(["Target"] if folder else []))
    for index, job in enumerate(JOBS):
        if only not in job.label or not (job.target if folder else job.baseline):
            continue
        (seconds, *release), agree = in_turn(index, ["", folder] if folder else [""])
        if not agree:
            sys.exit(f"{job.label}: the results differ")
        cells = release_cells(job, seconds, *release) if folder else baseline_cells(index, seconds)
        row(job.label, seconds_text(seconds[0]), *cells)


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in TASKS:
        print(json.dumps([kf.__file__, *TASKS[sys.argv[1]](JOBS[int(sys.argv[2])])]))
    else:
        main(*sys.argv[1:])
