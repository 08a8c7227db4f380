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
"""The text that is appended to an error's advice where a higher `max_memory` would help."""

# The address space that glibc reserves for a thread's malloc arena.
_THREAD_ARENA = 64 << 20

# The cap: the limit in bytes of the innermost `with capped(...)`, and a function that returns how
# many of those bytes are in use.
_cap: ContextVar[tuple[int, Callable[[], int]] | None] = ContextVar("cap", default=None)

# `_unseen` is the bytes that `require` has granted since it last asked the system for the free
# memory, and `_granted` is all that it granted before then. They need no lock, because a race
# between threads only delays the next question to the system.
_unseen = _granted = 0


@contextmanager
def capped(limit: int | None, used: Callable[[], int] = lambda: 0) -> Iterator[None]:
    """Inside the `with` statement, `available` gives `limit - used()` and does not ask the system.

    A `limit` of None leaves any outer cap in force. The cap is a context variable, so a thread
    that should obey it must run in a copy of the caller's context.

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
    """The bytes left under the cap of `capped`, or with no cap, nine tenths of the system's room.

    `threads` is the number of threads that are yet to start. Under `ulimit`, the address space for
    their stacks and malloc arenas is taken off the system's room.
    """
    if (cap := _cap.get()) is not None:
        limit, used = cap
        return max(0, limit - used())
    room = min(system.free_memory(), sys.maxsize)
    if (space := system.free_address_space()) is not None:
        room = min(room, space - threads * (_THREAD_ARENA + system.thread_stack()))
    return max(0, room) * 9 // 10


def require(needed: int, what: str, advice: str = "use smaller numbers or a lower degree") -> None:
    """Raise `ResourceLimitError` for the operation `what` if `needed` bytes are not available.

    Without a cap, requests are granted unchecked until they add up to more than `NEGLIGIBLE` bytes.
    Then the system is asked. It must have room for this request, and `NEGLIGIBLE` bytes more for
    the unchecked requests that will follow.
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
    """The bytes that must stay free under `ulimit`, so that FLINT can later free the results.

    FLINT puts each long integer that it frees on a list, which doubles as it grows, and aborts if
    the list cannot grow. Such an integer occupies 64 bytes or more and needs up to 16 bytes of the
    list, so a quarter of the memory that the results can hold is enough.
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
