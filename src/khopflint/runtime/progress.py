"""The progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TextIO, TypeAlias

Progress: TypeAlias = Callable[[float], None]
"""A progress report: a function that is called with the fraction of the job that is done."""

_DELAY = 0.5  # seconds before a bar appears


def ignore(done: float) -> None:
    """The report of a job that shows no progress."""


def reporting(shown: bool, label: str) -> AbstractContextManager[Progress]:
    """A `with` block that gives a progress report, which draws a bar only if `shown` is true."""
    return _bar(label) if shown and sys.stderr is not None else nullcontext(ignore)


class _Forgiving:
    """A stream whose failures are ignored, so that a job is not lost for the sake of its bar."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # a closed file raises ValueError
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError, ValueError):
            self._stream.flush()


@contextmanager
def _bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, with the time left. It is erased when the block ends."""
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # or tqdm would leave a thread running

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
    with Bar(
        total=1.0,
        desc=label,
        bar_format=layout,
        file=_Forgiving(sys.stderr),
        delay=_DELAY,
        leave=False,
        dynamic_ncols=True,
        miniters=0,
        smoothing=0,
    ) as bar:

        def report(done: float) -> None:
            bar.update(max(min(done, 0.999) - bar.n, 0))

        yield report


def portion(report: Progress, start: float, length: float) -> Progress:
    """The progress report for one part of a job.

    The part begins when the fraction `start` of the job is done, and covers the fraction `length`.
    """
    return lambda done: report(start + length * done)


def counter(total: int, report: Progress) -> Callable[..., None]:
    """A function `tick(units=1)` that counts finished units, and reports their part of `total`."""
    done = 0

    def tick(units: int = 1) -> None:
        nonlocal done
        done += units
        report(done / max(total, 1))

    return tick
