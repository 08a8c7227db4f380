"""The kernel's additions per second, beside the most that this core can do. Needs AVX2 and cc."""

import subprocess
import tempfile
from collections import Counter
from itertools import combinations_with_replacement
from pathlib import Path

from timing import heading, row, timed

from khopflint.engines.generator.field import instruction_set
from khopflint.engines.generator.remainders import choose_batches
from khopflint.engines.generator.single import SingleJob
from khopflint.runtime.threads import new_meter

ROUNDS, CHAINS = 10**8, 12
PEAK = f"""
int main(void) {{
    for (long i = 0; i < {ROUNDS}; i++)
        __asm__ volatile("{"".join(f"vpaddq %ymm15, %ymm{r}, %ymm{r};" for r in range(CHAINS))}");
}}
"""


def peak_rate(cores=1):
    """Independent four-lane additions in registers, per second, on that many cores together."""

    def run(program):
        for process in [subprocess.Popen([program]) for _ in range(cores)]:
            process.wait()

    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "peak")
        subprocess.run(["cc", "-O2", "-xc", "-", "-o", program], input=PEAK.encode(), check=True)
        return cores * ROUNDS * CHAINS / timed(run, program)[0]


def pascal_additions(d, n):
    """The additions of Pascal's rule on live cells in one batch, and the live cells visited."""
    lines = Counter()
    for inner in combinations_with_replacement(range(n + 1), d):
        tails = (0, *inner, n)
        for below, own, above in zip(tails, tails[1:], tails[2:], strict=False):
            if below == own < above:
                lines[sum(inner) + above - own, above - own] += 1
    additions = cells = 0
    for (top, steps), count in lines.items():
        for m in range(top):
            live = min(steps, top - m)
            additions += count * (live * (steps - live) + live * (live + 1) // 2)
            cells += count * (live + 1)
    return additions, cells


def main():
    peak, meter, [primes] = peak_rate(), new_meter(), choose_batches(1)
    print(f"The limit is {peak / 1e9:.1f} additions per nanosecond; using {instruction_set()}.")
    heading("k, n", "Additions per cell visited", "Additions per ns", "Of the limit")
    for k, n in [(3, 400), (3, 100), (4, 100), (4, 64), (5, 32), (10, 12)]:
        kernel = SingleJob(False, n, n, (1,) * (k - 1), (0,) * (k - 1)).kernel(meter)
        additions, cells = pascal_additions(k - 1, n)
        rate = additions / timed(kernel, primes, 1, meter)[0]
        row(f"{k}, {n}", f"{additions / cells:.1f}", f"{rate / 1e9:.2f}", f"{rate / peak:.0%}")


if __name__ == "__main__":
    main()
