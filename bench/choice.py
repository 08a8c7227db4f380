"""Counts the random jobs on which `method="auto"` is within three times of the faster engine.

The arguments are the first seed and the number of jobs. Each seed gives a family of growing jobs
and a time between 3 ms and 1 s. The job that is tested is the first of its family on which "auto"
takes that long. The table lists only the jobs on which the other engine is over three times faster.
This program needs POSIX timers.
"""

import signal
import sys
import time
from contextlib import suppress
from math import inf
from random import Random

from families import family
from timing import heading, row, seconds_text

import khopflint as kf

FACTOR = 3
PATIENCE = 5  # seconds after which a call with "auto" is stopped


def _expire(*_):
    raise TimeoutError


def seconds(name, arguments, method, limit):
    """The time of one call; infinite if it is refused, or stopped at the limit."""
    signal.signal(signal.SIGALRM, _expire)
    with suppress(TimeoutError, kf.ResourceLimitError):
        start = time.perf_counter()
        try:
            signal.setitimer(signal.ITIMER_REAL, limit)
            getattr(kf, name)(**arguments, method=method)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        return time.perf_counter() - start
    return inf


def first_long_job(seed):
    """This seed's job: the function's name, the arguments, and the time of "auto"."""
    (name, arguments), wanted = family(seed), 10 ** Random(seed).uniform(-2.5, 0)
    size = 2
    while True:
        taken = seconds(name, arguments(size), "auto", PATIENCE)
        if taken >= wanted or size > 1000:
            return name, arguments(size), min(taken, PATIENCE)
        size += 1 + size // 6


def main(first="0", jobs="200"):
    heading("Seed", "Function", "k", "Chosen", "Its time", "The other's")
    misses = 0
    for seed in range(int(first), int(first) + int(jobs)):
        name, arguments, taken = first_long_job(seed)
        chosen = kf.estimate(**arguments, quantity=name).method
        other = "generator" if chosen == "partitions" else "partitions"
        if (rival := seconds(name, arguments, other, taken / FACTOR)) < taken / FACTOR:
            misses += 1
            row(seed, name, arguments["k"], chosen, seconds_text(taken), seconds_text(rival))
    print(f"\nWithin {FACTOR} times of the better engine: {int(jobs) - misses} of {jobs} jobs.")


if __name__ == "__main__":
    main(*sys.argv[1:])
