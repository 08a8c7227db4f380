"""What a release left in a checkpoint folder is used, whatever kernel a job gets today."""

import json
import shutil

import pytest
from processes import Inline
from released_jobs import JOBS, archive
from tampering import replace_payload

import khopflint as kf

EVERY_JOB = {name: job for jobs in JOBS.values() for name, job in jobs.items()}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    top = tmp_path_factory.mktemp("released")
    for release in JOBS:
        shutil.unpack_archive(archive(release), top)
    return top


class Released:
    """A job with a copy of its folder. `files` are its batches, those of larger primes first."""

    def __init__(self, name, folder):
        self.job, self.folder = EVERY_JOB[name], folder
        self.expected = kf.from_json((folder / "result.json").read_text())
        self.files = sorted(folder.glob("*.batch"), key=primes, reverse=True)

    def run(self, executor=None):
        return self.job(runtime=kf.Runtime(executor=executor, checkpoint=self.folder))

    def stamps(self):
        return {path: path.stat().st_ino for path in self.folder.iterdir()}

    def keep_only_the_first(self):
        for path in self.files[1:]:
            path.unlink()


def primes(path):
    return json.loads(path.read_bytes().split(b"\n")[1])["batch"]


@pytest.fixture(params=EVERY_JOB)
def released(request, unpacked, tmp_path):
    return Released(request.param, shutil.copytree(unpacked / request.param, tmp_path / "saved"))


def test_a_complete_folder_leaves_nothing_to_compute(released):
    before, executor = released.stamps(), Inline()
    assert released.run(executor) == released.expected
    assert kf.to_json(released.run()) == kf.to_json(released.expected)
    assert (executor.tasks, released.stamps()) == ([], before)


def test_at_most_the_missing_batch_is_computed(released):
    """A job that needs fewer primes than it did may not miss it."""
    released.files[0].unlink()
    executor = Inline()
    assert released.run(executor) == released.expected
    assert len(executor.tasks) <= 1


def test_a_job_that_was_stopped_early_resumes(released):
    released.keep_only_the_first()
    before = released.stamps()
    assert released.run() == released.expected
    assert before.items() <= released.stamps().items()
    assert len(list(released.folder.glob("*.batch"))) <= len(released.files)


def test_the_saved_residues_are_read_and_checked(released):
    """So a job cannot pass the tests above by leaving the folder aside."""
    released.keep_only_the_first()
    _, header, payload = released.files[0].read_bytes().split(b"\n", 2)
    # The pointwise kernel needs every value of the top order, but only a few of order 1.
    wrong = bytearray(payload)
    wrong[-8 if b"pointwise" in header else 0] ^= 1
    replace_payload(released.files[0], wrong)
    with pytest.raises(kf.KhopflintError, match="fail their check"):
        released.run()
