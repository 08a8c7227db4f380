"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


def _temporary(target: Path) -> Path:
    return target.with_name(f".khopflint-{secrets.token_hex(8)}.tmp")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` if, and only if, the block ends well."""
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    temporary = _temporary(target)
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(path: Path) -> None:
    """Raise now the `OSError` that `replacing(path)` would raise after a long job."""
    if path.is_dir() or path.is_file():
        path.open("ab").close()
    elif path.exists():
        return
    temporary = _temporary(Path(os.path.realpath(path)))
    temporary.touch(exist_ok=False)
    temporary.unlink()
