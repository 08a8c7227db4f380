"""The progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TextIO, TypeAlias

Progress: TypeAlias = Callable[[float], None]
"""Takes the fraction of the job that is done."""

_DELAY = 0.5  # seconds before a bar appears


def ignore(done: float) -> None:
    """The report of a job that shows no progress."""


def reporting(shown: bool, label: str) -> AbstractContextManager[Progress]:
    """A block in which progress is reported, on a bar if it is to be `shown`."""
    return _bar(label) if shown and sys.stderr is not None else nullcontext(ignore)


class _Forgiving:
    """A stream whose failures are ignored, so that a job is not lost for the sake of its bar."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # a closed file raises the second
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError, ValueError):
            self._stream.flush()


@contextmanager
def _bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, with the time left; it leaves nothing behind."""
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
    """The report of a part of the job, which begins at `start` and makes up `length` of it."""
    return lambda done: report(start + length * done)


def counter(total: int, report: Progress) -> Callable[..., None]:
    """A function to call after each of `total` units of work, or with several at once."""
    done = 0

    def tick(units: int = 1) -> None:
        nonlocal done
        done += units
        report(done / max(total, 1))

    return tick
