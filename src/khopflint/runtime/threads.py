"""Running compiled work on threads, while the calling thread stays free to hear Ctrl-C."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from .cancellation import Monitor
from .progress import Progress

Result = TypeVar("Result")

POLL = 0.05  # the most seconds that a waiting caller sleeps between two reports of progress


def started(target: Callable[..., object], *arguments: object) -> Thread | None:
    """Start a thread that shares the caller's memory budget; None if the system refuses a thread.

    This is a plain `Thread` because `concurrent.futures` refuses all work once the main thread has
    ended.
    """
    thread = Thread(
        target=copy_context().run, args=(target, *arguments), name="khopflint", daemon=True
    )
    try:
        thread.start()
    except RuntimeError:
        return None
    return thread


def run_threads(
    tasks: Sequence[Callable[[Monitor], Result]], threads: int, report: Progress
) -> Generator[tuple[int, Result], None, None]:
    """Run the tasks on up to `threads` threads, and yield each one's index and result as it ends.

    `report` gets the number of tasks done so far, in which a running task counts as a fraction.
    With `threads` 0, or if no thread can be started, the tasks run on the caller's thread, and
    `report` is not called. When the iterator is closed or fails, running tasks are cancelled, and
    are waited for.
    """
    monitors = [Monitor() for _ in tasks]
    waiting = deque(range(len(tasks)))
    begun: set[int] = set()  # the tasks that are running, or whose results are not yet yielded
    ended: SimpleQueue[tuple[int, Any, BaseException | None]] = SimpleQueue()

    def work() -> None:
        with suppress(IndexError):
            while True:
                begun.add(index := waiting.popleft())
                try:
                    ended.put((index, tasks[index](monitors[index]), None))
                except BaseException as error:
                    ended.put((index, None, error))
                    return

    workers: list[Thread] = []
    error: BaseException | None = None
    try:
        while len(workers) < min(threads, len(tasks)) and (worker := started(work)):
            workers.append(worker)
        for finished in range(len(tasks)):
            if not workers:
                yield finished, tasks[finished](monitors[finished])
                continue
            while True:
                report(finished + sum(monitors[i].done for i in begun.copy()))
                with suppress(Empty):
                    index, result, error = ended.get(timeout=POLL)
                    break
            if error is not None:
                raise error
            begun.remove(index)
            yield index, result
    finally:
        waiting.clear()
        for monitor in monitors:
            monitor.cancel()
        for worker in workers:
            worker.join()
        # An error's traceback refers to this frame and to the queue. An error left in either would
        # form a reference cycle, and keep alive results that the budget no longer counts.
        error = None
        while not ended.empty():
            ended.get()
