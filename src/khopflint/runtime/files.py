"""Writing a file whole or not at all.

A regular file is written under a temporary name, which then replaces it. An open descriptor, a
device or a pipe is written to where it is: others hold it open, and would lose what they wrote.
"""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_MAX_LINKS = 40  # as in Linux
_ACCESS_LIST = "system.posix_acl_access"

# An entry in a folder of descriptors, once the links that lead to the folder are resolved.
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d{1,9})")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` if, and only if, the block ends well."""
    target = _follow(path)
    if isinstance(target, int):
        with open(target, "wb", closefd=False) as stream:
            yield stream
    elif _written_in_place(target):
        with target.open("ab") as stream:
            yield stream
    else:
        with _temporary(target) as (temporary, stream):
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            stream.close()  # Windows renames no open file
            temporary.replace(target)


def check_writable(path: Path) -> None:
    """Raise now the `OSError` that `replacing(path)` would raise after a long job."""
    target = _follow(path)
    if isinstance(target, int):
        os.write(target, b"")
    elif target.is_fifo():  # to open it would wait for its reader, and to close it would end that
        if not os.access(target, os.W_OK):
            raise _error(errno.EACCES)
    elif _written_in_place(target):
        target.open("ab").close()
    else:
        if _status(target):
            os.close(os.open(target, os.O_WRONLY))  # fails for an append-only file too
            _check_replaceable(target)
        with _temporary(target):
            pass


def _follow(path: Path) -> Path | int:
    """Where the links from `path` end; a number if that is a descriptor of this process.

    A descriptor looks like a link to its file, and is not followed.
    """
    for _ in range(_MAX_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if entry := _DESCRIPTOR.fullmatch(str(path)):
            return int(entry["number"]) if entry["process"] in (None, str(os.getpid())) else path
        if not path.is_symlink():
            return path
        path = path.parent / path.readlink()
    raise _error(errno.ELOOP)


def _status(target: Path) -> os.stat_result | None:
    """None if there is no such file. Other errors are raised, unlike in `Path.exists`."""
    try:
        return target.stat()
    except FileNotFoundError:
        return None


def _written_in_place(target: Path) -> bool:
    if _DESCRIPTOR.fullmatch(str(target)):  # of another process
        return True
    status = _status(target)
    return status is not None and not stat.S_ISREG(status.st_mode)


def _check_replaceable(target: Path) -> None:
    """Two kinds of file can be written, and yet not be renamed over."""
    if sys.platform == "win32":
        return
    folder = target.parent.stat()
    entitled = (0, folder.st_uid, target.stat().st_uid)
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in entitled:
        raise OSError(errno.EPERM, "in this folder only its owner may replace it")
    if os.fsencode(target) in _mount_points():
        raise OSError(errno.EBUSY, "it is mounted on its own, so it cannot be replaced")


def _mount_points() -> Iterator[bytes]:
    """Those of Linux. `os.path.ismount` misses a file that is bound from the same device."""
    with suppress(OSError):
        for line in Path("/proc/self/mountinfo").read_bytes().split(b"\n")[:-1]:
            yield re.sub(rb"\\([0-7]{3})", lambda x: bytes([int(x[1], 8)]), line.split(b" ")[4])


@contextmanager
def _temporary(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file beside `target`, which nobody may read who may not read that."""
    old = _status(target)
    path = target.with_name(f".khopflint-{secrets.token_hex(8)}.tmp")
    mode = 0o666 if old is None else 0o600
    try:
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            if old is not None:
                _inherit(stream.fileno(), target, old)
            yield path, stream
    finally:
        with suppress(OSError):
            path.unlink()


def _inherit(descriptor: int, target: Path, old: os.stat_result) -> None:
    """Give a file the owner, the group and the permissions of the old one, as far as we may."""
    if sys.platform == "win32":
        return
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    if sys.platform == "linux":  # with an access list, the group's bits are the list's ceiling
        with suppress(OSError):
            os.removexattr(descriptor, _ACCESS_LIST)
        with suppress(OSError):
            os.setxattr(descriptor, _ACCESS_LIST, os.getxattr(target, _ACCESS_LIST))
    mode = old.st_mode & 0o777
    if os.fstat(descriptor).st_gid != old.st_gid:  # another group gets only what all users had
        mode &= ~0o070 | mode << 3
    with suppress(OSError):  # some file systems have no permissions
        os.fchmod(descriptor, mode)


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
