"""A job keeps within its memory, or stops with a `ResourceLimitError`; it never aborts."""

import json

import pytest
from processes import Inline, every_kernel, named_density, python, real_memory

import khopflint as kf
from khopflint.machine import memory, system

NAMES = [f"t{i}" for i in range(5000)]


@pytest.mark.parametrize(
    "job",
    [
        lambda: kf.cumulant(30, 30),
        lambda: kf.moments(1000, 5000),
        lambda: kf.cumulant(30, 30, method="partitions"),
        lambda: kf.cumulant(1000, 5000, lam=NAMES[:999]),
        lambda: kf.cumulant(1000, 5000, lam=kf.Density(NAMES[:100])),
        lambda: kf.joint_cumulant(4, NAMES[:30]),
        lambda: kf.joint_cumulant(1000, NAMES[:1000]),
        lambda: kf.joint_cumulant(4, range(1, 61)),
        lambda: kf.joint_cumulant(3, range(1, 5001)),
        lambda: kf.joint_moment(2, NAMES[:100]),
        lambda: kf.moments(2, 5000, tau="1e9999", lam="x"),
        lambda: kf.cumulant(4, 64, runtime=kf.Runtime(max_memory=10**6)),
        lambda: kf.cumulant(1000, 50, tau="1e9999", lam=kf.Density([1] * 100)),
    ],
)
def test_a_job_that_cannot_fit_is_refused(job):
    with pytest.raises(kf.ResourceLimitError, match=r"needs about .*max_memory"):
        job()


@pytest.mark.parametrize(
    ("job", "work"),
    [
        (lambda: kf.factorial_moment(20, 5000), "quantities._falling"),
        (lambda: kf.central_moment(20, 5000), "quantities._binomials"),
        (lambda: kf.moment_bound(1000, 5000, lam=range(1, 1000)), "bounds.within_reach"),
        (lambda: kf.moment_bound(1000, 5000, tau="1e9999", lam=1), "bounds.within_reach"),
        (lambda: kf.mean(1000, lam=kf.Density(NAMES[:100])), "closed_forms.check_product"),
    ],
)
def test_no_work_comes_before_a_refusal(monkeypatch, job, work):
    monkeypatch.setattr(f"khopflint.exact.{work}", lambda *_: pytest.fail("work was begun"))
    with pytest.raises(kf.ResourceLimitError, match="needs about"):
        job()


@real_memory
@pytest.mark.parametrize(("tau", "limit"), [("1e9999", 7e6), ("1e-9999", 10e6)])
def test_a_long_number_is_put_in_within_the_limit(tau, limit):
    added = python(f"""
import khopflint as kf
from khopflint.machine.system import process_size
kf.cumulant(30, 3, tau="1e999", lam=1)
before = process_size("VmRSS")
value = kf.cumulant(30, 5, tau="{tau}", lam=1, runtime=kf.Runtime(1, max_memory={limit}))
print(process_size("VmHWM") - before)
assert value == kf.cumulant(30, 5, lam=1).subs(tau="{tau}")
""")
    assert int(added) < limit


@pytest.mark.parametrize("taus", [NAMES[:70], range(1, 71)])
def test_more_moments_than_addresses_are_refused_whatever_the_limit(taus):
    with pytest.raises(kf.ResourceLimitError):
        kf.joint_cumulant(3, taus, method="generator", runtime=kf.Runtime(max_memory=10**40))


def test_short_memory_means_fewer_batches_at_a_time():
    one, many = (kf.estimate(4, 45, runtime=kf.Runtime(threads=t)) for t in (1, 4))
    tight = kf.Runtime(threads=4, max_memory=one.bytes * 11 // 10)
    assert kf.estimate(4, 45, runtime=tight).bytes <= tight.max_memory < many.bytes
    assert kf.cumulants(4, 45, runtime=tight) == kf.cumulants(4, 45)


def test_a_job_that_is_stopped_keeps_its_batches(tmp_path):
    def job(**how):
        return kf.moment(3, 2, lam=[named_density(x, 14) for x in "ab"], runtime=kf.Runtime(**how))

    with pytest.raises(kf.ResourceLimitError, match="max_memory"):
        job(checkpoint=tmp_path, max_memory=35 * 10**5)
    kept = len(list(tmp_path.iterdir()))
    resumed, fresh = Inline(), Inline()
    assert job(checkpoint=tmp_path, executor=resumed) == job(executor=fresh)
    assert len(fresh.tasks) - len(resumed.tasks) == kept > 0


@pytest.fixture
def no_memory(monkeypatch):
    """The system says that it has none, and is asked at every request."""
    monkeypatch.setattr(system, "free_memory", lambda: 0)
    monkeypatch.setattr(memory, "NEGLIGIBLE", 0)


@pytest.mark.parametrize(
    "job",
    [
        every_kernel,
        lambda runtime: kf.moments(2, 9, tau="1/3", runtime=runtime),
        lambda runtime: kf.cumulant(4, 2, runtime=runtime),
        lambda runtime: kf.central_moment(3, 5, runtime=runtime),
        lambda runtime: kf.factorial_moment(3, 5, runtime=runtime),
        lambda runtime: kf.joint_cumulant(3, NAMES[:4], method="partitions", runtime=runtime),
        lambda runtime: kf.HopCount(3, 2.5, 1, 4, runtime=runtime).stats("mvsk"),
        lambda runtime: kf.HopCount(4, 2.5, 1, 4, runtime=runtime).moment(3),
        lambda runtime: kf.HopCount(3, 2.5, 1, 4, runtime=runtime).cdf(3),
        lambda runtime: kf.HopCount(3, 2.5, 1, 4, runtime=runtime).cdf_bounds(3),
        lambda runtime: kf.HopCount(3, 2.5, 1, 4, runtime=runtime).connection_probability(),
        lambda runtime: kf.HopCount(3, 2.5, 1, 4, runtime=runtime).rvs(100, 1),
    ],
)
def test_max_memory_replaces_the_limit(no_memory, job):
    job(kf.Runtime(max_memory=10**9))
    with pytest.raises(kf.ResourceLimitError):
        kf.cumulant(4, 9)


@pytest.mark.parametrize("form", ["text", "latex", "json"])
@pytest.mark.parametrize("job", ["cumulant -k 4 -n 9 --all", "moment -k 3 -n 2 --distance t"])
def test_max_memory_replaces_the_limit_for_the_output_too(no_memory, command, job, form):
    assert command(f"{job} --format {form} --max-memory 1GB")[::2] == (0, "")
    assert command(f"{job} --format {form}")[0] == 1


# Each job runs in a fork of one small process, whose peak the kernel then counts from the fork.
MEASURE = """
import json, os, resource
from functools import partial
import khopflint as kf
from khopflint.machine.system import process_size

def names(letter, count):
    return [f"{letter}{i}" for i in range(count)]

def measure(job, max_memory=None, address_space=None, threads=2):
    if os.fork():
        assert os.wait()[1] == 0
        return
    if address_space:
        resource.setrlimit(resource.RLIMIT_AS, (process_size("VmSize") + address_space, -1))
    before, ended = process_size("VmRSS"), True
    try:
        job(runtime=kf.Runtime(threads, max_memory=max_memory))
    except kf.ResourceLimitError:
        ended = False
    print(json.dumps([ended, process_size("VmHWM") - before]), flush=True)
    os._exit(0)
"""
MB = 10**6
UNCOUNTED = 8 * MB  # the pages of code that a first job touches, and what malloc keeps


def measured(job, *settings, first=""):
    """For each setting, whether the job ended, and the most that it added to the process."""
    calls = (f"measure(partial(kf.{job}), **{setting})" for setting in settings)
    return list(map(json.loads, python("\n".join([MEASURE, first, *calls])).splitlines()))


@real_memory
@pytest.mark.parametrize(
    ("job", "little", "enough"),
    [
        ("cumulants, 3, 130", 2, 4),
        ("cumulants, 3, 50, lam=['a', 'b']", 4, 12),
        ("cumulants, 24, 5, lam=[2] + [1] * 22", 2, 16),
        ("cumulants, 18, 7", 5, 16),
        ("cumulant, 6, 7, lam=names('l', 5)", 3, 12),
        ("joint_moment, 18, [1, 2], powers=[4, 1], lam=1", 2, 8),
        ("moment, 2, 3, lam=kf.Density(names('c', 60))", 10, 40),
        ("moment, 4, 7, lam=kf.Density(names('c', 5))", 8, 30),
        ("moment, 3, 2, lam=[kf.Density(names(x, 20)) for x in 'ab']", 20, 45),
        ("joint_moment, 4, names('t', 7), method='generator'", 8, 25),
        ("joint_moment, 3, names('t', 9), method='partitions'", 4, 25),
        ("cumulants, 3, 40, tau='1/' + '7' * 2000", 5, 30),
    ],
)
def test_a_job_keeps_within_max_memory_or_stops(job, little, enough):
    short, ample = measured(job, {"max_memory": little * MB}, {"max_memory": enough * MB})
    assert (short[0], ample[0]) == (False, True)
    assert short[1] <= little * MB + UNCOUNTED
    assert ample[1] <= enough * MB + UNCOUNTED


@real_memory
def test_memory_that_a_thread_has_freed_goes_back_to_the_system():
    """Once a program has freed a large block, glibc lets each thread's heap keep twice as much."""
    job = "moment, 3, 2, lam=[kf.Density(names(x, 26)) for x in 'ab']"
    [(ended, added)] = measured(job, {"max_memory": 55 * MB, "threads": 1}, first="bytes(30 << 20)")
    assert not ended
    assert added <= 55 * MB + UNCOUNTED


@real_memory
@pytest.mark.parametrize(
    ("job", "room"),
    [
        ("cumulants, 30, 8", 100),
        ("moment, 2, 3, lam=kf.Density(names('c', 100))", 60),
        ("joint_moment, 4, names('t', 9), method='generator'", 100),
        ("joint_moment, 3, names('t', 11), method='partitions'", 30),
    ],
)
def test_a_job_stops_under_an_address_space_limit(job, room):
    [(ended, _)] = measured(job, {"address_space": room * MB})
    assert not ended


@real_memory
@pytest.mark.parametrize(
    "job", ["cumulants, 30, 8", "joint_moment, 4, names('t', 9), method='generator'"]
)
def test_a_kernel_stops_if_max_memory_promises_more_than_there_is(job):
    [(ended, _)] = measured(job, {"address_space": 100 * MB, "max_memory": 10**12})
    assert not ended


@real_memory
def test_an_address_space_limit_means_fewer_threads():
    [(ended, _)] = measured("cumulant, 4, 50", {"address_space": 150 * MB, "threads": 16})
    assert ended


@pytest.mark.parametrize(
    "setting", [{"threads": 0}, {"executor": 4}, {"checkpoint": 1}, {"max_memory": "much"}]
)
def test_bad_settings(setting):
    with pytest.raises(kf.InputError, match=f"^{next(iter(setting))}: "):
        kf.Runtime(**setting)
