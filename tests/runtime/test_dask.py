"""A real cluster on loopback: two workers, each a process with one thread and a memory limit."""

import os
import re
import signal
import subprocess
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import dask
import pytest
from distributed import Client, Event, LocalCluster
from processes import COMMAND, PATIENCE, SANITIZED, Inline, every_kernel, named_density, wait_until

import khopflint as kf

pytestmark = pytest.mark.skipif(SANITIZED, reason="an idle worker would pass its memory limit")

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, memory_limit="250MB", **LOOPBACK
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_every_kernel_and_the_command(client, command):
    assert every_kernel(kf.Runtime(executor=client.get_executor())) == every_kernel()
    job = "cumulant -k 4 -n 20"
    assert command(f"{job} --scheduler {client.scheduler.address}") == command(job)


def test_ctrl_c_in_one_call_harms_no_equal_call(client):
    batches, executor = kf.estimate(4, 40).batches, client.get_executor()

    class Interrupted(Executor):
        submitted = 0

        def submit(self, *task):
            self.submitted += 1
            if self.submitted == batches:
                raise KeyboardInterrupt
            return executor.submit(*task)

    def job(executor):
        return kf.cumulant(4, 40, runtime=kf.Runtime(executor=executor))

    def tasks():
        return len(client.cluster.scheduler.tasks)

    wait_until(lambda: not tasks())
    go = Event(client=client)
    blocked = [client.submit(Event.wait, go, PATIENCE, pure=False) for _ in range(2)]
    wait_until(lambda: all(client.processing().values()))
    with ThreadPoolExecutor(2) as callers:
        try:
            other = callers.submit(job, executor)
            wait_until(lambda: tasks() == len(blocked) + batches)
            with pytest.raises(KeyboardInterrupt):
                job(Interrupted())
            rerun = callers.submit(job, executor)
        finally:
            go.set()
    assert other.result() == rerun.result() == job(None)


@pytest.mark.parametrize(
    ("job", "max_memory"),
    [
        (partial(kf.cumulant, 32, 8), None),
        (partial(kf.cumulant, 32, 8), 10**10),
        (partial(kf.moment, 3, 2, lam=[named_density(x, 45) for x in "ab"]), None),
    ],
    ids=["large arrays", "whatever max_memory says", "growing polynomials"],
)
def test_a_batch_past_the_memory_limit_is_refused_and_kills_no_worker(client, job, max_memory):
    pids = client.run(os.getpid)
    runtime = kf.Runtime(executor=client.get_executor(), max_memory=max_memory)
    with pytest.raises(kf.ResourceLimitError, match=r"on the Dask worker.*--memory-limit"):
        job(runtime=runtime, method="generator")
    assert client.run(os.getpid) == pids


def test_a_worker_is_killed_in_mid_job(client, tmp_path):
    def die_once(function, *arguments):
        try:
            (tmp_path / "died").touch(exist_ok=False)
        except FileExistsError:
            return function(*arguments)
        os.kill(os.getpid(), signal.SIGKILL)

    class Deadly(Executor):
        def submit(self, *task):
            return client.get_executor().submit(die_once, *task)

    before = set(client.nthreads())
    assert kf.cumulant(4, 40, runtime=kf.Runtime(executor=Deadly())) == kf.cumulant(4, 40)
    assert len(before - set(client.nthreads())) == 1


def test_a_worker_and_then_the_caller_are_killed_and_the_job_resumes(client, tmp_path):
    def saved():
        return {path: path.stat().st_ino for path in tmp_path.glob("*.batch")}

    client.wait_for_workers(2, PATIENCE)
    job = f"cumulant -k 20 -n 8 --checkpoint {tmp_path} --scheduler {client.scheduler.address}"
    victim = next(iter(client.run(os.getpid).values()))
    with subprocess.Popen([*COMMAND, *job.split()], stdout=subprocess.DEVNULL) as caller:
        try:
            wait_until(saved)
            os.kill(victim, signal.SIGKILL)
            so_far = len(saved())
            wait_until(lambda: len(saved()) > so_far + 2)
        finally:
            caller.kill()
    before, executor = saved(), Inline()
    result = kf.cumulant(20, 8, runtime=kf.Runtime(executor=executor, checkpoint=tmp_path))
    assert 0 < len(executor.tasks) == kf.estimate(20, 8).batches - len(before)
    assert before.items() <= saved().items()
    assert (result - kf.asymptotic_cumulant(20, 8)).degree("tau") == 18 * 8


def one_worker(**thresholds):
    settings = {f"distributed.worker.memory.{name}": x for name, x in thresholds.items()}
    with dask.config.set(settings):
        return LocalCluster(n_workers=1, threads_per_worker=1, memory_limit="1GB", **LOOPBACK)


def test_a_lower_threshold_for_killing_is_kept_too():
    with one_worker(terminate=0.2) as cluster, Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)
        with pytest.raises(kf.ResourceLimitError, match="--memory-limit"):
            kf.cumulant(30, 8, runtime=kf.Runtime(executor=client.get_executor()))
        assert client.run(os.getpid) == pids


def test_a_job_says_that_its_workers_are_paused_and_ends_when_they_resume(monkeypatch):
    monkeypatch.setattr("khopflint.runtime.dask_pause._INTERVAL", 0.1)

    def resume(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 0.9

    with one_worker(pause=0.01) as cluster, Client(cluster, set_as_default=False) as client:
        wait_until(lambda: not cluster.scheduler.running)
        runtime = kf.Runtime(executor=client.get_executor())
        with pytest.warns(kf.KhopflintWarning) as warned, ThreadPoolExecutor(1) as caller:  # noqa: PT031
            job = caller.submit(kf.cumulant, 4, 8, runtime=runtime)
            try:
                wait_until(lambda: any(x.category is kf.KhopflintWarning for x in warned))
            finally:
                client.run(resume)
        assert job.result() == kf.cumulant(4, 8)
    [message] = [str(x.message) for x in warned if x.category is kf.KhopflintWarning]
    assert re.search("every Dask worker is paused.*of its 1 GB.*--memory-limit", message)
