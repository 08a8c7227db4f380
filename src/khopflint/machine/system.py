"""The memory and the cores that the machine, the container and `ulimit` leave to this process.

Linux shows these amounts under /proc and /sys. The argument `root` is the top of the file system in
which those folders are read.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_ROOT = Path("/")
_UNKNOWN = 4 << 30  # the bytes of free memory that are assumed if the system reports none
_USUAL_STACK = 8 << 20

# For each version of cgroups: the files with limits, the file with the usage, and the entries of
# memory.stat that count towards the usage but that the kernel reclaims on demand. Past
# memory.high a process is not killed, but it is slowed to a crawl.
_MEMORY_FILES = {
    1: (
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
    2: (
        ("memory.max", "memory.high"),
        "memory.current",
        ("active_file", "inactive_file", "slab_reclaimable"),
    ),
}
_QUOTA_FILES = {1: ("cpu.cfs_quota_us", "cpu.cfs_period_us"), 2: ("cpu.max",)}


def free_memory(root: Path = _ROOT) -> int:
    """The least of the bytes free in the machine and in each cgroup that holds this process."""
    return min([_physical(root), *_cgroup_rooms(root)])


def free_address_space() -> int | None:
    """The bytes left under `ulimit -v` and `ulimit -d`; None if neither is set."""
    return min(ulimit_rooms().values(), default=None)


def ulimit_rooms() -> dict[str, int]:
    """The bytes left under `ulimit -v` and `-d`, keyed by the flag. An unset limit has no entry."""
    if sys.platform == "win32":
        return {}
    import resource

    kinds = (("-v", resource.RLIMIT_AS, "VmSize"), ("-d", resource.RLIMIT_DATA, "VmData"))
    return {
        flag: limit - process_size(entry)
        for flag, kind, entry in kinds
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY
    }


def thread_stack() -> int:
    """The bytes to allow for a new thread's stack: `ulimit -s`, as in glibc, but at least 8 MiB."""
    if sys.platform == "win32":
        return _USUAL_STACK
    import resource

    limit = resource.getrlimit(resource.RLIMIT_STACK)[0]
    return _USUAL_STACK if limit == resource.RLIM_INFINITY else max(limit, _USUAL_STACK)


def process_size(entry: str, root: Path = _ROOT) -> int:
    """The bytes of an entry of /proc/self/status, like "VmRSS"; 0 where there is none."""
    return 1024 * _entries(root / "proc/self/status").get(entry, 0)


def cores(root: Path = _ROOT) -> int:
    """The cores that this process may use, given its affinity and its cgroups' quotas."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    for version, folder in _cgroups("cpu", root):
        with suppress(ValueError):  # no such file, or the quota is "max"
            quota, period = (
                int(word) for name in _QUOTA_FILES[version] for word in _read(folder / name).split()
            )
            if quota > 0:
                count = min(count, -(-quota // period))
    return count


def _read(path: Path) -> str:
    """The text of a file in /proc or /sys, or "" if it cannot be read.

    The names of programs and cgroups in it can be any bytes, so it is decoded as a file name is.
    """
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _entries(path: Path) -> dict[str, int]:
    """The numbers by name, from the lines `name number` or `name: number` of a system file."""
    rows = re.findall(r"^(\w+):?[ \t]+([0-9]+)\b", _read(path), re.MULTILINE)
    return {name: int(number) for name, number in rows}


def _physical(root: Path) -> int:
    """The machine's free bytes. Where the system reports only its total memory, that total."""
    with suppress(KeyError):
        return 1024 * _entries(root / "proc/meminfo")["MemAvailable"]
    if sys.platform == "win32":
        return _windows_memory()
    with suppress(OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _UNKNOWN


def _windows_memory() -> int:
    """The least of the free physical memory, commit charge and address space."""
    import ctypes

    # MEMORYSTATUSEX as eight 64-bit words. The low half of the first is the structure's size. Then
    # come the total and the free bytes of physical memory, of the commit charge and of the address
    # space, and a reserved word.
    status = (ctypes.c_uint64 * 8)(64)
    if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):  # type: ignore[attr-defined]
        return _UNKNOWN
    return int(min(status[2:7:2]))


def _cgroups(controller: str, root: Path) -> Iterator[tuple[int, Path]]:
    """The version and folder of this process's cgroup, and of each one above it.

    A container may see its own group at the top of the mount, and not the folders below.
    """
    for controllers, group in re.findall(
        r"^[0-9]+:([^:\n]*):/(.*)", _read(root / "proc/self/cgroup"), re.MULTILINE
    ):
        if not controllers or controller in controllers.split(","):
            mount = root / "sys/fs/cgroup" / (controller if controllers else "")
            inner = PurePosixPath(group)
            for part in (inner, *inner.parents):
                yield 1 if controllers else 2, mount / part


def _cgroup_rooms(root: Path) -> Iterator[int]:
    """The bytes left in each cgroup that holds this process and has a memory limit."""
    for version, folder in _cgroups("memory", root):
        limit_files, usage_file, reclaimable = _MEMORY_FILES[version]
        texts = (_read(folder / name).strip() for name in limit_files)
        if limits := [int(text) for text in texts if text.isdecimal()]:
            stat = _entries(folder / "memory.stat")
            held = int(_read(folder / usage_file) or 0) - sum(stat.get(x, 0) for x in reclaimable)
            yield min(limits) - max(held, 0)
