"""Every row of the table does what it says that it can, and one rule chooses among the rows."""

from fractions import Fraction as F
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from processes import Inline
from rows import kernels_in, only

import khopflint as kf
from khopflint.engines.algorithms import ALGORITHMS, Algorithm, Kind
from khopflint.engines.question import Plan
from khopflint.engines.select import Planner
from khopflint.exact.arguments import read_endpoints, read_model, read_single
from khopflint.exact.piecewise import read_request
from khopflint.exact.solving import carry_out
from khopflint.runtime.cost import Cost
from khopflint.stats.arguments import read_line

D, MB, LONG = kf.Density, 10**6, F(10**30, 7)
constants = st.sampled_from([0, 1, F(2, 3), LONG, "a", "b"])


@st.composite
def in_lenses(draw):
    k, rate = draw(st.integers(1, 4)), constants | st.sampled_from([D([1, 2]), D([0, "a"])])
    lam = draw(rate | st.lists(rate, min_size=k - 1, max_size=k - 1))
    cumulant, tau = draw(st.booleans()), st.sampled_from([F(1, 2), 3, LONG])
    if draw(st.booleans()):
        taus = sorted(draw(st.lists(tau, max_size=2))) + ["t"] * draw(st.integers(0, 2))
        powers = [draw(st.integers(1, 1 + (len(taus) < 3))) for _ in taus]
        return read_model(k, read_endpoints(taus), lam).joint_question(cumulant, powers)
    model = read_single(k, draw(tau | st.just("t")), lam)
    leading = cumulant and all(len(x) == 1 for x in model.rates) and draw(st.booleans())
    return model.question(cumulant, draw(st.integers(1, 4)), draw(st.booleans()), leading)


@st.composite
def at_a_distance(draw):
    k, n = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    low, high = sorted(F(draw(st.integers(0, 2 * k)), 2) for _ in range(2))
    if draw(st.booleans()):
        density = draw(st.sampled_from([3, D([1, 2]), D.steps([0, 0.25, 9], [2, 5])]))
        return read_line(k, high, 1, density).question(draw(st.booleans()), n, draw(st.booleans()))
    quantity = draw(st.sampled_from(["moment", "moments", "cumulant", "cumulants"]))
    distance, between = draw(st.sampled_from([("t", None), ("t", (low, high)), (high, None)]))
    return read_request(quantity, k, n, distance, 1, draw(constants), between).question


@settings(max_examples=400)
@given(in_lenses() | at_a_distance())
@example(read_single(2, 3, "a").question(False, 4, lower=True))
@example(read_single(3, LONG, [1, "a"]).question(True, 4, lower=True, leading=True))
def test_all_rows_that_can_answer_a_question_give_the_same(question):
    planner = Planner(kf.Runtime())
    expected = carry_out(planner.select(question), planner.runtime)
    for row in planner.rows(question):
        assert carry_out(row.plan(question, planner), planner.runtime) == expected, row.name


def test_the_rows_have_names_of_their_own():
    names = [row.name for rows in ALGORITHMS.values() for row in rows]
    assert len(set(names)) == len(names)


def chosen(*costs, outclassed=()):
    """The index of the plan that is taken within 100 MB, from rows whose plans have these costs."""

    def row(i):
        plan, slower = Plan(str(i), costs[i], list), i in outclassed
        return Algorithm(str(i), lambda _: True, lambda *_: plan, outclassed=lambda *_: slower)

    with patch.dict(ALGORITHMS, {Kind.LENSES: tuple(map(row, range(len(costs))))}):
        question = read_single(3, 1, 1).question(True, 3)
        return int(Planner(kf.Runtime(max_memory=100 * MB)).select(question).method)


def test_the_rule_is_fit_and_then_work():
    slow, fast, large = Cost(9 * 10**9, MB), Cost(10**9, 50 * MB), Cost(10**8, 200 * MB)
    assert chosen(slow, fast, large) == 1
    assert chosen(large, slow) == 1
    assert chosen(fast._replace(refusal="too many states"), slow) == 1
    assert chosen(large._replace(assembly=900 * MB), large) == 1  # the refusal names the smaller
    assert chosen(large, Cost(10**10, 300 * MB, extrapolated=True)) == 1  # this one may yet fit


def test_a_lack_of_memory_does_not_turn_seconds_into_days():
    large = Cost(10**10, 200 * MB)
    assert chosen(large, Cost(2 * 10**11, MB)) == 1
    assert chosen(large, Cost(10**14, MB)) == 0
    assert chosen(large._replace(refusal="too many primes"), Cost(10**14, MB)) == 1
    for limit in (150 * MB, 20 * MB):
        runtime = kf.Runtime(1, max_memory=limit)
        job = kf.estimate(200, 4, quantity="asymptotic_cumulant", runtime=runtime)
        assert (job.method, job.fits) == ("mean field", limit > 100 * MB)


def test_a_refusal_in_the_last_cell_gives_the_size_of_the_lenses_job():
    with pytest.raises(kf.ResourceLimitError, match="needs about"):
        kf.HopCount(100, 99.5, 1, 2).moment(20)


def test_the_batches_of_all_orders_do_not_slow_down_one_order_at_three_hops(tmp_path):
    runtime = kf.Runtime(checkpoint=tmp_path)
    kf.cumulants(3, 90, runtime=runtime)
    for path in list(tmp_path.iterdir())[1:]:
        path.unlink()
    job = partial(kf.estimate, 3, 90, quantity="cumulant")
    assert job(runtime=runtime).work == job().work


def test_a_rule_of_thumb_stands_in_for_work_but_not_for_fit():
    slow, fast, large = Cost(9 * 10**9, MB), Cost(10**9, MB), Cost(10**8, 200 * MB)
    assert chosen(fast, slow, outclassed=[0]) == 1
    assert chosen(fast, large, outclassed=[0]) == 0


def test_only_the_fastest_plan_gets_the_benefit_of_a_loose_bound():
    bounded = Cost(10**9, 10**12, at_least=MB)
    assert chosen(Cost(10**10, MB), bounded) == 1
    assert chosen(Cost(10**8, 200 * MB), bounded) == 0
    assert chosen(Cost(10**8, 200 * MB), bounded._replace(assembly=MB)) == 1


def test_a_small_job_plans_no_further_row():
    assert chosen(Cost(1000, MB), Cost(10, MB)) == 0


def test_a_job_takes_the_kernel_that_fits(tmp_path):
    assert kf.estimate(10, 13, runtime=kf.Runtime(1, max_memory=25 * MB)).fits
    with only("univariate by sets"):
        slower = kf.estimate(9, 10, runtime=kf.Runtime(1))
    fastest = kf.estimate(9, 10, runtime=kf.Runtime(1))
    assert (fastest.work < slower.work, fastest.bytes > slower.bytes) == (True, True)
    tight = kf.Runtime(1, checkpoint=tmp_path, max_memory=slower.bytes)
    assert kf.cumulants(9, 10, runtime=tight) == kf.cumulants(9, 10)
    assert kernels_in(tmp_path) == {"single"}


@pytest.mark.parametrize(
    ("job", "row", "kind"),
    [
        (partial(kf.cumulant, 5, 9), "pointwise", Kind.LENSES),
        (partial(kf.cumulant, 16, 6), "univariate", Kind.LENSES),
        (partial(kf.cumulant, 4, 32), "univariate by sets", Kind.LENSES),
        (partial(kf.cumulant, 3, 40, tau=1, lam=1), "endpoints", Kind.LENSES),
        (partial(kf.cumulant, 9, 2, lam=10**9), "sparse", Kind.LENSES),
        (partial(kf.piecewise_cumulant, 6, 2), "pieces", Kind.DISTANCE),
        (partial(kf.piecewise_cumulant, 20, 2, between=(1, 2)), "two paths", Kind.DISTANCE),
    ],
)
def test_saved_batches_come_before_any_estimate_or_rule_of_thumb(tmp_path, job, row, kind):
    with only(row, kind=kind):
        expected = job(runtime=kf.Runtime(checkpoint=tmp_path))
    files, executor = set(tmp_path.iterdir()), Inline()
    assert len(files) > 1
    max(files, key=lambda path: path.stat().st_mtime_ns).unlink()
    assert job(runtime=kf.Runtime(executor=executor, checkpoint=tmp_path)) == expected
    assert (len(executor.tasks) <= 1, set(tmp_path.iterdir()) <= files) == (True, True)


def test_of_two_kernels_that_were_begun_the_one_with_less_work_left_resumes(tmp_path):
    job = partial(kf.cumulant, 16, 6, runtime=kf.Runtime(checkpoint=tmp_path))
    with only("pointwise"):
        job()
    for path in list(tmp_path.iterdir())[1:]:
        path.unlink()
    with only("univariate"):
        expected = job()
    files = set(tmp_path.iterdir())
    assert (job(), set(tmp_path.iterdir())) == (expected, files)


def test_a_saved_first_piece_does_not_bind_the_other_pieces_to_its_kernel(tmp_path):
    runtime = kf.Runtime(checkpoint=tmp_path)
    kf.piecewise_cumulant(10, 2, between=(0, 1), runtime=runtime)
    assert kernels_in(tmp_path) == {"fold"}
    assert kf.piecewise_cumulant(10, 2, runtime=runtime) == kf.piecewise_cumulant(10, 2)
    assert len(list(tmp_path.iterdir())) == 2
