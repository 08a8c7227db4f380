import sys
import threading
from dataclasses import replace

import pytest
from processes import python

import khopflint as kf
from khopflint.exact import solving

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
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
        lambda: kf.joint_cumulant(1000, NAMES),
        lambda: kf.joint_cumulant(4, range(1, 61)),
        lambda: kf.joint_cumulant(3, range(1, 5001)),
        lambda: kf.joint_moment(2, NAMES[:100]),
        lambda: kf.moments(2, 5000, tau="1e9999", lam="x"),
        lambda: kf.cumulant(4, 64, runtime=kf.Runtime(max_memory=10**6)),
    ],
)
def test_a_job_that_cannot_fit_is_refused(job):
    with pytest.raises(kf.ResourceLimitError, match=r"needs about .*max_memory"):
        job()


@pytest.mark.parametrize("taus", [NAMES[:70], range(1, 71)])
def test_more_moments_than_addresses_are_refused_whatever_the_limit(taus):
    with pytest.raises(kf.ResourceLimitError):
        kf.joint_cumulant(2, taus, method="generator", runtime=kf.Runtime(max_memory=10**40))


def test_short_memory_means_fewer_batches_at_a_time():
    one, many = (kf.estimate(4, 45, runtime=kf.Runtime(threads=t)) for t in (1, 4))
    tight = kf.Runtime(threads=4, max_memory=one.bytes)
    assert kf.estimate(4, 45, runtime=tight).bytes == one.bytes < many.bytes
    assert kf.cumulants(4, 45, runtime=tight) == kf.cumulants(4, 45)
    assert not kf.estimate(4, 45, runtime=kf.Runtime(max_memory=one.bytes - 1)).fits


@pytest.mark.parametrize("method", ["generator", "partitions"])
def test_a_symbolic_job_is_accepted_just_if_its_estimate_fits(method):
    job = {"taus": list("abcde"), "method": method}
    needed = kf.estimate(4, quantity="joint_moment", **job).bytes
    assert kf.joint_moment(4, runtime=kf.Runtime(max_memory=needed), **job).degree("a") == 11
    with pytest.raises(kf.ResourceLimitError):
        kf.joint_moment(4, runtime=kf.Runtime(max_memory=needed - 1), **job)


def test_the_other_engine_runs_if_only_it_fits():
    job = {"k": 4, "taus": NAMES[:7], "quantity": "joint_moment"}
    lean, fat = (kf.estimate(**job, method=method).bytes for method in ("partitions", "generator"))
    runtime = kf.Runtime(checkpoint="never made", max_memory=lean)
    assert kf.estimate(**job, runtime=runtime).method == "partitions"
    assert kf.estimate(**job, runtime=replace(runtime, max_memory=fat)).method == "generator"


def test_the_slower_engine_is_not_weighed_if_the_faster_fits(monkeypatch):
    monkeypatch.setattr(solving, "closely", lambda *_: pytest.fail("a close cost was worked out"))
    runtime = kf.Runtime(max_memory=4 * 10**9)  # near what the partitions would need
    assert kf.cumulant(6, 8, lam=list("abcde"), runtime=runtime).degree("a") == 8


def test_two_threads_share_one_large_batch():
    one, two = (kf.estimate(4, 100, runtime=kf.Runtime(threads=t)) for t in (1, 2))
    assert (two.threads, two.bytes) == (2, one.bytes)


@pytest.mark.parametrize("threads", [1, 2, 3, 16])
def test_threads_change_nothing_and_are_gone_afterwards(threads):
    before = threading.active_count()
    result = kf.cumulant(4, 42, runtime=kf.Runtime(threads=threads))
    assert threading.active_count() == before
    assert result == kf.cumulants(4, 42)[-1]


@linux
@pytest.mark.parametrize(
    ("quantity", "arguments"),
    [
        ("cumulants", "4, 64"),
        ("cumulants", "10, 11"),
        ("moments", "3, 120"),
        ("cumulants", "3, 174"),
        ("cumulant", "6, 8, lam=list('abcde')"),
        ("moment", "4, 16, lam=kf.Density(['a', 'b'])"),
        ("joint_moment", "3, taus=list('abcdefghij')"),
        ("joint_cumulant", "3, taus=list('abcdefghij')"),
        ("joint_moment", "4, taus=[1, 2], powers=[30, 20], lam=1"),
        ("joint_moment", "4, taus=['a', 'b', '1/2', 'c', 'd', 1, 'e']"),
        ("joint_cumulant", "5, taus=list('aaabbbb'), lam=list('pqrs'), method='generator'"),
        ("moments", "2, 300, tau='1/3'"),
    ],
)
def test_the_memory_estimate_is_never_low_and_within_a_factor_of_two(quantity, arguments):
    ratio = python(f"""
import khopflint as kf
from khopflint.system import process_size as status
before = status("VmRSS")
kf.{quantity}({arguments})
added = status("VmHWM") - before
print(kf.estimate({arguments}, quantity={quantity!r}).bytes / added)
""")
    assert 1 <= float(ratio) <= 2


@linux
def test_an_address_space_limit_counts():
    output = python("""
import resource
import khopflint as kf
from khopflint.system import process_size
limit = process_size("VmSize") + 150 * 10**6
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
print(kf.cumulant(4, 50, runtime=kf.Runtime(threads=8)).degree("tau"))
for runtime in (None, kf.Runtime(max_memory=10**12)):
    for k, n, lam in ((20, 8, 1), (4, 50, kf.Density([1, 2]))):
        try:
            kf.cumulants(k, n, lam=lam, runtime=runtime)
        except kf.ResourceLimitError as error:
            print("refused" if "needs about" in str(error) else "stopped")
""")
    assert output.split() == ["101", "refused", "refused", "stopped", "stopped"]


@pytest.mark.parametrize(
    "setting", [{"threads": 0}, {"executor": 4}, {"checkpoint": 1}, {"max_memory": "much"}]
)
def test_bad_settings(setting):
    with pytest.raises(kf.InputError, match=f"^{next(iter(setting))}: "):
        kf.Runtime(**setting)
