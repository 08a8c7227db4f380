"""What a worker of an executor does with a task.

Another version of khopflint may lay out its residues differently, which would give a wrong number
and no error. So the worker refuses a task from another version, and *seals* its result with a
checksum for the caller to check. Every version has to keep the name of `compute_batch` and its
first argument, so that the refusal can name both versions.
"""

import hashlib
import json
import os
import pickle
import re
import sys
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import KhopflintError
from ..machine import memory
from .budget import Budget
from .cancellation import Monitor
from .dask_limit import within_dask_limit
from .job import Batch, Job

# The names of source folders and files. Caches and editors' backup files do not match them.
_FOLDER, _SOURCE = re.compile(r"[a-z]\w*"), re.compile(r"\w+\.(py|pyx|pxd|c|h)")


def _source_digest() -> str:
    """A digest of the source files that compute a batch and read its result.

    The version number is not enough, since two commits can have the same number.
    """
    digest = hashlib.sha256()
    for part in ("runtime", "multimodular", "engines"):
        for folder, below, names in os.walk(Path(__file__).parent.with_name(part)):
            below[:] = sorted(filter(_FOLDER.fullmatch, below))
            for name in sorted(filter(_SOURCE.fullmatch, names)):
                with open(os.path.join(folder, name), "rb", buffering=0) as file:
                    digest.update(file.read().replace(b"\r", b""))
    return digest.hexdigest()[:12]


# The digest is taken on import, so that it describes the code that runs. An upgrade under a running
# process changes the files, but not that code.
_SOURCES = _source_digest()


def version() -> str:
    """The version number, and the digest of the sources."""
    return f"{sys.modules['khopflint'].__version__}+{_SOURCES}"


def seal(job: Job, batch: Batch, payload: bytes) -> str:
    """A checksum that ties a result to its job, its batch and this version."""
    digest = hashlib.sha256(json.dumps([version(), job.identity(), batch]).encode())
    digest.update(payload)
    return digest.hexdigest()


def other_version(problem: str) -> KhopflintError:
    """The error for a worker that does not run the caller's code."""
    return KhopflintError(
        f"executor: {problem}; install the same khopflint for the caller and every worker, and"
        " restart them"
    )


def compute_batch(caller: str, *task: Any) -> tuple[str, bytes]:
    """Compute one batch, and return its seal and its residues.

    `caller` is the caller's `version()`, which must equal this worker's.
    """
    if caller != version():
        from platform import node

        raise other_version(
            f"the worker on {node()} has khopflint {version()}, and the caller has {caller}"
        )
    _call, pickled, needed, max_memory, batch = task
    job = pickle.loads(pickled)
    payload = within_dask_limit(partial(_compute, job, batch, needed), max_memory)
    return seal(job, batch, payload), payload


def _compute(job: Job, batch: Batch, needed: int, limit: int | None) -> bytes:
    """Run the kernel on one batch, within `limit` bytes, of which `needed` must be free first."""
    try:
        with Budget(limit):
            memory.require(needed, "one batch on this worker", memory.JOB_ADVICE)
            monitor = Monitor()
            return job.kernel(monitor)(batch, 1, monitor)
    except MemoryError as error:
        raise memory.shortage() from error
