"""Loading the large libraries, which only some calls need.

NumPy and SciPy each bring a copy of OpenBLAS, which maps a buffer and a stack for each of its
threads as it loads. If `ulimit` leaves no room for one, it tries again for ever or ends the
process. So under such a limit the room is checked first.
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

# What each takes with one BLAS thread, as `ulimit -v` and `-d` count it, and what a further thread
# takes beside its stack. They are what bench/loading.py measures for the wheels, and a tenth more.
SIZES = {
    "numpy": {"-v": 128 << 20, "-d": 84 << 20},
    "scipy.integrate": {"-v": 150 << 20, "-d": 84 << 20},  # it imports the other parts that we use
}
_THREAD_SIZE = 37 << 20
_THREADS_VARIABLE = "OPENBLAS_NUM_THREADS"

_NEED_NUMPY = ("matplotlib", "distributed")

# SciPy imports this, which fails once the main thread has ended. A thread may outlive that.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")


def prepare_numpy(scipy: bool = False) -> None:
    """Call this before NumPy, and perhaps SciPy, is imported.

    Under `ulimit` it loads them or refuses, and otherwise it does nothing.
    """
    names = [name for name in list(SIZES)[: 1 + scipy] if name not in sys.modules]
    if not names or not (rooms := system.ulimit_rooms()):
        return
    spare = {flag: room - sum(SIZES[x][flag] for x in names) for flag, room in rooms.items()}
    if (least := min(spare.values())) < 0:
        raise _no_room(names, f"at least {size_text(-least)} more")
    # The threads may have half of what is left; the job needs room too.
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
    """A block of imports. An import that runs out of room under `ulimit` fails in many ways."""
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
    """OpenBLAS reads this variable once, as it loads."""
    before = os.environ.get(_THREADS_VARIABLE)
    os.environ[_THREADS_VARIABLE] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_THREADS_VARIABLE]
        else:
            os.environ[_THREADS_VARIABLE] = before
