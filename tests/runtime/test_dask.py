"""A real cluster on loopback: two workers, each a process with one thread and a memory limit."""

import os
import signal
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import pytest
from distributed import Client, Event, LocalCluster
from processes import PATIENCE, every_kernel, named_density, wait_until

import khopflint as kf


@pytest.fixture(scope="module")
def client():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, memory_limit="250MB", **loopback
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
        (partial(kf.cumulant, 20, 9), None),
        (partial(kf.cumulant, 20, 9), 10**10),
        (partial(kf.moment, 3, 2, lam=[named_density(x, 45) for x in "ab"]), None),
    ],
    ids=["large arrays", "whatever max_memory says", "growing polynomials"],
)
def test_a_batch_past_the_memory_limit_is_refused_and_kills_no_worker(client, job, max_memory):
    pids = client.run(os.getpid)
    runtime = kf.Runtime(executor=client.get_executor(), max_memory=max_memory)
    with pytest.raises(kf.ResourceLimitError, match=r"limit of 250 MB.*--memory-limit"):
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
