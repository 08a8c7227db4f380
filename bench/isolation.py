"""Measuring the time and the memory of one call in a fresh process. This needs Linux."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    core_seconds: float
    peak: int  # the bytes of the whole process at its largest
    added: int  # `peak` minus the bytes of the process before the call
    digest: object


def isolated(function, *arguments, digest=None, **keywords):
    """Call `function` in a fresh process, and return the `Usage` of that call.

    If `digest` is given, `digest(result)` is computed in that process after the measurement.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments, keywords, digest).result()


def _status(entry):
    rows = (line.split() for line in Path("/proc/self/status").read_text().splitlines())
    return next(1024 * int(row[1]) for row in rows if row[0] == f"{entry}:")


def _measure(function, arguments, keywords, digest):
    before, start, core = _status("VmRSS"), time.perf_counter(), time.process_time()
    result = function(*arguments, **keywords)
    seconds, core, peak = time.perf_counter() - start, time.process_time() - core, _status("VmHWM")
    return Usage(seconds, core, peak, peak - before, digest and digest(result))
