"""Finished batches, kept in a folder; docs/formats.md describes the files."""

import hashlib
import json
import os
import warnings
from collections.abc import Iterable
from glob import iglob
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import KhopflintError, KhopflintWarning
from .files import check_writable, replacing

FORMAT = "khopflint.checkpoint"
VERSION = 1


class Checkpoint:
    """The saved batches of one job. `identity` is JSON data that determines their content."""

    def __init__(self, folder: str | os.PathLike[str], identity: dict[str, Any]) -> None:
        self._folder = Path(folder)
        self._identity = identity

    def holds(self, batch: tuple[int, ...]) -> bool:
        """Whether there is a file for `batch`. The file is not read, so it may be damaged."""
        return os.path.exists(self._locate(batch)[1])

    def held(self, batches: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """Those of a job's `batches`, given in the order in which it begins them, that have files.

        If none of the first thousand has one, the job was not begun, and the rest are not sought.
        """
        batches = iter(batches)
        found = list(filter(self.holds, islice(batches, 1000)))
        return found and found + list(filter(self.holds, batches))

    def load(self, batch: tuple[int, ...], size: int | None) -> bytes | None:
        """The result that was saved for `batch`, or None if there is none that can be trusted.

        The file must pass its checksum, or a warning is given. It must also have the header of this
        job and batch, and a result of `size` bytes unless `size` is None.
        """
        header, path = self._locate(batch)
        try:
            content = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            content = b""
        checksum, _, body = content.partition(b"\n")
        if checksum != _checksum(body):
            warnings.warn(
                f"the checkpoint file {path} is damaged; its batch is computed again",
                KhopflintWarning,
                stacklevel=2,
            )
            return None
        whole = body.startswith(header) and size in (None, len(body) - len(header))
        return body[len(header) :] if whole else None

    def prepare(self) -> None:
        """Make the folder, and fail now if nothing can be saved in it."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            check_writable(self._locate(())[1])
        except OSError as error:
            raise self._failure(error) from error

    def save(self, batch: tuple[int, ...], payload: bytes) -> None:
        """Save the result of `batch`. A kill at any moment leaves the whole file or none."""
        header, path = self._locate(batch)
        try:
            with replacing(path) as stream:
                stream.writelines([_checksum(header, payload), b"\n", header, payload])
        except OSError as error:
            raise self._failure(error) from error

    def _locate(self, batch: tuple[int, ...]) -> tuple[bytes, Path]:
        """The header line of a batch's file, and its path, which is named by a hash of the line."""
        fields = {"format": FORMAT, "version": VERSION, "job": self._identity, "batch": batch}
        header = json.dumps(fields, sort_keys=True).encode() + b"\n"
        return header, self._folder / f"{_checksum(header)[:32].decode()}.batch"

    def _failure(self, error: OSError) -> KhopflintError:
        return KhopflintError(
            f"checkpoint: cannot write in {self._folder}: {error.strerror or error}; make room or"
            " choose another folder, and run the job again; the batches saved so far are kept"
        )


def has_batches(folder: str | os.PathLike[str] | None) -> bool:
    """Whether `folder` is given, and it or a subfolder holds a saved batch of any job."""
    if folder is None:
        return False
    return any(iglob("*.batch", root_dir=folder)) or any(iglob("*/*.batch", root_dir=folder))


def _checksum(*chunks: bytes) -> bytes:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest().encode()
