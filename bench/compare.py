"""khopflint beside the baselines in one run, whole call against whole call.

Both sides must give the same result. An argument keeps only the jobs whose label contains it.
"""

import sys
from fractions import Fraction
from functools import partial

import baselines
import numpy as np
from timing import heading, row, seconds_text, timed

import khopflint as kf

ENDPOINTS = [f"t{i}" for i in range(1, 8)]
SAMPLES = 50_000


def fraction(value):
    return Fraction(int(value.p), int(value.q))


def same_series(ours, theirs):
    return [p.terms() for p in ours] == [
        {(m, m): fraction(c) for m, c in enumerate(p.coeffs()) if c} for p in theirs
    ]


def same_terms(ours, theirs):
    return ours.terms() == {tuple(map(int, key)): fraction(c) for key, c in theirs.terms()}


def same_mean(ours, theirs):
    return abs(ours.mean() - theirs.mean()) < 5 * np.sqrt((ours.var() + theirs.var()) / SAMPLES)


def series(k, n, target=None):
    ours, theirs = partial(kf.cumulants, k, n), partial(baselines.cumulants, k, n)
    return f"`cumulants({k}, {n})`", ours, theirs, same_series, target


def small(k, n):
    ours, theirs = partial(kf.cumulant, k, n), partial(baselines.cumulants, k, n)
    return f"`cumulant({k}, {n})`", ours, theirs, lambda a, b: same_series([a], b[-1:]), None


def named_rates(k, n, target=None):
    return (
        f"cumulant, k = {k}, n = {n}, {k - 1} named rates",
        partial(kf.cumulant, k, n, lam=[f"l{j}" for j in range(1, k)]),
        lambda: baselines.cumulants_per_lens(k, n)[n],
        same_terms,
        target,
    )


def named_endpoints(k, n, target=None):
    ours = partial(kf.joint_moment, k, ENDPOINTS[:n], lam=1)
    theirs = partial(baselines.joint_moment, k, n)
    return f"joint moment, k = {k}, {n} named endpoints", ours, theirs, same_terms, target


# label, our call, the baseline's, whether the results agree, target
JOBS = [
    series(4, 64, 100),
    series(5, 32, 100),
    series(3, 100, 60),
    series(10, 12, 30),
    named_rates(6, 8, 5),
    named_endpoints(4, 7, 5),
    (
        "joint moment, k = 4, 4 named endpoints, against SymPy",
        partial(kf.joint_moment, 4, ENDPOINTS[:4], lam=1, method="partitions"),
        partial(baselines.joint_moment_sympy, 4, 4),
        same_terms,
        5000,
    ),
    (
        f"{SAMPLES:,} samples, k = 4, distance 3.5, density 20",
        lambda: kf.HopCount(4, 3.5, 1, 20).rvs(SAMPLES, 1),
        lambda: baselines.simulate(4, 3.5, 20, SAMPLES, np.random.default_rng(1)),
        same_mean,
        20,
    ),
    *(series(*size) for size in [(3, 140), (4, 48), (6, 22), (8, 14), (14, 8), (3, 60), (4, 24)]),
    named_rates(4, 16),
    named_endpoints(5, 6),
    *(small(*size) for size in [(4, 8), (4, 4), (3, 4), (3, 3), (3, 2)]),
]


def main(only=""):
    heading("Job", "Baseline", "khopflint", "Ratio", "Target")
    for label, ours, theirs, same, target in JOBS:
        if only in label:
            (fast, result), (slow, expected) = timed(ours), timed(theirs)
            if not same(result, expected):
                sys.exit(f"{label}: the results differ")
            ratio = slow / fast
            verdict = "" if target is None else f"{target:,}{' MISSED' * (ratio < target)}"
            text = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
            row(label, seconds_text(slow), seconds_text(fast), text, verdict)


if __name__ == "__main__":
    main(*sys.argv[1:])
