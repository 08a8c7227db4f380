"""The one way in which every side of every comparison is timed."""

import time
from statistics import median


def timed(function, *arguments, **keywords):
    """The median seconds of as many calls as start within two seconds, and the result."""
    times, deadline = [], time.perf_counter() + 2
    while time.perf_counter() < deadline:
        result = None
        start = time.perf_counter()
        result = function(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return median(times), result


def seconds_text(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def row(*cells):
    """One row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
