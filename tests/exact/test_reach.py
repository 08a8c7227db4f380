"""One planner serves every way to ask, and one refusal names the order that fits."""

import json
import re
from dataclasses import asdict
from functools import partial

import pytest
from processes import Inline

import khopflint as kf
from khopflint.engines.folding.sizes import TOO_LARGE
from khopflint.runtime.cost import Cost

MB = 10**6


def road(k, distance, density, method, n, runtime):
    return getattr(kf.HopCount(k, distance, 1, density, runtime=runtime), method)(n)


def named_order(job, n, runtime):
    with pytest.raises(kf.ResourceLimitError, match="simulation works") as error:
        job(n, runtime=runtime)
    return int(re.search(r"order (\d+) would fit", str(error.value))[1])


@pytest.mark.parametrize(
    ("job", "setting"),
    [
        (partial(kf.cumulant, 30), {"quantity": "cumulant"}),
        (partial(kf.moments, 30), {"quantity": "moments"}),
        (partial(kf.central_moment, 30), {"quantity": "central_moment"}),
        (partial(kf.factorial_moment, 30), {"quantity": "factorial_moment"}),
        (partial(road, 30, 29.5, 1, "cumulants"), {"distance": 29.5, "lam": 1}),
        (partial(kf.piecewise_cumulants, 30, between=(29, 30)), {"between": (29, 30)}),
    ],
)
def test_a_refusal_names_the_highest_order_that_fits(job, setting):
    runtime = kf.Runtime(1, max_memory=20 * MB)
    order = named_order(job, 30, runtime)
    assert job(order, runtime=runtime)
    assert named_order(job, order + 1, runtime) == order
    fits = [kf.estimate(30, n, **setting, runtime=runtime).fits for n in (order, order + 1)]
    assert fits == [True, False]


def test_where_memory_has_only_a_bound_the_order_that_is_named_runs():
    job = partial(kf.moment, 4, lam=kf.Density(list("abcde")))
    runtime = kf.Runtime(1, max_memory=4 * MB)
    assert job(named_order(job, 9, runtime), runtime=runtime)


@pytest.mark.parametrize("limit", [200_000, 650_000])
@pytest.mark.parametrize(
    "setting", [(4, 0.5, 3), (10, 0.5, 3), (3, 2, kf.Density.steps([0, 0.75, 2], [2, 5]))]
)
def test_the_order_that_is_named_for_a_small_fold_runs(setting, limit):
    job, runtime = partial(road, *setting, "cumulants"), kf.Runtime(1, max_memory=limit)
    assert job(named_order(job, 300, runtime), runtime=runtime)


def test_an_order_is_named_when_an_estimate_was_too_low(monkeypatch):
    runtime = kf.Runtime(1, max_memory=kf.estimate(4, 30, runtime=kf.Runtime(1)).bytes * 2 // 3)
    peak = Cost.peak
    monkeypatch.setattr(Cost, "peak", lambda cost, running: peak(cost, running) * 3 // 5)
    assert kf.estimate(4, 30, runtime=runtime).fits
    job = partial(kf.cumulants, 4)
    assert job(named_order(job, 30, runtime), runtime=runtime)


def test_a_workers_refusal_does_not_advise_the_order_that_failed():
    with pytest.raises(kf.ResourceLimitError, match="on this worker") as error:
        kf.cumulant(6, 20, runtime=kf.Runtime(executor=Inline(), max_memory=3 * MB))
    assert "would fit" not in str(error.value)


def test_a_refusal_says_so_if_no_order_fits():
    with pytest.raises(kf.ResourceLimitError, match="no order is sure to fit"):
        kf.cumulant(4, 9, runtime=kf.Runtime(max_memory=1000))


def test_the_edgeworth_series_says_how_many_cumulants_it_needs():
    h = kf.HopCount(30, 29.5, runtime=kf.Runtime(1, max_memory=2 * MB))
    with pytest.raises(kf.ResourceLimitError, match=r"order 4 would fit.*needs order 5"):
        h.edgeworth(4)


def test_an_estimate_reads_a_float_distance_as_a_road_does():
    estimate = partial(kf.estimate, 4, 20, lam=30, runtime=kf.Runtime(1, max_memory=10**9))
    assert estimate(distance=3 * 0.7, radius=0.7) == estimate(distance="2.1", radius="0.7")


def test_a_refused_piece_is_not_hidden_behind_those_before_it():
    estimate = kf.estimate(9, 9, distance="t")
    assert (estimate.refusal, estimate.fits) == (TOO_LARGE.refusal, False)


@pytest.mark.parametrize(
    "setting",
    [{"distance": "t"}, {"distance": 5.5}, {"distance": 5, "lam": 3}, {"between": (4, 6)}],
)
def test_a_refused_job_never_looks_cheaper_than_a_smaller_one(setting):
    jobs = [kf.estimate(9, n, **setting, runtime=kf.Runtime(1)) for n in (2, 3, 9, 30)]
    for column in ("work", "bytes", "states"):
        values = [getattr(job, column) for job in jobs]
        assert values == sorted(values)
        assert values[-1] == 2**63 - 1


def test_a_size_that_is_extrapolated_past_the_limit_is_left_to_the_budget():
    def job(n, limit):
        return kf.piecewise_cumulant(4, n, runtime=kf.Runtime(max_memory=limit))

    runtime = kf.Runtime(max_memory=60 * MB)
    estimate = kf.estimate(4, 16, quantity="piecewise_cumulant", runtime=runtime)
    assert (estimate.basis, estimate.bytes > 60 * MB, estimate.fits) == ("low orders", True, True)
    assert job(16, 60 * MB).pieces[3](t=3, lam=1) == kf.cumulant(4, 16, tau=1, lam=1)
    # The first is stopped, and the second is refused at once with its size.
    for limit, sizes in ((30, "30 MB is available"), (10, "it needs about")):
        with pytest.raises(kf.ResourceLimitError, match=rf"\({sizes}.*order \d+ would fit"):
            job(16, limit * MB)


def test_a_worker_does_not_refuse_on_an_extrapolated_size_either():
    setting = {"k": 4, "n": 13, "between": (2, 3)}
    limit = kf.estimate(**setting, runtime=kf.Runtime(1)).bytes * 4 // 5
    runtime = kf.Runtime(executor=Inline(), max_memory=limit)
    assert kf.piecewise_cumulants(**setting, runtime=runtime) == kf.piecewise_cumulants(**setting)


@pytest.mark.parametrize(
    ("k", "n", "distance"),
    [(3, 30, "3/2"), (4, 5, "5/2"), (5, 5, "2"), (4, 20, "3"), (4, 20, "7/2"), (12, 2, "5/2")],
)
def test_a_road_the_command_and_the_estimate_have_one_plan(command, tmp_path, k, n, distance):
    line = f"cumulant -k {k} -n {n} --all --distance {distance} --lam 3 --format json --threads 1"
    estimate = kf.estimate(k, n, distance=distance, lam=3, runtime=kf.Runtime(1))
    dry = json.loads(command(f"{line} --dry-run")[1])
    assert all(dry[x] == str(asdict(estimate)[x]) for x in ("method", "batches", "work", "bytes"))

    executor, by_road, by_command = Inline(), tmp_path / "road", tmp_path / "command"
    expected = road(k, distance, 3, "cumulants", n, kf.Runtime(1, executor, by_road))
    assert len(executor.tasks) == estimate.batches > 0
    assert kf.from_json(command(f"{line} --checkpoint {by_command}")[1]) == expected
    assert {x.name for x in by_road.iterdir()} == {x.name for x in by_command.iterdir()}


@pytest.mark.parametrize("lam", ["3/2", "t", "0"])
@pytest.mark.parametrize("distance", ["0", "1/2", "2", "5/2", "3", "4", "9"])
def test_the_command_at_a_number_gives_the_piecewise_result_there(command, distance, lam):
    name = "x" if lam == "t" else "t"
    pieces = kf.piecewise_cumulants(4, 3, distance=name, lam=lam, between=(distance, distance))
    text = command(f"cumulant -k 4 -n 3 --all --distance {distance} --lam {lam} --format json")[1]
    assert text.strip() == kf.to_json([p.subs(**{name: distance}) for p in pieces])


def test_the_search_for_an_order_in_reach_has_the_callers_runtime():
    def advised(max_memory):
        h = kf.HopCount(5, 2.5, 1, 3, runtime=kf.Runtime(max_memory=max_memory))
        with pytest.raises(kf.InputError) as error:
            h.cdf(5)
        order = int(re.search(r"cdf_bounds\(x, order=(\d+)\)", str(error.value))[1])
        assert h.cdf_bounds(5, order)[1] < 1
        return order

    assert advised(2 * MB) < advised(None)


def test_every_way_to_name_a_piecewise_job_has_the_same_estimate():
    estimate = partial(kf.estimate, 4, 6, runtime=kf.Runtime(1, max_memory=10**9))
    assert (
        estimate(distance="x")
        == estimate(quantity="piecewise_cumulants")
        == estimate(between=(0, 4), quantity="cumulants")
        != estimate()
    )
    assert estimate(radius=2).method == "folding"
    assert estimate(between=(2, 3)).batches < estimate(distance="t").batches


@pytest.mark.parametrize(
    ("argument", "setting"),
    [
        ("tau", {"tau": 1}),
        ("method", {"method": "generator"}),
        ("taus", {"n": None, "taus": [1, 2]}),
        ("quantity", {"quantity": "central_moment"}),
        ("lam", {"lam": [1, 2, 3]}),
        ("between", {"distance": 2, "between": (1, 3)}),
        ("radius", {"radius": 0}),
    ],
)
def test_what_does_not_go_with_a_distance_is_named(argument, setting):
    with pytest.raises(kf.InputError, match=f"^{argument}: "):
        kf.estimate(**{"k": 4, "n": 3, "distance": "t"} | setting)


@pytest.mark.parametrize("function", [kf.moment, kf.cumulant, kf.cumulants, kf.piecewise_cumulant])
def test_one_hop_is_refused_like_any_job_although_it_has_no_lens(function):
    with pytest.raises(kf.ResourceLimitError, match="not enough memory"):
        function(1, 3, runtime=kf.Runtime(max_memory=1))
