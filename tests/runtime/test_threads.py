"""Jobs run on threads wherever a program may call them."""

import gc
import multiprocessing
import threading
import time
import weakref
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import pytest
from processes import linux, python, real_memory

import khopflint as kf
from khopflint.runtime.progress import ignore
from khopflint.runtime.threads import run_threads

TWO = kf.Runtime(threads=2)


@pytest.mark.parametrize("threads", [1, 2, 3, 16])
def test_threads_change_nothing_and_are_gone_afterwards(threads):
    before = threading.active_count()
    result = kf.cumulant(4, 42, runtime=kf.Runtime(threads=threads))
    assert threading.active_count() == before
    assert result == kf.cumulants(4, 42)[-1]


@pytest.mark.parametrize("failures", [1, 2])
def test_a_failure_frees_the_results_of_other_tasks_at_once(failures):
    """The budget does not count them, so they cannot wait for the garbage collector."""
    together, made = threading.Barrier(failures + 1), []

    class Payload:
        def __init__(self):
            made.append(weakref.ref(self))

    def failing(monitor):
        together.wait()
        raise kf.ResourceLimitError(Payload())

    def late(monitor):
        together.wait()
        while not monitor.is_cancelled:
            time.sleep(0.001)
        return Payload()

    gc.disable()
    try:
        with suppress(kf.ResourceLimitError):
            list(run_threads([*[failing] * failures, late], failures + 1, ignore))
        assert [payload() for payload in made] == [None] * (failures + 1)
    finally:
        gc.enable()


# Large enough for threads: batches and sweeps side by side, one batch shared by a team, and a
# simulation.
JOBS = """[
    kf.cumulant(4, 40, runtime=kf.Runtime(threads=2, progress=True))(tau=1, lam=1),
    kf.cumulant(12, 7, runtime=kf.Runtime(threads=2))(tau=1, lam=1),
    kf.cumulant(12, 7, lam=[2] + [1] * 10, runtime=kf.Runtime(threads=2))(tau=1),
    int(kf.HopCount(3, 2.5, 1, 20, runtime=kf.Runtime(threads=2)).rvs(50_000, 1).sum()),
]"""


def test_jobs_run_after_the_main_thread_has_ended():
    """In a thread that outlives it and is the first to need SciPy, and then in `atexit`."""
    output = python(f"""
import atexit, threading
import khopflint as kf

def jobs():
    print({JOBS})

atexit.register(jobs)
threading.Thread(target=lambda: (threading.main_thread().join(), jobs())).start()
""")
    assert output.splitlines() == [str(eval(JOBS))] * 2


def test_jobs_run_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = eval(JOBS)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert eval(JOBS) == expected


def test_a_program_may_end_while_a_daemon_thread_is_in_a_job():
    output = python("""
import threading, time
import khopflint as kf
job = threading.Thread(
    target=kf.cumulant, args=(4, 150), kwargs={"runtime": kf.Runtime(threads=2)}, daemon=True
)
job.start()
while threading.active_count() < 4:
    time.sleep(0.001)
print(job.is_alive())
""")
    assert output == "True\n"


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own():
    expected = kf.cumulant(12, 7, runtime=TWO)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(kf.cumulant, 12, 7, runtime=TWO).result() == expected


@real_memory
@pytest.mark.parametrize(
    "job",
    [
        "kf.HopCount(4, 250, 100, kf.Density.steps([0, 75, 500], [0.02, 0.05])).moments(8)",
        "kf.piecewise_moment(30, 3, between=(0, 1))",  # its rules have coefficients like 1/28!
        "kf.cumulant(4, 30), kf.joint_moment(3, [1, 3**50], powers=[9, 7], lam='1/3')",
    ],
)
def test_threads_that_end_leave_no_memory_behind(job):
    """A thread that made a long FLINT integer would leave about 240 kB."""
    output = python(f"""
import khopflint as kf
from khopflint.runtime import cost
from khopflint.machine.system import process_size

cost._SMALL = 0  # so that every job gets threads
for i in range(50):
    if i == 10:
        before = process_size("VmRSS")
    {job}
print(process_size("VmRSS") - before)
""")
    assert int(output) < 40 * 100_000
