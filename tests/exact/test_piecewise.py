"""Piecewise moments and cumulants, and how their jobs run."""

import re
from concurrent.futures import Executor, ProcessPoolExecutor
from fractions import Fraction
from itertools import pairwise
from math import comb, factorial
from multiprocessing import get_context

import pytest

import khopflint as kf
from khopflint import piecewise_cumulant, piecewise_moment

T, LAM = kf.Polynomial("t"), kf.Polynomial("lam")


def test_three_hops_between_one_and_two_radii():
    mean = LAM**2 * (3 * T - T**2 - Fraction(3, 2))
    extra = LAM**3 * (8 * T - 2 * T**2 - T**3 / 3 - Fraction(14, 3))
    assert piecewise_moment(3, 1).pieces[1] == mean
    assert piecewise_cumulant(3, 2).pieces[1] == mean + extra
    assert kf.piecewise_cumulants(3, 3)[2].pieces[1] == mean + extra


@pytest.mark.parametrize(("k", "n"), [(2, 5), (3, 9), (4, 5), (6, 3), (14, 2), (40, 1)])
def test_the_pieces_meet_at_the_knots_and_vanish_at_the_ends(k, n):
    pieces = piecewise_cumulant(k, n).pieces
    assert len(pieces) == k
    assert pieces[0].subs(t=0) == pieces[-1].subs(t=k) == 0
    for knot, (near, far) in enumerate(pairwise(pieces), 1):
        assert near.subs(t=knot) == far.subs(t=knot) != 0


@pytest.mark.parametrize(("k", "n"), [(2, 6), (4, 4), (9, 3), (70, 2)])
def test_below_one_radius_the_count_is_a_binomial_coefficient(k, n):
    """For a Poisson N, E f(N) is the sum of f's m-th differences at 0 times mean^m / m!."""
    expected = sum(
        sum((-1) ** (m - i) * comb(m, i) * comb(i, k - 1) ** n for i in range(m + 1))
        * (LAM * T) ** m
        / factorial(m)
        for m in range((k - 1) * n + 1)
    )
    assert piecewise_moment(k, n, between=(0, 1)).pieces == (expected,)


@pytest.mark.parametrize("n", range(5))
def test_the_radius_and_the_density_set_the_scale(n):
    unit = piecewise_moment(4, n)
    named = piecewise_moment(4, n, distance="x", radius=250, lam="rho")
    numeric = piecewise_moment(4, n, radius=250, lam=0.012)
    assert (named.variables, numeric.variables) == (("x", "rho"), ("t",))
    for x in (0, 100, 250, 600, 999, 1000, 1001):
        assert named(x=x, rho="0.012") == numeric(t=x) == unit(t=Fraction(x, 250), lam=3)
    assert numeric(t=2000) == (n == 0)


@pytest.mark.parametrize("n", [0, 1, 2, 4])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_all_orders_are_the_single_ones(k, n):
    for every, single in (
        (kf.piecewise_moments, piecewise_moment),
        (kf.piecewise_cumulants, piecewise_cumulant),
    ):
        expected = [single(k, j).to_json() for j in range(n + 1)]
        assert [p.to_json() for p in every(k, n)] == expected


def test_one_hop_is_certain_up_to_one_radius():
    p = piecewise_moment(1, 3, radius=2, lam=5)
    assert [p(t=t) for t in (0, 2, 3)] == [1, 1, 0]
    assert piecewise_cumulant(1, 2)(t=1, lam=1) == 0


@pytest.mark.parametrize(
    ("between", "cells", "outside"),
    [
        ((3, 3), [1], 5),
        ((2, 4), [1], 5),
        ((4, 4), [1], 1),
        ((0, 0), [0], 3),
        ((1, 5), [0, 1, 2], 7),
        ((8, 8), [3], 9),
        ((7, 20), [3], 5),
        ((9, 20), [], 7),
    ],
)
def test_between_computes_the_pieces_that_it_meets(between, cells, outside):
    for n in (2, 3):
        whole = piecewise_cumulant(4, n, radius=2)
        part = piecewise_cumulant(4, n, radius=2, between=between)
        assert part.pieces == tuple(whole.pieces[cell] for cell in cells)
        assert all(part(t=t, lam=2) == whole(t=t, lam=2) for t in between)
        with pytest.raises(kf.InputError):
            part(t=outside, lam=2)


@pytest.mark.parametrize(
    ("argument", "value", "advice"),
    [
        ("distance", 2.5, "give a name"),
        ("radius", 0, "positive"),
        ("radius", "r", "number"),
        ("lam", "t", "name of its own"),
        ("lam", -1, "0 or more"),
        ("lam", [1, 2], "use HopCount"),
        ("lam", kf.Density([1, 2]), "use HopCount"),
        ("between", 2, "(low, high)"),
        ("between", (1, 2, 3), "(low, high)"),
        ("between", (2, 1), "lower distance first"),
        ("between", (-1, 1), "0 or more"),
        ("runtime", 4, "Runtime"),
    ],
)
def test_bad_arguments_are_named_with_their_advice(argument, value, advice):
    with pytest.raises(kf.InputError, match=re.escape(advice)) as error:
        piecewise_cumulant(3, 2, **{argument: value})
    assert error.value.argument == argument


@pytest.mark.parametrize(("k", "n"), [(3, 5000), (7, 30), (14, 3), (1000, 4)])
def test_a_job_far_out_of_reach_is_refused_with_the_order_that_fits(k, n):
    runtime = kf.Runtime(max_memory=4 * 10**9)
    with pytest.raises(kf.ResourceLimitError, match="simulation works") as error:
        piecewise_cumulant(k, n, between=(k // 2, k // 2 + 1), runtime=runtime)
    order = int(re.search(r"order (\d+) would fit", str(error.value))[1])
    for j in (order, order + 1):
        job = kf.estimate(k, j, quantity="cumulant", between=(k // 2, k // 2 + 1), runtime=runtime)
        assert (job.fits and job.bytes <= job.limit) == (j == order)


def test_the_order_that_is_said_to_fit_runs_within_the_budget():
    runtime = kf.Runtime(max_memory=20 * 10**6)
    with pytest.raises(kf.ResourceLimitError, match="memory") as error:
        piecewise_cumulant(5, 12, runtime=runtime)
    order = int(re.search(r"order (\d+) would fit", str(error.value))[1])
    assert order > 3
    assert len(piecewise_cumulant(5, order, runtime=runtime).pieces) == 5


def test_hours_of_work_need_a_checkpoint(tmp_path):
    def fits(**more):
        runtime = kf.Runtime(max_memory=10**12, **more)
        return kf.estimate(3, 250, quantity="cumulant", distance="t", runtime=runtime).fits

    assert (fits(), fits(checkpoint=tmp_path)) == (False, True)


def jobs(runtime=None):
    """One for each kernel."""
    return [
        piecewise_cumulant(4, 3, between=(2, 3), runtime=runtime),
        piecewise_moment(3, 3, between=(1, 2), runtime=runtime),
        piecewise_cumulant(4, 2, between=(1, 3), runtime=runtime),
        kf.HopCount(4, 2.5, 1, kf.Density([2, "1/3"]), runtime=runtime).moments(3),
    ]


class NoWork(Executor):
    def submit(self, *arguments):
        pytest.fail("a batch was computed again")


def test_a_saved_whole_series_serves_where_the_truncated_one_is_quicker(tmp_path):
    def job(between, **how):
        return piecewise_cumulant(12, 2, between=between, runtime=kf.Runtime(**how))

    job((1, 2), checkpoint=tmp_path / "truncated"), job((9, 10), checkpoint=tmp_path / "whole")
    truncated, whole = (next((tmp_path / x).iterdir()).read_bytes() for x in ("truncated", "whole"))
    assert (b'"last": 1' in truncated, b'{"k": 12, "kernel": "two paths"}' in whole) == (True, True)
    assert job((1, 2), checkpoint=tmp_path / "whole", executor=NoWork()) == job((1, 2))


def test_batches_run_in_other_processes_and_are_saved(tmp_path):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert jobs(kf.Runtime(executor=pool, checkpoint=tmp_path)) == jobs()
    assert jobs(kf.Runtime(executor=NoWork(), checkpoint=tmp_path)) == jobs()
