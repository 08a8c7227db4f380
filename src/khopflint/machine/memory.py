"""How much memory a job can still have.

FLINT aborts the process when an allocation fails, so sizes are checked before the work.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import log10

from ..errors import ResourceLimitError
from . import system

NEGLIGIBLE = 1 << 23
"""Below this many bytes, asking the system would take about as long as the job."""

JOB_ADVICE = "ask for a lower k or n, or fewer names"
OR_RAISE = ", or raise max_memory (--max-memory)"
"""What is added to the advice where that setting would help."""

# The address space that glibc reserves for a thread's malloc arena.
_THREAD_ARENA = 64 << 20

# The limit of the innermost `capped` block, and the function that says how much of it is drawn.
_cap: ContextVar[tuple[int, Callable[[], int]] | None] = ContextVar("cap", default=None)

# The bytes granted since the system was last asked, and before. A race between threads only
# delays a look.
_unseen = _granted = 0


@contextmanager
def capped(limit: int | None, used: Callable[[], int] = lambda: 0) -> Iterator[None]:
    """A block in which `limit`, less the bytes `used()`, replaces the system's figure.

    None changes nothing. The cap is a context variable, so a thread that works for the block
    must run in a copy of its context.

    >>> with capped(1000, lambda: 300):
    ...     available()
    700
    """
    token = _cap.set(_cap.get() if limit is None else (limit, used))
    try:
        yield
    finally:
        _cap.reset(token)


def available(threads: int = 0) -> int:
    """The room under the cap, or else nine tenths of what the system has left.

    `threads` is the number of threads that are yet to start.
    """
    if (cap := _cap.get()) is not None:
        limit, used = cap
        return max(0, limit - used())
    room = min(system.free_memory(), sys.maxsize)
    if (space := system.free_address_space()) is not None:
        room = min(room, space - threads * (_THREAD_ARENA + system.thread_stack()))
    return max(0, room) * 9 // 10


def require(needed: int, what: str, advice: str = "use smaller numbers or a lower degree") -> None:
    """Refuse an operation whose result would not fit.

    The system is asked only when the requests since it was last asked pass `NEGLIGIBLE`, so it
    must then have that much to spare for those that follow.
    """
    global _unseen, _granted
    if _cap.get() is not None:
        if needed > (room := available()):
            raise shortage(what, advice + OR_RAISE, needed, room)
        return
    _unseen += needed
    if _unseen <= NEGLIGIBLE:
        return
    room = max(0, available() - NEGLIGIBLE - _room_to_free())
    if needed > room:
        _unseen = NEGLIGIBLE  # so the next request asks again
        raise shortage(what, advice, needed, room)
    _granted, _unseen = _granted + _unseen, 0


def _room_to_free() -> int:
    """What must be left under `ulimit` for results to be freed again.

    FLINT puts each long integer that it frees, of 64 bytes or more, on a list that doubles as it
    grows. That takes up to 16 bytes for each, and FLINT aborts if they are not there.
    """
    if system.free_address_space() is None:
        return 0
    return min(_granted, system.process_size("VmRSS")) // 4


def shortage(
    what: str = "this job",
    advice: str = JOB_ADVICE,
    needed: int | None = None,
    room: int | None = None,
) -> ResourceLimitError:
    """The error for every lack of memory, with the bytes `needed` and the `room` where known.

    >>> print(shortage("this sum", "use smaller numbers", 3000, 2000))
    not enough memory for this sum (it needs about 3 kB; 2 kB is available); use smaller numbers
    """
    sizes = [] if needed is None else [f"it needs about {size_text(needed)}"]
    sizes += [] if room is None else [f"{size_text(room)} is available"]
    details = f" ({'; '.join(sizes)})" if sizes else ""
    return ResourceLimitError(f"not enough memory for {what}{details}; {advice}")


def size_text(size: int) -> str:
    """A number of bytes, for people.

    >>> size_text(1_500_000), size_text(10**400)
    ('1.5 MB', '10^400 bytes')
    """
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if 2 * size < 1999 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"10^{round(log10(size))} bytes"
