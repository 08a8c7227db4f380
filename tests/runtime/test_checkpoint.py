import errno
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import Executor
from itertools import count
from pathlib import Path

import pytest

import khopflint as kf
from khopflint.runtime.checkpoint import Checkpoint


class NoWork(Executor):
    def submit(self, *arguments):
        pytest.fail("a batch was computed again")


def saved(folder):
    return sorted(folder.glob("*.batch"))


def test_a_killed_job_resumes_with_other_threads_and_routines(tmp_path):
    """The job is killed just before it would give its second batch's file its name."""
    script = """
import os, signal, sys
from pathlib import Path
import khopflint as kf

def kill(event, arguments):
    if event == "os.rename" and any(Path().glob("*.batch")):
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill)
kf.cumulant(4, 45, runtime=kf.Runtime(threads=1, checkpoint="."))
"""
    environment = os.environ | {"KHOPFLINT_PORTABLE": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert done.returncode == -signal.SIGKILL
    [kept] = saved(tmp_path)
    inode = kept.stat().st_ino
    runtime = kf.Runtime(threads=3, checkpoint=tmp_path)
    assert kf.cumulant(4, 45, runtime=runtime).to_json() == kf.cumulant(4, 45).to_json()
    assert kept.stat().st_ino == inode
    assert len(saved(tmp_path)) == kf.estimate(4, 45).batches > 2


def test_version_1_files_are_used(tmp_path):
    shutil.copytree(Path(__file__).parent.parent / "fixtures/checkpoint-v1", tmp_path / "old")
    runtime = kf.Runtime(executor=NoWork(), checkpoint=tmp_path / "old")
    for job in (
        lambda **how: kf.cumulant(3, 5, **how),
        lambda **how: kf.cumulant(3, 3, lam=["a", "2/3"], **how),
        lambda **how: kf.joint_cumulant(3, ["1/2", 1], **how),
        lambda **how: kf.cumulants(3, 3, lam=kf.Density(["a", "2/3"]), **how),
        lambda **how: kf.joint_moment(3, ["1/2", "t"], powers=[2, 1], **how),
    ):
        assert job(runtime=runtime) == job(method="partitions")


def test_jobs_share_a_folder(tmp_path):
    jobs = [
        (kf.cumulant, 3, 9, {}),
        (kf.cumulants, 3, 9, {}),
        (kf.moment, 3, 9, {}),
        (kf.moment, 3, 9, {"lam": [1, 2]}),
        (kf.moment, 3, 9, {"lam": ["a", "b"]}),
        (kf.joint_moment, 3, [1, 2], {"lam": "1/3"}),
        (kf.joint_moment, 3, [1, 2], {"lam": "1/5"}),
        (kf.joint_moment, 3, ["s", 2], {"lam": "1/5"}),
        (kf.joint_moment, 3, [1, "s"], {"lam": "1/5"}),
        (kf.moment, 3, 4, {"lam": kf.Density([1, "a"])}),
        (kf.moments, 3, 4, {"lam": kf.Density([1, "a"])}),
        (kf.moment, 3, 4, {"lam": kf.Density(["a", 1])}),
    ]
    for executor in (None, NoWork()):
        runtime = kf.Runtime(checkpoint=tmp_path, executor=executor)
        for function, k, n, more in jobs:
            assert function(k, n, runtime=runtime, **more) == function(k, n, **more)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-9] + b"\xff" + b[-8:], bytes.upper]
)
def test_a_damaged_file_is_computed_again_with_a_warning(tmp_path, damage):
    runtime = kf.Runtime(checkpoint=tmp_path)
    expected = kf.cumulant(3, 40, runtime=runtime)
    path = saved(tmp_path)[0]
    sound = path.read_bytes()
    path.write_bytes(damage(sound))
    with pytest.warns(kf.KhopflintWarning, match="damaged"):
        assert kf.cumulant(3, 40, runtime=runtime) == expected
    assert path.read_bytes() == sound


def test_a_foreign_file_is_not_trusted(tmp_path):
    runtime = kf.Runtime(checkpoint=tmp_path)
    expected = kf.cumulant(3, 40, runtime=runtime)
    shutil.copy(*saved(tmp_path)[:2])
    assert kf.cumulant(3, 40, runtime=runtime) == expected


def test_an_unwritable_folder_fails_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(kf.KhopflintError, match="checkpoint: cannot write"):
        kf.cumulant(4, 9, runtime=kf.Runtime(executor=NoWork(), checkpoint=tmp_path / "file/below"))


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(kf.KhopflintError, match=r"No space left.*make room"):
        kf.cumulant(4, 40, runtime=kf.Runtime(checkpoint=tmp_path))
    assert not list(tmp_path.iterdir())


def test_the_search_for_a_job_that_was_not_begun_ends_early(tmp_path):
    store = Checkpoint(tmp_path, {"kernel": "any"})
    assert store.held((i,) for i in count()) == []
    for batch in [(999,), (2500,)]:
        store.save(batch, b"")
    assert store.held((i,) for i in range(3000)) == [(999,), (2500,)]
