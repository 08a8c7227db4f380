"""The leading term against the whole cumulant, known values and the plain baseline."""

import json
from fractions import Fraction as F
from functools import partial
from math import factorial

import baselines
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from processes import Inline
from rows import only

import khopflint as kf
from khopflint.engines.algorithms import Kind
from khopflint.exact.arguments import read_single
from khopflint.exact.quantities import answers

rate = st.sampled_from([0, 1, 2, F(2, 3), 10**20, "a", "b", "c"])
rates = st.lists(rate, max_size=4)


@pytest.mark.parametrize("row", ["mean field", "top terms"])
@given(rates, st.integers(0, 6), st.sampled_from(["t", 0, F(3, 2)]))
@example(["a", "b", "c", "d"], 5, "t")
@example(["a", F(2, 3), "a", 5], 6, 2)
def test_it_is_the_top_of_the_whole_cumulant(row, lam, n, tau):
    k, scale = len(lam) + 1, kf.Polynomial("tau")
    with only(row, kind=Kind.LEADING):
        leading, at_tau = (kf.asymptotic_cumulant(k, n, tau=x, lam=lam) for x in ("tau", tau))
    rest, degree = kf.cumulant(k, n, lam=lam) - leading, (k - 2) * n + 1
    if k > 1 and n and all(lam):
        assert rest.degree("tau") < degree
        assert leading == leading.subs(tau=1) * scale**degree != 0
    else:
        assert rest == 0
    assert at_tau == leading.subs(tau=tau)


@pytest.mark.parametrize(
    ("k", "values"),
    [(3, "1/2 2/3 7/4 36/5 41"), (4, "1/6 2/15 69/280 1427/1890"), (2, "1 1 1 1")],
)
def test_known_values(k, values):
    for n, value in enumerate(values.split(), 1):
        assert kf.asymptotic_cumulant(k, n)(tau=1, lam=1) == F(value)


def test_a_known_value_at_unequal_rates():
    assert kf.asymptotic_cumulant(5, 5, tau=1, lam=[1, 2, 3, 5])() == F(59214731725, 1793792)


@pytest.mark.parametrize(("k", "n"), [(3, 60), (4, 30), (12, 6), (60, 3)])
def test_high_orders_and_many_hops(k, n):
    with only("mean field", kind=Kind.LEADING):
        leading = kf.asymptotic_cumulant(k, n)
    assert (kf.cumulant(k, n) - leading).degree("tau") == (k - 2) * n
    assert str(leading(tau=1, lam=1)) == str(baselines.leading_coefficient(k, n))


def test_order_2_at_the_most_hops():
    expected = F(2**1997, 2 * factorial(1997))
    assert kf.asymptotic_cumulant(1000, 2)(tau=1, lam=1) == expected


def test_a_result_knows_its_question_and_is_stored():
    result = kf.asymptotic_cumulant(4, 3, lam=["a", 2, "a"])
    assert (result.question["quantity"], result.question["n"]) == ("asymptotic_cumulant", 3)
    assert kf.from_json(result.to_json()).question == result.question


@pytest.mark.parametrize(
    ("arguments", "name"),
    [({"lam": kf.Density([1, 2])}, "lam"), ({"n": -1}, "n"), ({"lam": [1, 2]}, "lam")],
)
def test_bad_input(arguments, name):
    with pytest.raises(kf.InputError, match=f"^{name}: "):
        kf.asymptotic_cumulant(**{"k": 4, "n": 3} | arguments)


@pytest.mark.parametrize(
    "job", [{"k": 1000, "n": 5000}, {"k": 50, "n": 12, "lam": [f"l{j}" for j in range(49)]}]
)
def test_a_job_far_past_the_memory_is_refused_at_once(job):
    with pytest.raises(kf.ResourceLimitError, match=r"needs about.*order \d+ would fit") as error:
        kf.asymptotic_cumulant(**job)
    assert "--leading" not in str(error.value)


@pytest.mark.parametrize(
    ("job", "mentioned"),
    [
        (partial(kf.cumulant, 30, 20), True),
        (partial(kf.cumulants, 30, 20, lam=list(range(1, 30))), True),
        (lambda: kf.HopCount(30, 29.5).cumulants(20), True),
        (partial(kf.cumulant, 3, 1000, runtime=kf.Runtime(max_memory=10**7)), False),
        (partial(kf.cumulant, 1000, 100), False),
        (partial(kf.moment, 30, 20), False),
        (partial(kf.cumulant, 30, 20, lam=kf.Density([1, 2])), False),
        (partial(kf.piecewise_cumulant, 9, 9), False),
    ],
)
def test_the_refusal_of_a_cumulant_mentions_it_where_it_is_in_reach(job, mentioned):
    with pytest.raises(kf.ResourceLimitError) as error:
        job()
    assert ("asymptotic_cumulant, or --leading" in str(error.value)) == mentioned


def test_the_command(command):
    assert command("cumulant -k 4 -n 4 --leading --lam 1") == (0, "1427*tau**9/1890\n", "")
    status, table, _ = command("cumulant -k 5 -n 4 --leading --all --format json")
    assert status == 0
    assert kf.from_json(table) == [kf.asymptotic_cumulant(5, n) for n in range(5)]
    assert command("cumulant -k 5 -n 2 --leading --all")[1].count("\n") == 3
    cost = json.loads(command("cumulant -k 50 -n 8 --leading --dry-run --format json")[1])
    assert (cost["method"], cost["fits"]) == ("mean field", True)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ("--distance 3.5", "--leading"),
        ("--radius 2", "--leading"),
        ("--method generator", "--method"),
        ("--lam poly:1,2", "--lam"),
        ("--tau 1 --tau 2", "--tau"),
    ],
)
def test_options_that_do_not_go_with_it(command, options, name):
    status, output, message = command(f"cumulant -k 4 -n 3 --leading {options}")
    assert (status, output) == (2, "")
    assert message.startswith(f"Error: {name}: ")


def test_the_batches_of_the_whole_cumulant_are_left_aside(command):
    assert command("cumulant -k 4 -n 9 --checkpoint saved")[0] == 0
    job = "cumulant -k 4 -n 9 --leading"
    assert command(f"{job} --checkpoint saved") == command(job)


def test_a_whole_cumulant_that_was_begun_does_not_hold_up_its_leading_term(tmp_path):
    runtime = kf.Runtime(checkpoint=tmp_path)
    kf.cumulant(20, 6, runtime=runtime)
    assert (
        kf.estimate(20, 6, quantity="asymptotic_cumulant", runtime=runtime).method == "mean field"
    )


def test_a_leading_term_resumes_its_own_batches(tmp_path):
    def job(executor):
        runtime = kf.Runtime(executor=executor, checkpoint=tmp_path)
        return answers("asymptotic_cumulant", read_single(20, 1, 1), 6, False, "auto", runtime)

    with only("top terms", kind=Kind.LEADING):
        expected = job(None)
    min(tmp_path.rglob("*.batch")).unlink()
    executor = Inline()
    assert (job(executor), len(executor.tasks)) == (expected, 1)


def test_few_hops_take_it_from_the_whole_cumulant():
    for n in (200, 1500):
        runtime = kf.Runtime(1, max_memory=10**9)
        whole, leading = (
            kf.estimate(3, n, quantity=name, runtime=runtime)
            for name in ("cumulant", "asymptotic_cumulant")
        )
        assert (leading.method, leading.work, leading.fits) == ("generator", whole.work, True)


def test_it_stops_at_max_memory(command):
    job = "cumulant -k 30 -n 7 --leading --max-memory"
    assert command(f"{job} 20MB")[0] == 0
    status, _, message = command(f"{job} 3MB")
    assert (status, "needs about" in message, "would fit" in message) == (1, False, True)


def test_the_normal_limit_needs_no_whole_cumulant():
    with only("mean field", kind=Kind.LEADING):
        limit = kf.HopCount(60, 59).normal_limit()
    executor = Inline()
    assert limit == kf.HopCount(60, 59, runtime=kf.Runtime(executor=executor)).normal_limit()
    assert not executor.tasks
    second, third = (max(c.terms().items())[1] for c in kf.cumulants(60, 3)[2:])
    assert (limit.kolmogorov * 6) ** 2 * 6.283185307179586 == pytest.approx(third**2 / second**3)
