"""Times khopflint and the baselines against the order n, and writes the data for the manual."""

import json
import timeit
from functools import partial
from pathlib import Path
from statistics import median

import baselines

import khopflint as kf

DATA = Path(__file__).parent.parent / "docs/figures/timings.json"
ORDERS = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 140, 200]
# Each curve ends with the first order that takes more than this many seconds.
LONGEST = {
    "khopflint": 1.5,
    "plain baseline": 3.0,
    "SymPy (the paper's recursion for one moment)": 1.0,
}


def curve(function, k, patience):
    seconds = {}
    for n in ORDERS:
        timer = timeit.Timer(partial(function, k, n))
        first = timer.timeit(1)  # for a long call, one timing is enough on a logarithmic plot
        seconds[n] = float(f"{first if first > 1 else median(timer.repeat(3, 1)):.3g}")
        if seconds[n] > patience:
            break
    return seconds


if __name__ == "__main__":
    sides = [kf.cumulants, baselines.cumulants, baselines.joint_moment_sympy]
    baselines.joint_moment_sympy(3, 2)  # so that no point includes the import of SymPy
    pairs = list(zip(LONGEST.items(), sides, strict=True))
    data = {k: {name: curve(f, k, limit) for (name, limit), f in pairs} for k in (3, 4, 5)}
    DATA.write_text(json.dumps(data) + "\n")
