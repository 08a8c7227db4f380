"""Timing a call in the same way for both sides of a comparison, and printing Markdown tables."""

import sys
import time
from statistics import median


def timed(function, *arguments, **keywords):
    """Call `function` repeatedly, and return the median seconds of a call and the last result.

    Calls are started for two seconds. Since the first call may have modules to import, they go on
    for up to five seconds if that is needed to make three calls.
    """
    times = []
    while sum(times) < (2 if len(times) > 2 else 5):
        result = None
        start = time.perf_counter()
        result = function(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return median(times), result


def two_digits(value):
    """A measurement with two significant digits, since any further ones would be noise."""
    return f"{float(f'{value:.2g}'):,g}"


def seconds_text(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{two_digits(seconds * scale)} {unit}"


def bytes_text(size):
    unit, scale = ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{two_digits(size / scale)} {unit}"


def row(*cells):
    """One row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def run_sections(*sections):
    """Call the functions that the command line names, or all of them if it names none."""
    known = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no section {min(unknown)}; choose from {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        known[name]()
