"""The multivariate kernel, with any axes at points, against the baseline and other kernels."""

import json
from fractions import Fraction as F
from functools import partial
from math import prod
from unittest.mock import patch

import baselines
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from processes import Inline
from rows import kernels_in, only
from tampering import replace_payload

import khopflint as kf
from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.engines.generator.one_endpoint.multivariate import costs
from khopflint.engines.generator.one_endpoint.multivariate.job import (
    SweepsJob,
    all_at_points,
    best_choice,
)
from khopflint.engines.generator.one_endpoint.multivariate.sweep import count_entries
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.budget import Budget
from khopflint.runtime.cancellation import Monitor

MB = 10**6
[PRIMES] = choose_batches(1)
NAMES = list("abcdefgh")


def plain_entries(n, axis_of, at_points):
    """The entries of a sweep, and of its largest even and odd layers, from their definitions."""
    layers = [0] * (len(axis_of) + 1)
    for state in baselines.states_by_weight(len(axis_of), n):
        tails = [sum(state[lens:]) for lens in range(len(axis_of))]
        extents = dict.fromkeys(range(at_points, max(axis_of) + 1), 1)
        for tail, axis in zip(tails, axis_of, strict=True):
            if axis in extents:
                extents[axis] += max(tail - 1, 0)
        layers[tails.count(n)] += prod(extents.values())
    return sum(layers), (max(layers[0::2]), max(layers[1::2]))


def at_points(count):
    """A `with` block in which the multivariate kernel has this many axes at points, or all."""

    def choice(job):
        axes = min(count, job.at_points)
        entries, layers = plain_entries(job.n, job.axis_of, axes)
        return job._replace(at_points=axes, entries=entries, layers=layers)

    return patch.object(costs, "best_choice", choice)


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize(("k", "n"), [(4, 12), (5, 7), (6, 5), (8, 3)])
def test_a_name_for_each_lens_against_the_plain_baseline(k, n):
    expected = [
        {tuple(map(int, key)): F(int(c.p), int(c.q)) for key, c in poly.terms()}
        for poly in baselines.cumulants_per_lens(k, n)
    ]
    for count in range(k):
        with only("multivariate"), at_points(count):
            assert [p.terms() for p in kf.cumulants(k, n, lam=NAMES[: k - 1])] == expected


rates = st.sampled_from(["a", "b", "c", 1, 0.017, 0.023, 2049, 2**52 - 48])
functions = st.sampled_from([kf.moment, kf.moments, kf.cumulant, kf.cumulants])


@given(
    functions,
    st.lists(rates, min_size=1, max_size=4),
    st.integers(0, 4),
    st.integers(1, 4),
    st.integers(0, 4),
    st.sampled_from(["t", F(2, 3)]),
)
@example(kf.cumulants, ["a", "z", "a", "z"], 4, 4, 1, "t")
def test_any_mixture_with_any_axes_at_points(function, lam, place, n, count, tau):
    lam = [*lam[:place], "z", *lam[place:]]
    job = partial(function, len(lam) + 1, n, lam=lam, tau=tau)
    with only("multivariate"), at_points(count):
        ours = job()
    assert ours == job(method="partitions")


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize("count", [0, 1, 2])
def test_large_binomial_coefficients_against_the_three_hop_kernel(count):
    """From order 51 on, a binomial coefficient may exceed a prime."""
    job = partial(kf.cumulant, 3, 56 if count == 1 else 24, lam=["a", "b"])
    with only("multivariate"), at_points(count):
        ours = job()
    with only("three hops"):
        assert ours == job()


@pytest.mark.parametrize(
    ("n", "lam"),
    [(8, NAMES[:6]), (17, NAMES[:3]), (6, ["a"] * 5 + ["b"] * 6), (3, [*range(1, 30), "a"])],
)
def test_large_jobs_at_a_point_against_a_kernel_for_numbers(n, lam):
    point = {name: F(17 + 6 * i, 1000) for i, name in enumerate(NAMES) if name in lam}
    numbers = [point.get(rate, rate) for rate in lam]
    for function in (kf.moment, kf.cumulant):
        job = partial(function, len(lam) + 1, n)
        assert job(lam=lam)(tau=300, **point) == job(lam=numbers)(tau=300)


@given(st.lists(st.integers(0, 3), min_size=2, max_size=6), st.integers(1, 4))
def test_the_entries_are_counted_rightly(axes, n):
    axis_of = [sorted(set(axes)).index(axis) for axis in axes]
    counts = [plain_entries(n, axis_of, g) for g in range(max(axis_of) + 1)]
    assert count_entries(n, axis_of) == counts
    smallest = all_at_points(1, n, (1,) * len(axes), tuple(axis_of))
    assert (smallest.entries, smallest.layers) == plain_entries(n, axis_of, 6)


def test_the_sweeps_of_each_batch_stay_as_checkpoints_have_them():
    def choice(n, axis_of):
        job = best_choice(all_at_points(1, n, (1,) * len(axis_of), tuple(axis_of)))
        return job.at_points, job.sweeps_per_batch

    assert choice(8, range(7)) == (3, 2)
    assert choice(8, range(8)) == (4, 16)
    assert choice(16, range(4)) == choice(30, range(3)) == (1, 1)
    assert choice(8, [0] * 5 + [1] * 6) == (1, 1)
    assert choice(6, [0] * 18 + [1]) == (0, 1)
    assert choice(4, range(11)) == (4, 2)
    job = all_at_points(1, 3, (1, 10, 1), (0, 1, 0))
    assert json.dumps(job.identity()) == (
        '{"first": 1, "n": 3, "weights": ["0x1", "0xa", "0x1"], "axis_of": [0, 1, 0],'
        ' "at_points": 2, "kernel": "rates at points"}'
    )
    assert job.points((*PRIMES, 2, 6)) == [
        ([3, 1], range(2, 4)),
        ([4, 1], range(3, 4)),
        ([5, 1], range(3, 4)),
        ([1, 2], range(2, 4)),
    ]


@pytest.mark.parametrize(
    ("k", "n", "lam", "most"),
    [
        (8, 8, NAMES[:7], 900 * MB),
        (9, 8, NAMES, 7000 * MB),
        (5, 16, NAMES[:4], 250 * MB),
        (4, 30, NAMES[:3], 250 * MB),
        (12, 8, ["a"] * 5 + ["b"] * 6, 250 * MB),
    ],
)
def test_large_jobs_have_many_tasks_and_little_memory(k, n, lam, most):
    job = kf.estimate(k, n, lam=lam, quantity="cumulant", runtime=kf.Runtime(2, max_memory=most))
    assert (job.fits, job.basis, job.threads, job.batches >= 24) == (True, "arrays", 2, True)


def test_short_memory_puts_every_axis_at_points():
    job = partial(kf.cumulant, 10, 6, lam=["a"] * 4 + ["b"] * 5)
    with only("multivariate"), pytest.raises(kf.ResourceLimitError):
        job(runtime=kf.Runtime(1, max_memory=MB))
    assert job(runtime=kf.Runtime(1, max_memory=MB)) == job()


def test_one_checkpoint_serves_the_cumulants_and_all_moments(tmp_path):
    kf.cumulant(6, 8, lam=NAMES[:5], runtime=kf.Runtime(checkpoint=tmp_path))
    files = sorted(tmp_path.iterdir())
    assert kernels_in(tmp_path) == {"rates at points"}
    assert len(files) == kf.estimate(6, 8, lam=NAMES[:5], quantity="cumulant").batches
    for path in files[:3]:
        path.unlink()
    executor, job = Inline(), partial(kf.moments, 6, 8, tau=2, lam=NAMES[3:])
    assert job(runtime=kf.Runtime(executor=executor, checkpoint=tmp_path)) == job()
    assert len(executor.tasks) == 3


@pytest.mark.parametrize("function", [kf.moment, kf.cumulant])
def test_a_wrong_value_in_any_batch_is_an_error(tmp_path, function):
    job = partial(function, 5, 12, lam=["a", "b", 3, "c"], runtime=kf.Runtime(checkpoint=tmp_path))
    right = job()
    assert kernels_in(tmp_path) == {"rates at points"}
    for path in sorted(tmp_path.iterdir())[:4]:
        saved = path.read_bytes()
        payload = saved.split(b"\n", 2)[2]
        first, last = bytearray(payload), bytearray(payload)
        first[0] ^= 1
        last[-8] ^= 1
        for wrong in (first, last, payload[:-32], payload + bytes(32), b"\xff" * len(payload)):
            replace_payload(path, wrong)
            with pytest.raises(kf.KhopflintError, match="fail their check"):
                job()
        path.write_bytes(saved)
    assert job() == right


def test_a_stage_that_is_cancelled_gives_nothing():
    job, monitor = (
        OneEndpointJob(True, 5, 5, (1, 1, 1), (0, 1, 2), "multivariate").smallest_sweeps(),
        Monitor(),
    )
    kernel, batches = job.kernel(monitor), job.batches_at(PRIMES)
    payloads = [kernel(batch, 1, monitor) for batch in batches]
    monitor.cancel()
    with pytest.raises(InterruptedError):
        kernel(batches[0], 1, monitor)
    with pytest.raises(InterruptedError):
        job.finished(True, 5, PRIMES, payloads, 2, monitor)
    assert kernel(batches[0], 1, Monitor()) == payloads[0]


def test_a_batch_by_primes_shows_its_sweeps_as_a_part_of_its_progress():
    job, monitor, seen = (
        OneEndpointJob(True, 8, 8, (1,) * 5, (0, 1, 2, 3, 4), "multivariate"),
        Monitor(),
        [],
    )
    points = SweepsJob.points

    def watched(*arguments):
        seen.append(monitor.done)
        return points(*arguments)

    with patch.object(SweepsJob, "points", watched), Budget() as budget:
        job.kernel(monitor)(PRIMES, 1, monitor)
    assert seen == sorted(seen)
    assert 0 == seen[0] < seen[1] < 0.5 < seen[-1] < monitor.done <= 1
    assert budget.used == 0
