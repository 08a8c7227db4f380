"""Loading the large libraries, which only some calls need.

NumPy and SciPy each bring a copy of OpenBLAS, which maps a buffer and a stack for each of its
threads as it loads. If `ulimit` leaves no room for a mapping, OpenBLAS tries again for ever or ends
the process. So under such a limit the free address space is checked before the import.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from types import ModuleType

from ..errors import MissingExtraError, ResourceLimitError
from . import system
from .memory import shortage, size_text

# SIZES has the bytes that each import takes with one BLAS thread, as `ulimit -v` and `ulimit -d`
# count them. _THREAD_SIZE is the bytes that each further BLAS thread takes, apart from its stack.
# All are the sizes that bench/loading.py measures for the wheels, plus a tenth.
SIZES = {
    "numpy": {"-v": 128 << 20, "-d": 84 << 20},
    "scipy.integrate": {"-v": 150 << 20, "-d": 84 << 20},  # imports all of SciPy that we use
}
_THREAD_SIZE = 37 << 20
_THREADS_VARIABLE = "OPENBLAS_NUM_THREADS"

_NEED_NUMPY = ("matplotlib", "distributed")

# SciPy imports concurrent.futures.thread, and that import fails once the main thread has ended.
# Importing it now lets a thread that outlives the main thread still load SciPy.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")


def prepare_numpy(scipy: bool = False) -> None:
    """Make it safe to import NumPy, and also SciPy if `scipy` is true. Call this before importing.

    Under `ulimit -v` or `-d` this loads the libraries, with one BLAS thread if room is short, or
    raises `ResourceLimitError` if they do not fit. Without such a limit it does nothing.
    """
    names = [name for name in list(SIZES)[: 1 + scipy] if name not in sys.modules]
    if not names or not (rooms := system.ulimit_rooms()):
        return
    spare = {flag: room - sum(SIZES[x][flag] for x in names) for flag, room in rooms.items()}
    if (least := min(spare.values())) < 0:
        raise _no_room(names, f"at least {size_text(-least)} more")
    # The BLAS threads may take only half of the spare room, because the job needs room too.
    threads = len(names) * (os.cpu_count() or 1)
    crowded = threads * (_THREAD_SIZE + system.thread_stack()) > least // 2
    with _one_blas_thread() if crowded else nullcontext():
        for name in names:
            with _explained(name):
                module = import_module(name)
                if name == "numpy":  # the first large product maps one more buffer
                    module.ones((256, 256)) @ module.ones((256, 256))


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    package = module.partition(".")[0]
    if package in _NEED_NUMPY:
        prepare_numpy()
    try:
        with _explained(package):
            return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {package}, which is not installed; run `pip install {package}`,"
            f" or `pip install '.[{extra}]'` in khopflint's source folder"
        ) from error


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """Report a failed import of `name` as a lack of memory, if `ulimit -v` or `-d` is set.

    An import that runs out of room can raise any of several errors. The error for a module that is
    not installed is passed on unchanged.
    """
    try:
        yield
    except (ImportError, MemoryError, OSError, RuntimeError, SystemError) as error:
        if isinstance(error, ModuleNotFoundError) or not system.ulimit_rooms():
            raise
        raise _no_room([name], "more") from error


def _no_room(modules: list[str], amount: str) -> ResourceLimitError:
    flags = " and ".join(system.ulimit_rooms())
    names = " and ".join(module.partition(".")[0] for module in modules)
    return shortage(f"loading {names}", f"allow {amount} under `ulimit {flags}`")


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Give one thread to any OpenBLAS that loads inside the `with` statement.

    OpenBLAS reads the environment variable only once, as it loads, so it is restored afterwards.
    """
    before = os.environ.get(_THREADS_VARIABLE)
    os.environ[_THREADS_VARIABLE] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_THREADS_VARIABLE]
        else:
            os.environ[_THREADS_VARIABLE] = before
