import multiprocessing
import os
import pickle
import signal
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from processes import wait_until

import khopflint as kf


@pytest.fixture(scope="module")
def client():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def every_kernel(runtime=None):
    return [
        kf.cumulants(4, 30, runtime=runtime),
        kf.moment(3, 30, lam=["a", 2], runtime=runtime),
        kf.joint_cumulant(4, ["1/3", "1/2", 1], powers=[5, 4, 3], runtime=runtime),
        kf.joint_cumulant(3, ["s", 2], powers=[7, 5], lam=kf.Density(["a", 1]), runtime=runtime),
    ]


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert every_kernel(kf.Runtime(executor=pool)) == every_kernel()


def test_a_dask_cluster(client, command):
    assert every_kernel(kf.Runtime(executor=client.get_executor())) == every_kernel()
    job = "cumulant -k 4 -n 20"
    assert command(f"{job} --scheduler {client.scheduler.address}") == command(job)


def test_a_dask_worker_is_killed_in_mid_job(client):
    pids = client.run(os.getpid)
    victim = next(iter(pids))
    wait_until(lambda: not any(client.processing().values()))
    with ThreadPoolExecutor(1) as caller:
        job = caller.submit(kf.cumulant, 4, 85, runtime=kf.Runtime(executor=client.get_executor()))
        wait_until(lambda: client.processing()[victim])
        os.kill(pids[victim], signal.SIGKILL)
        assert not job.done()
        assert job.result() == kf.cumulant(4, 85)
    assert victim not in client.nthreads()


class Failing(ThreadPoolExecutor):
    """Does its first task, loses the others, and notes their sizes."""

    sizes = ()

    def submit(self, *task):
        future = Future()
        if self.sizes:
            future.set_exception(ConnectionError("the worker is gone"))
        else:
            future.set_result(task[0](*task[1:]))
        self.sizes += (len(pickle.dumps(task)),)
        return future


def test_tasks_are_small_and_a_failure_keeps_what_was_done(tmp_path):
    with Failing() as executor, pytest.raises(kf.KhopflintError, match="the worker is gone"):
        kf.cumulant(4, 50, runtime=kf.Runtime(executor=executor, checkpoint=tmp_path))
    assert len(executor.sizes) == kf.estimate(4, 50).batches
    assert max(executor.sizes) < 500
    assert len(list(tmp_path.iterdir())) == 1
