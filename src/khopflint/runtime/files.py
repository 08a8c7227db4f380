"""Writing a file whole or not at all.

A regular file is written under a temporary name, and then renamed over the old file. An open
descriptor, a device or a pipe is written in place: other programs hold it open, and would lose what
they wrote if it were replaced.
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

# The path of an open descriptor, such as /dev/fd/3, once the links to its folder are resolved.
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d{1,9})")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` if, and only if, the block ends without an error.

    A descriptor, a device or a pipe is not replaced, but gets the content as it is written.
    """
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
    elif target.is_fifo():
        # Opening a pipe would wait for its reader, and closing it would end the reader's input.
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
    """The path at which the symbolic links from `path` end, or the number of a descriptor.

    A descriptor looks like a link to its file, but is not followed. A descriptor of this process is
    returned as its number, and a descriptor of another process as its path.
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
    """The file's `stat`, or None if it is missing. Unlike `Path.exists`, this hides no error."""
    try:
        return target.stat()
    except FileNotFoundError:
        return None


def _written_in_place(target: Path) -> bool:
    """Whether `target` is another process's descriptor, or exists and is not a regular file."""
    if _DESCRIPTOR.fullmatch(str(target)):
        return True
    status = _status(target)
    return status is not None and not stat.S_ISREG(status.st_mode)


def _check_replaceable(target: Path) -> None:
    """Raise an `OSError` for a file that can be written, but cannot be replaced by a rename.

    There are two kinds: another user's file in a folder with the sticky bit, and a mount point.
    """
    if sys.platform == "win32":
        return
    folder = target.parent.stat()
    entitled = (0, folder.st_uid, target.stat().st_uid)
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in entitled:
        raise OSError(errno.EPERM, "in this folder only its owner may replace it")
    if os.fsencode(target) in _mount_points():
        raise OSError(errno.EBUSY, "it is mounted on its own, so it cannot be replaced")


def _mount_points() -> Iterator[bytes]:
    """The paths of all mount points on Linux, and none on other systems.

    `os.path.ismount` would miss a file that is bind-mounted from the same device.
    """
    with suppress(OSError):
        for line in Path("/proc/self/mountinfo").read_bytes().split(b"\n")[:-1]:
            yield re.sub(rb"\\([0-7]{3})", lambda x: bytes([int(x[1], 8)]), line.split(b" ")[4])


@contextmanager
def _temporary(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A temporary file beside `target`, which only those who may read `target` can read.

    It is removed when the block ends, unless it has been renamed.
    """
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
    """Give the open file the owner, the group and the permissions of `target`, as far as we may."""
    if sys.platform == "win32":
        return
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    if sys.platform == "linux":
        # The access control list is copied too. On a file with such a list, the group's bits of the
        # mode are only the list's upper limit, so the mode alone could give the group too much.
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
