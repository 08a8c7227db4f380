"""Compiled work on threads, watched by a caller who stays awake for Ctrl-C."""

from array import array
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeAlias, TypeVar

from ..errors import ResourceLimitError
from .progress import Report

Result = TypeVar("Result")

Meter: TypeAlias = "array[int]"
"""Shared with code that runs without the GIL: it reads [STOP] and writes [DONE], out of WHOLE."""

STOP, DONE, WHOLE = 0, 1, 1 << 20
POLL = 0.05  # seconds


def new_meter() -> Meter:
    """A meter at zero."""
    return array("q", [0, 0])


def no_thread() -> ResourceLimitError:
    """The error for a thread that the system would not start."""
    return ResourceLimitError(
        "the system would not start another thread; ask for fewer with Runtime(threads=...)"
        " or --threads"
    )


def run_threads(
    tasks: Sequence[Callable[[Meter], Result]], threads: int, report: Report
) -> Generator[tuple[int, Result], None, None]:
    """Each task's index and result as it ends; `report` gets the number of tasks done so far.

    With `threads` 0 the tasks run on the caller's thread. When the iterator is closed or fails,
    running tasks are told to stop, and are waited for.
    """
    if not threads:
        for index, task in enumerate(tasks):
            yield index, task(new_meter())
        return
    meters = [new_meter() for _ in tasks]
    pending: dict[Future[Result], int] = {}
    pool = ThreadPoolExecutor(threads, "khopflint")
    try:
        for index, task in enumerate(tasks):
            try:
                pending[pool.submit(task, meters[index])] = index
            except RuntimeError as error:
                raise no_thread() from error
        while pending:
            for future in wait(pending, POLL, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
            partly = sum(meters[index][DONE] for index in pending.values()) / WHOLE
            report(len(tasks) - len(pending) + partly)
    finally:
        for meter in meters:
            meter[STOP] = 1
        pool.shutdown(cancel_futures=True)
