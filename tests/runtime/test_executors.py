import multiprocessing
import pickle
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
from processes import PATIENCE, Inline, every_kernel

import khopflint as kf
from khopflint.runtime import dask_limit


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert every_kernel(kf.Runtime(executor=pool)) == every_kernel()


class Failing(Inline):
    """Does its first task, and loses the others."""

    def run(self, function, *arguments):
        if len(self.tasks) > 1:
            raise ConnectionError("the worker is gone")
        return function(*arguments)


def test_tasks_are_small_and_a_failure_keeps_what_was_done(tmp_path):
    executor = Failing()
    with pytest.raises(kf.KhopflintError, match="the worker is gone"):
        kf.cumulant(4, 50, runtime=kf.Runtime(executor=executor, checkpoint=tmp_path))
    assert len(executor.tasks) == kf.estimate(4, 50).batches > 1
    assert max(len(pickle.dumps(task)) for task in executor.tasks) < 600
    assert len(list(tmp_path.iterdir())) == 1


class Elsewhere(Inline):
    """Does each task in a new process, with a copy of khopflint that a test may change."""

    SCRIPT = """
import pickle, sys
function, *arguments = pickle.load(sys.stdin.buffer)
try:
    outcome = function(*arguments)
except Exception as error:
    outcome = error
pickle.dump(outcome, sys.stdout.buffer)
"""

    def __init__(self, folder):
        super().__init__()
        self.package = shutil.copytree(Path(kf.__file__).parent, folder / "khopflint")

    def edit(self, name, old, new):
        content = (self.package / name).read_bytes()
        assert old in content
        (self.package / name).write_bytes(content.replace(old, new))

    def run(self, *task):
        command = [sys.executable, "-c", self.SCRIPT]
        reply = subprocess.check_output(command, input=pickle.dumps(task), cwd=self.package.parent)
        if isinstance(outcome := pickle.loads(reply), Exception):
            raise outcome
        return outcome


def test_the_same_code_is_accepted_from_another_folder_and_system(tmp_path):
    executor = Elsewhere(tmp_path)
    executor.edit("runtime/job.py", b"\n", b"\r\n")
    assert kf.cumulant(4, 5, runtime=kf.Runtime(executor=executor)) == kf.cumulant(4, 5)
    assert executor.tasks


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("__init__.py", b'__version__ = "', b'__version__ = "9'),
        ("multimodular/simd.h", b"KH_LANES 4", b"KH_LANES 8"),  # under the same version number
    ],
)
def test_a_worker_with_other_code_is_refused(tmp_path, name, old, new):
    executor = Elsewhere(tmp_path)
    executor.edit(name, old, new)
    with pytest.raises(kf.KhopflintError, match=r"has khopflint \S+, and the caller has .*install"):
        kf.cumulant(4, 5, runtime=kf.Runtime(executor=executor))


def test_a_worker_from_before_the_check_is_refused(tmp_path):
    executor = Elsewhere(tmp_path)
    (executor.package / "__init__.py").write_text("")
    (executor.package / "runtime/worker.py").unlink()
    with pytest.raises(kf.KhopflintError, match=r"a worker has no khopflint .*install the same"):
        kf.cumulant(4, 5, runtime=kf.Runtime(executor=executor))


@pytest.mark.parametrize(
    "forge",
    [
        lambda result, first: result[1],
        lambda result, first: (result[0], result[1][32:] + result[1][:32]),
        lambda result, first: first,
        lambda result, first: None,
    ],
    ids=["bare residues", "another layout", "another batch", "nothing"],
)
def test_a_result_without_its_seal_is_neither_used_nor_saved(tmp_path, forge):
    class Forging(Inline):
        def run(self, function, *arguments):
            if len(self.tasks) == 1:
                self.first = function(*arguments)
                return self.first
            return forge(function(*arguments), self.first)

    with pytest.raises(kf.KhopflintError, match="a result is not what khopflint"):
        kf.cumulant(4, 30, runtime=kf.Runtime(executor=Forging(), checkpoint=tmp_path))
    assert len(list(tmp_path.iterdir())) == 1


def test_max_memory_replaces_the_limit_of_a_worker(monkeypatch):
    expected = kf.cumulant(12, 9, tau=1, lam=1)
    monkeypatch.setattr(kf.machine.system, "free_memory", lambda: 10**7)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(kf.ResourceLimitError, match="one batch on this worker"):
            kf.cumulant(12, 9, runtime=kf.Runtime(executor=pool))
        runtime = kf.Runtime(executor=pool, max_memory=10**9)
        assert kf.cumulant(12, 9, tau=1, lam=1, runtime=runtime) == expected
        with pytest.raises(kf.ResourceLimitError, match=r"on this worker.*max_memory"):
            kf.cumulant(20, 9, runtime=kf.Runtime(executor=pool, max_memory=10**7))


@pytest.mark.parametrize(("size", "together"), [(200, 4), (300, 2), (700, 1)])
def test_the_threads_of_a_dask_worker_share_its_limit(monkeypatch, size, together):
    """Four batches of this size come at once to a worker with room for 800 to 850 bytes."""
    dask = SimpleNamespace(
        state=SimpleNamespace(nthreads=4),
        memory_manager=SimpleNamespace(memory_limit=1000),
        monitor=SimpleNamespace(get_process_memory=lambda: 100),
    )
    running, meeting = [], threading.Barrier(together, timeout=PATIENCE)

    def compute(limit):
        if size > limit:
            raise kf.ResourceLimitError
        running.append(size)
        meeting.wait()
        time.sleep(0.01)  # for a batch too many to come in
        count = len(running)
        meeting.wait()
        running.pop()
        return count

    monkeypatch.setattr(dask_limit, "_current_worker", lambda: dask)
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(dask_limit.within_dask_limit, [compute] * 4, [None] * 4)
    assert list(counts) == [together] * 4
