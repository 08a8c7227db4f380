"""The user's choices about how a computation runs."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from dataclasses import dataclass

from ..algebra.scalars import read_integer
from ..errors import InputError, show
from ..machine import system

MAX_THREADS = 1024


@dataclass(frozen=True)
class Runtime:
    """The threads, the memory and the other resources that a computation may use.

    Exact results and samples never depend on these settings. But a low `max_memory` can change the
    method by which `HopCount.tail`, `HopCount.describe`, `HopCount.normal_distance` and the plots
    answer. A job is split into independent *batches*; :doc:`/running` says how these are run.

    Parameters
    ----------
    threads : int, optional
        The most threads to use. The default is the number of cores that this process may use.
    executor : concurrent.futures.Executor, optional
        Where to send the batches, such as a process pool or Dask's ``client.get_executor()``. By
        default they run in this process.
    checkpoint : str or path, optional
        A folder in which finished batches are kept, so that the same call can resume.
    progress : bool, default False
        Whether a long job shows a progress bar on standard error.
    max_memory : int, optional
        The most bytes that a job may add to the process. The default is nine tenths of the memory
        that is free.

    Examples
    --------
    >>> from khopflint import cumulant
    >>> cumulant(4, 40, runtime=Runtime(threads=1, max_memory=10**9)).degree("tau")
    81
    """

    threads: int | None = None
    executor: Executor | None = None
    checkpoint: str | os.PathLike[str] | None = None
    progress: bool = False
    max_memory: int | None = None

    def __post_init__(self) -> None:
        for name, high in (("threads", MAX_THREADS), ("max_memory", None)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_integer(value, name, 1, high))
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise InputError(
                "executor",
                f"{show(self.executor)} is not a concurrent.futures.Executor;"
                " for Dask, give client.get_executor()",
            )
        folder = self.checkpoint
        if folder is not None and not (
            isinstance(folder, (str, os.PathLike)) and str(folder) and "\0" not in str(folder)
        ):
            raise InputError("checkpoint", f"{show(folder)} is not a path; give a folder")
        if not isinstance(self.progress, bool):
            raise InputError("progress", f"{show(self.progress)} is not a flag; give True or False")


_DEFAULT = Runtime()


def read_runtime(runtime: object) -> Runtime:
    """Check the `runtime` argument of a public function. None gives the default settings."""
    if runtime is None:
        return _DEFAULT
    if not isinstance(runtime, Runtime):
        raise InputError("runtime", f"{show(runtime)} is not a Runtime; give Runtime(threads=...)")
    return runtime


def usable_cores() -> int:
    """The number of threads that a job gets by default."""
    return min(system.cores(), MAX_THREADS)
