"""`estimate` beside what jobs really take, for every route of both engines.

The constants in the engines' cost models are fitted to such runs, and `method="auto"` compares
those models. Without arguments this runs a fixed list; a word keeps the jobs with that label.
`random FIRST COUNT [WORK]` runs random jobs from that many seeds, and sums up; each is as large as
that much work allows.
"""

import sys
from collections import defaultdict
from fractions import Fraction
from statistics import median

from families import family
from isolation import isolated
from timing import heading, row

import khopflint as kf

BOTH, GENERATOR, PARTITIONS = ("generator", "partitions"), ("generator",), ("partitions",)
SMALL = 4e6  # bytes; below this, the flat part of every estimate is most of it
SLOPE = kf.Density([1, 2])


def names(count, letter="t"):
    return [f"{letter}{i}" for i in range(1, count + 1)]


def numbers(count):
    return [Fraction(i, count) for i in range(1, count + 1)]


# label, function, k, n or endpoints, other arguments, methods
JOBS = [
    ("series", "cumulants", 3, 100, {}, GENERATOR),
    ("series", "cumulants", 3, 200, {}, GENERATOR),
    ("series", "moments", 3, 160, {"tau": "1/3", "lam": 400}, GENERATOR),
    ("series", "cumulant", 4, 64, {}, GENERATOR),
    ("series", "cumulants", 4, 90, {}, GENERATOR),
    ("series", "cumulants", 5, 32, {"lam": [1, 2, 3, 4]}, GENERATOR),
    ("series", "cumulants", 10, 12, {}, GENERATOR),
    ("series", "cumulant", 4, 7, {}, BOTH),
    ("series", "cumulant", 24, 3, {}, BOTH),
    ("series", "moment", 16, 4, {}, BOTH),
    ("poisson", "moment", 2, 2000, {}, GENERATOR),
    ("poisson", "moments", 2, 700, {}, GENERATOR),
    ("poisson", "moment", 2, 400, {"lam": SLOPE}, GENERATOR),
    ("boxes", "cumulant", 6, 8, {"lam": names(5, "l")}, GENERATOR),
    ("boxes", "cumulants", 3, 50, {"lam": names(2, "l")}, GENERATOR),
    ("boxes", "moments", 4, 20, {"lam": ["a", 2, "b"]}, GENERATOR),
    ("boxes", "cumulant", 10, 3, {"lam": names(9, "l")}, BOTH),
    ("stages", "joint_cumulant", 4, numbers(12), {}, GENERATOR),
    ("stages", "joint_cumulant", 4, numbers(16), {"lam": 2}, GENERATOR),
    ("stages", "joint_moment", 4, numbers(2), {"powers": [30, 30], "lam": 1}, GENERATOR),
    ("stages", "joint_moment", 5, numbers(30), {"lam": 1}, GENERATOR),
    ("stages", "joint_cumulant", 4, numbers(6), {}, BOTH),
    ("density", "cumulants", 4, 24, {"lam": SLOPE}, GENERATOR),
    ("density", "cumulants", 3, 60, {"lam": SLOPE, "tau": "1/2"}, GENERATOR),
    ("density", "moment", 4, 14, {"lam": kf.Density(["a", "b"])}, GENERATOR),
    ("density", "cumulant", 4, 5, {"lam": SLOPE}, BOTH),
    ("density", "joint_moment", 3, names(6), {"lam": SLOPE}, BOTH),
    ("density", "joint_cumulant", 4, numbers(5), {"lam": SLOPE}, BOTH),
    ("named", "joint_moment", 4, names(7), {}, BOTH),
    ("named", "joint_moment", 4, names(8), {}, PARTITIONS),
    ("named", "joint_moment", 3, names(10), {}, PARTITIONS),
    ("named", "joint_moment", 2, names(17), {}, BOTH),
    ("named", "joint_moment", 8, names(5), {}, BOTH),
    ("named", "joint_cumulant", 2, names(9), {}, BOTH),
    ("named", "joint_cumulant", 3, names(8), {}, BOTH),
    ("named", "joint_cumulant", 3, names(10), {}, PARTITIONS),
    ("named", "joint_cumulant", 4, names(7), {}, BOTH),
    ("named", "joint_cumulant", 4, names(8), {}, PARTITIONS),
    ("named", "joint_cumulant", 8, names(5), {}, BOTH),
    ("powers", "joint_moment", 4, names(2), {"powers": [4, 4]}, BOTH),
    ("powers", "joint_moment", 4, names(2), {"powers": [12, 12]}, GENERATOR),
    ("powers", "joint_cumulant", 4, names(3), {"powers": [2, 3, 2]}, BOTH),
    ("mixed", "joint_moment", 4, names(6), {"lam": names(3, "l")}, BOTH),
    ("mixed", "joint_cumulant", 4, names(6), {"lam": names(3, "l")}, BOTH),
    ("mixed", "joint_cumulant", 4, numbers(6), {"lam": names(3, "l")}, BOTH),
    ("mixed", "joint_moment", 4, ["a", "b", "1/2", "c", "d", 1, "e"], {}, BOTH),
]


def listed(only=""):
    print(f"{'job':58}{'method':12}{'core s':>8}{'estimate/':>10}{'MB':>8}{'estimate/':>10}  auto")
    for label, quantity, k, size, more, methods in JOBS:
        if only not in label:
            continue
        question = {"n" if isinstance(size, int) else "taus": size, **more}
        auto = kf.estimate(k, quantity=quantity, **question).method
        order = size if isinstance(size, int) else f"[{len(size)}]"
        title = f"{label}: {quantity}({k}, {order}) {' '.join(more)}"
        for method in methods:
            guess = kf.estimate(k, quantity=quantity, method=method, **question)
            real = isolated(getattr(kf, quantity), k, method=method, **question)
            print(
                f"{title:58}{method:12}{real.core_seconds:8.2f}"
                f"{guess.work / 1e9 / real.core_seconds:10.2f}{real.added / 1e6:8.1f}"
                f"{guess.bytes / max(real.added, 1):10.2f}  {'<' * (method == auto)}",
                flush=True,
            )


def random_job(seed, work):
    """The largest of a family that is to take that much work and 4 GB at most."""
    quantity, arguments = family(seed)
    size, found = 2, None
    while size <= 5000:
        guess = kf.estimate(quantity=quantity, **arguments(size))
        if guess.work > work or guess.bytes > 4e9:
            break
        found, size = (quantity, arguments(size), guess), size + 1 + size // 8
    return found


def random_jobs(first, count, work=1e9):
    ratios = defaultdict(list)
    for seed in range(int(first), int(first) + int(count)):
        if (job := random_job(seed, float(work))) is None:
            continue
        quantity, arguments, guess = job
        real = isolated(getattr(kf, quantity), **arguments)
        memory = guess.bytes / max(real.added, 1)
        if real.added > SMALL or memory < 1:
            ratios[guess.method].append((memory, guess.work / 1e9 / real.core_seconds, real.added))
            if not 1 <= memory <= 2:
                print(f"seed {seed}: {memory:.2f} of {real.added:,}: {quantity} {arguments}"[:400])
    heading("Engine", "Count", "Low", "Over twice", "Least", "Median", "Most", "Work", "Up to")
    for engine, jobs in sorted(ratios.items()):
        memory, work, sizes = map(sorted, zip(*jobs, strict=True))
        misses = sum(x < 1 for x in memory), sum(x > 2 for x in memory)
        spread = (f"{x:.2f}" for x in (memory[0], median(memory), memory[-1]))
        middle = f"{work[len(work) // 20]:.2f} to {work[-1 - len(work) // 20]:.2f}"
        row(engine, len(jobs), *misses, *spread, middle, f"{sizes[-1] / 1e6:,.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["random"]:
        random_jobs(*sys.argv[2:])
    else:
        listed(*sys.argv[1:])
