"""Compares the univariate kernel's additions per second with the most that this core can do.

This program needs AVX2, and the C compiler cc.
"""

import subprocess
import tempfile
from collections import Counter
from itertools import combinations_with_replacement
from pathlib import Path

from timing import heading, row, timed

from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.multimodular.field import instruction_set
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.cancellation import Monitor

ROUNDS, CHAINS = 10**8, 12


def peak_rate(instruction="vpaddq"):
    """How many independent four-lane instructions on registers this core executes per second."""
    body = "".join(f"{instruction} %ymm15, %ymm{r}, %ymm{r};" for r in range(CHAINS))
    source = f"""int main(void) {{
        __asm__ volatile("vzeroall");
        for (long i = 0; i < {ROUNDS}; i++)
            __asm__ volatile("{body}");
    }}"""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "peak")
        subprocess.run(["cc", "-O2", "-xc", "-", "-o", program], input=source.encode(), check=True)
        return ROUNDS * CHAINS / timed(subprocess.run, [program], check=True)[0]


def batch_seconds(job, team=1):
    """The time of one batch of the job on `team` threads, once its tables exist."""
    [primes], monitor = choose_batches(1), Monitor()
    return timed(job.kernel(monitor), primes, team, monitor)[0]


def moment_job(k, n):
    return OneEndpointJob(False, n, n, (1,) * (k - 1), (0,) * (k - 1), "univariate")


def pascal_additions(d, n):
    """The number of additions of Pascal's rule in one batch, and the number of visits to slots.

    The job has d lenses and order n, and a slot stores one state. Only live slots are counted: a
    state is 0, and is skipped, once the number of steps exceeds its weight Σ j a_j.
    """
    lines = Counter()
    for inner in combinations_with_replacement(range(n + 1), d):
        tails = (0, *inner, n)
        for below, own, above in zip(tails, tails[1:], tails[2:], strict=False):
            if below == own < above:
                lines[sum(inner) + above - own, above - own] += 1
    additions = slots = 0
    for (top, steps), count in lines.items():
        for m in range(top):
            live = min(steps, top - m)
            additions += count * (live * (steps - live) + live * (live + 1) // 2)
            slots += count * (live + 1)
    return additions, slots


def main():
    peak = peak_rate()
    print(f"The limit is {peak / 1e9:.1f} additions per nanosecond; using {instruction_set()}.")
    heading("k, n", "Additions per slot visited", "Additions per ns", "Of the limit")
    for k, n in [(4, 100), (4, 64), (5, 32), (10, 12)]:
        additions, slots = pascal_additions(k - 1, n)
        rate = additions / batch_seconds(moment_job(k, n))
        row(f"{k}, {n}", f"{additions / slots:.1f}", f"{rate / 1e9:.2f}", f"{rate / peak:.0%}")


if __name__ == "__main__":
    main()
