"""How much memory this process can still have.

FLINT aborts the process when an allocation fails, so sizes are checked before the work.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import log10
from pathlib import Path
from time import monotonic

from .errors import ResourceLimitError

NEGLIGIBLE = 1 << 23
"""Below this many bytes, asking the system would take about as long as the job."""

# A thread's stack and its malloc arena, as glibc reserves them.
_THREAD_ADDRESS_SPACE = 72 << 20
_UNKNOWN = 4 << 30
_LOOK_EVERY = 0.02  # seconds; a look at the memory takes a fiftieth of that

# (limit, usage, the entry of memory.stat that the kernel can reclaim) for cgroup v1 and v2.
_CGROUP_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
_CGROUP_V2 = ("memory.max", "memory.current", "inactive_file")


def available(threads: int = 0) -> int:
    """Nine tenths of what the machine, the container and the address space have left.

    `threads` is the number of threads that are yet to start.
    """
    spaces = (room - threads * _THREAD_ADDRESS_SPACE for room in _address_space())
    return max(0, min(_physical(), *_container(Path("/")), *spaces, sys.maxsize)) * 9 // 10


def require(needed: int, what: str) -> None:
    """Refuse an operation whose result would not fit."""
    if needed > NEGLIGIBLE and needed > (limit := available()):
        raise ResourceLimitError(
            f"{what} would need about {size_text(needed)} of memory, and {size_text(limit)}"
            " is available; use smaller numbers or a lower degree"
        )


def watch(reserve: int = 0) -> Callable[[], None]:
    """A function to call often during a job, which stops it when little memory is left.

    The size of a symbolic job is known only roughly beforehand, and other programs take memory too.
    """
    due = monotonic() + _LOOK_EVERY

    def look() -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + _LOOK_EVERY
            if available() < 2 * NEGLIGIBLE + reserve:
                raise exhausted()

    return look


def exhausted() -> ResourceLimitError:
    """The error for a job that was accepted, and then ran short."""
    return ResourceLimitError(
        "the system has run short of memory for this job; ask for a lower k or n, or fewer names"
        " or threads"
    )


def size_text(size: int) -> str:
    """A number of bytes, for people.

    >>> size_text(1_500_000), size_text(10**400)
    ('1.5 MB', '10^400 bytes')
    """
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if 2 * size < 1999 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"10^{round(log10(size))} bytes"


def _entries(path: Path) -> dict[str, int]:
    """The `name value` lines of a kernel file."""
    rows = (line.split() for line in path.read_text().splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}


def _physical() -> int:
    with suppress(OSError, KeyError):
        return 1024 * _entries(Path("/proc/meminfo"))["MemAvailable"]
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _UNKNOWN


def _container(root: Path) -> Iterator[int]:
    """The room in this process's memory cgroup, and in each one above it."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("memory" if controllers else "")
        limit, usage, reclaimable = _CGROUP_V1 if controllers else _CGROUP_V2
        inner = Path(group.lstrip("/"))
        for folder in (mount / part for part in (inner, *inner.parents)):
            try:
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
            except (OSError, ValueError):  # no such group here, or its limit is "max"
                continue
            with suppress(OSError):
                room += _entries(folder / "memory.stat").get(reclaimable, 0)
            yield room


def _address_space() -> Iterator[int]:
    """The room under `ulimit -v` and `ulimit -d`."""
    if sys.platform == "win32":
        return
    import resource

    for kind, entry in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError, KeyError):
                limit -= 1024 * _entries(Path("/proc/self/status"))[entry]
            yield limit
