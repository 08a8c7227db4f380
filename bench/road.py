"""The measurements behind the manual's pages on the distribution.

python bench/road.py grid [STRIDE]   road questions through `describe --at-least`, each checked
python bench/road.py intervals [N]   how often the intervals of simulated cumulants miss
python bench/road.py law             the time and memory of the true law at the edge of its reach
python bench/road.py sharing         tables and curves, against the same rows computed one by one
"""

import json
import sys
import tempfile
import tracemalloc
from collections import Counter
from fractions import Fraction
from itertools import product
from math import ceil
from pathlib import Path
from statistics import median
from time import perf_counter

from timing import seconds_text, two_digits

import khopflint as kf
from khopflint.cli.main import main
from khopflint.engines.select import Planner
from khopflint.stats.arguments import read_line
from khopflint.stats.law.true_law import REACH
from khopflint.stats.shared_work import SharedWork
from khopflint.stats.simulation.intervals import proportion, sample_cumulant

RADII = (250, 300)  # metres
DISTANCES = range(1000, 2001, 100)
DENSITIES = ("0.01", "0.02", "0.05", "0.1")  # vehicles per metre
HOPS = range(3, 11)
FIGURES = ("mean", "variance", "skewness", "kurtosis", "connection_probability", "quantiles")
CHECK = 400_000  # graphs in the sample that checks an answer


def describe(k, distance, radius, density, least, seed):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.json"
        line = f"describe -k {k} --distance {distance} --radius {radius} --density {density}"
        options = f"--at-least {least} --seed {seed} --format json -o"
        if main([*line.split(), *options.split(), str(path)]):
            raise SystemExit(f"failed: {line}")
        return json.loads(path.read_text())


def grid(stride="1"):
    """Run `describe --at-least` on every `stride`-th setting in which a route is possible.

    The tail starts at the mean number of routes, or at 2 if that is more. Each answer is checked
    against an independent sample.
    """
    cases = [x for x in product(HOPS, DISTANCES, RADII, DENSITIES) if x[1] < x[0] * x[2]]
    seconds, methods, exact, conflicts = {}, Counter(), Counter(), []
    for seed, case in enumerate(cases[:: int(stride)]):
        h = kf.HopCount(*case)
        least = max(ceil(h.mean()), 2)
        start = perf_counter()
        report = describe(*case, least, seed)
        seconds[case], tail = perf_counter() - start, report["at_least"]
        methods[tail["method"]] += 1
        exact.update(name for name in FIGURES if report[name] is not None)
        check = proportion(int((h.rvs(CHECK, 10**6 + seed) >= least).sum()), CHECK)
        if not 0 < tail["value"] <= 1 or tail["high"] < check.low or check.high < tail["low"]:
            conflicts.append((case, tail, check))
    slowest = max(seconds, key=seconds.get)
    print(f"{len(seconds)} of {len(cases)} questions; the tail by", dict(methods))
    print("exact:", {name: exact[name] for name in FIGURES})
    print(f"seconds: median {median(seconds.values()):.2f}, most {seconds[slowest]:.2f}", slowest)
    print(f"{len(conflicts)} conflict with a sample of {CHECK:,}", *conflicts, sep="\n")


def intervals(repeats="50"):
    """Count how often the interval of a simulated cumulant misses the exact value.

    The distance is k - 1 radii, where the exact values are cheap. "open" means no upper end.
    """
    settings = [(3, 1), (3, 30), (4, 1), (4, 3), (4, 20), (6, 3), (6, 10), (8, 4), (10, 10)]
    tally = {n: Counter() for n in range(1, 5)}
    for (k, density), size in product(settings, (2000, 100_000)):
        h = kf.HopCount(k, k - 1, 1, density)
        truth = h.stats("mvsk")
        for samples, n in product(h.rvs((int(repeats), size), 1), tally):
            if figure := sample_cumulant(samples, n):
                ends = "open" if figure.high == float("inf") else "closed"
                tally[n][ends] += 1
                tally[n][f"{ends} missed"] += not figure.low <= truth[n - 1] <= figure.high
    for n, counts in tally.items():
        print(FIGURES[n - 1], dict(sorted(counts.items())))


def law():
    for (k, reach), share in product(REACH.items(), (Fraction(1, 4), Fraction(1, 2), 1)):
        mass = Fraction(str(reach)) * share
        tracemalloc.start()
        start = perf_counter()
        kf.HopCount(k, k - 1, 1, mass).pmf(1)
        seconds, peak = perf_counter() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"k = {k}, density * tau = {float(mass):g}: {seconds:.1f} s, {peak / 1e6:.0f} MB")


def sharing():
    """Time the exact statistics of 100 rows, with and without the polynomials that rows share."""
    densities, runtime = [Fraction(i, 1000) for i in range(1, 101)], kf.Runtime()
    jobs = {
        "4 moments, k = 6, 100 densities": (4, [(6, 1000, 250, x) for x in densities]),
        "2 moments, k = 25, 100 distances": (2, [(25, 60 * i, 250, "0.1") for i in range(1, 101)]),
        "a route, k = 200, 100 densities": (0, [(200, 37_600, 250, x) for x in densities]),
    }
    for name, (n, settings) in jobs.items():
        seconds = []
        for together in (False, True):
            lines, start = [read_line(*x) for x in settings], perf_counter()
            for group in [lines] if together else [[x] for x in lines]:
                shared = SharedWork(group, Planner(runtime))
                for line in shared.lines:
                    _ = shared.moments.values(False, line, n) if n else shared.connection(line)
            seconds.append(perf_counter() - start)
        alone, jointly = map(seconds_text, seconds)
        ratio = two_digits(seconds[0] / seconds[1])
        print(f"{name}: {alone} one by one, {jointly} shared, ratio {ratio}")


if __name__ == "__main__":
    programs = {program.__name__: program for program in (grid, intervals, law, sharing)}
    if sys.argv[1:2] and sys.argv[1] in programs:
        programs[sys.argv[1]](*sys.argv[2:])
    else:
        raise SystemExit(__doc__)
