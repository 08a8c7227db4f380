"""Running khopflint in other processes, and on executors."""

import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import Executor, Future

import pytest

import khopflint as kf
from khopflint.exact.piecewise import piecewise_cumulant

COMMAND = [sys.executable, "-m", "khopflint"]
PATIENCE = 60  # seconds; a guard against hanging, not a measure of speed

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
# The address sanitizer reserves terabytes of address space, and holds on to freed blocks.
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")
real_memory = pytest.mark.skipif(
    sys.platform != "linux" or SANITIZED,
    reason="measures or limits the memory of a process, which needs Linux and no sanitizer",
)


def python(code, **options):
    """The output of a script that must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def shell(script, **options):
    """The finished run of a shell script, in which `khopflint` is the command."""
    function = f'khopflint() {{ {shlex.join(COMMAND)} "$@"; }}'
    return subprocess.run(
        ["sh", "-c", f"{function}; {script}"],
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        **options,
    )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Inline(Executor):
    """Does each task as it is submitted, and keeps a list of them."""

    def __init__(self):
        self.tasks = []

    def submit(self, function, *arguments):
        self.tasks.append((function, *arguments))
        future = Future()
        try:
            future.set_result(self.run(function, *arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def run(self, function, *arguments):
        return function(*arguments)


def every_kernel(runtime=None):
    """The results of a job for each kernel that has batches."""
    return [
        kf.cumulants(3, 40, runtime=runtime),
        kf.cumulants(4, 30, runtime=runtime),
        kf.cumulants(14, 6, runtime=runtime),
        kf.moment(3, 30, lam=["a", 2], runtime=runtime),
        kf.moment(4, 8, lam=["a", 2, "b"], runtime=runtime),
        kf.cumulant(5, 9, lam=["a", 2, "b", "c"], runtime=runtime),
        kf.cumulants(20, 5, lam=range(1, 20), runtime=runtime),
        kf.joint_cumulant(4, ["1/3", "1/2", 1], powers=[5, 4, 3], runtime=runtime),
        kf.joint_cumulant(3, ["s", 2], powers=[7, 5], lam=kf.Density(["a", 1]), runtime=runtime),
        piecewise_cumulant(3, 5, runtime=runtime),
        piecewise_cumulant(12, 2, between=(2, 3), runtime=runtime),
    ]


def named_density(letter, terms):
    return kf.Density([f"{letter}{i}" for i in range(terms)])
