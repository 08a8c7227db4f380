"""Which algorithm a question gets, what is refused at the door, and what estimates promise."""

from fractions import Fraction as F

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rows import only

import khopflint as kf
from khopflint.engines.select import Planner
from khopflint.engines.sizes import fewest_terms, most_answer_terms
from khopflint.exact.arguments import read_endpoints, read_model
from khopflint.runtime.budget import Budget
from khopflint.runtime.cost import Cost, share_out
from khopflint.runtime.job import Execution
from khopflint.runtime.progress import ignore

D = kf.Density
NAMES = [f"t{i}" for i in range(60)]
DENSE = "Poisson", "three hops", "univariate", "multivariate", "pointwise", "endpoints"
entries = st.sampled_from([1, F(2, 3), 10**30, "a", "b", "c"])
rates = entries | st.lists(entries | st.just(0), max_size=2).flatmap(
    lambda low: entries.map(lambda top: D([*low, top]))
)


@st.composite
def jobs(draw):
    k = draw(st.integers(2, 4))
    powers = draw(st.lists(st.integers(1, 3), min_size=1, max_size=4).filter(lambda p: sum(p) <= 4))
    taus = [draw(st.sampled_from([f"t{i}", F(i + 1, 3)])) for i in range(len(powers))]
    return k, taus, powers, draw(rates | st.lists(rates, min_size=k - 1, max_size=k - 1))


@settings(max_examples=80)
@given(jobs(), st.booleans(), st.sampled_from(["generator", "partitions"]))
@example((2, NAMES[:9], [1] * 9, 1), False, "partitions")
@example((3, NAMES[:6], [1] * 6, "a"), True, "partitions")
@example((4, NAMES[:5], [1] * 5, "a"), False, "generator")
@example((2, ["t", F(2, 3)], [2, 2], "a"), False, "generator")
@example((3, ["t"], [9], D(["a", "b", "c"])), False, "generator")
def test_the_bounds_on_terms_and_on_memory_hold(job, cumulant, method):
    k, taus, powers, lam = job
    model = read_model(k, read_endpoints(taus), lam)
    question, runtime = model.joint_question(cumulant, powers), kf.Runtime(1)
    plan = Planner(runtime, method).select(question)
    with Budget() as budget:
        [answer] = plan.run(Execution(share_out(plan.cost, runtime), runtime, ignore))
    assert fewest_terms(question) <= len(answer) <= most_answer_terms(question)
    if plan.cost.at_least is not None:
        allowance = 2 * Cost(0, 0).peak(0)  # a dense part's, for small arrays
        assert plan.cost.at_least - allowance <= budget.peak <= plan.cost.peak(1)


@pytest.mark.parametrize(
    "job",
    [
        {"k": 4, "n": 45},
        {"k": 3, "n": 120, "quantity": "moments"},
        {"k": 3, "n": 113, "tau": 1, "quantity": "moments"},
        {"k": 3, "n": 113, "tau": 1, "lam": 1, "quantity": "moments"},
        {"k": 3, "n": 150, "quantity": "cumulant"},
        {"k": 3, "n": 40, "lam": ["a", "b"]},
        {"k": 3, "n": 30, "tau": 2, "lam": ["a", "3/7"], "quantity": "moment"},
        {"k": 9, "n": 9, "quantity": "cumulant"},
        {"k": 16, "n": 7, "quantity": "moments"},
        {"k": 90, "n": 3, "tau": "1/3", "lam": 10**40},
        {"k": 5, "n": 9, "lam": ["a", 2, "b", "a"]},
        {"k": 6, "n": 8, "lam": list("abcde"), "quantity": "cumulant"},
        {"k": 30, "n": 3, "lam": ["a"] * 14 + ["b"] * 15, "quantity": "moments"},
        {"k": 16, "n": 7, "lam": range(1, 16)},
        {"k": 4, "taus": [1, 2], "powers": [20, 15], "lam": 1, "quantity": "joint_moment"},
        {"k": 2, "n": 200, "tau": "1/3", "quantity": "moments"},
    ],
)
def test_a_dense_job_runs_within_its_estimate_and_is_refused_below(job):
    estimate = kf.estimate(**job, runtime=kf.Runtime(threads=1))
    assert estimate.basis == "arrays"
    function = getattr(kf, job.get("quantity", "cumulants"))
    arguments = {name: value for name, value in job.items() if name != "quantity"}
    assert function(**arguments, runtime=kf.Runtime(1, max_memory=estimate.bytes))
    half = kf.Runtime(1, max_memory=estimate.bytes // 2)
    with only(*DENSE), pytest.raises(kf.ResourceLimitError):
        function(**arguments, runtime=half)


@pytest.mark.parametrize("method", ["auto", "generator", "partitions"])
def test_two_hops_take_any_number_of_endpoints(method):
    assert kf.joint_cumulant(2, range(1, 52), method=method) == kf.Polynomial("lam")
    assert str(kf.joint_cumulant(2, NAMES, lam=D([0, 2]), method=method)).startswith("t0**2  for")


@pytest.mark.parametrize(
    ("job", "words"),
    [
        ({"k": 40, "n": 40, "method": "generator"}, "2\\^32 states"),
        ({"k": 3, "n": 700, "lam": [D([1] * 100), 1], "method": "generator"}, "limited to"),
        ({"k": 2, "n": 700, "lam": D([1] * 100), "method": "partitions"}, "degree 65,535"),
    ],
)
def test_a_stated_limit_shows_in_the_estimate(job, words):
    job |= {"runtime": kf.Runtime(max_memory=10**60)}
    estimate = kf.estimate(**job, quantity="moment")
    assert estimate.bytes <= estimate.limit or estimate.basis == "upper bound"
    assert not estimate.fits
    with pytest.raises(kf.ResourceLimitError, match=words):
        kf.moment(**job)


def test_an_estimate_says_which_bound_it_gives():
    near, far = (kf.estimate(4, taus=NAMES[:n], quantity="joint_moment") for n in (5, 60))
    assert (near.basis, near.fits, far.basis, far.fits) == (
        "upper bound",
        True,
        "lower bound",
        False,
    )


def test_auto_takes_the_engine_that_has_batches_if_they_are_wanted(tmp_path):
    job = {"k": 4, "taus": NAMES[:6]}
    assert kf.estimate(**job).method == "partitions"
    assert kf.estimate(**job, runtime=kf.Runtime(checkpoint=tmp_path)).method == "generator"


def test_one_numeric_density_at_numeric_endpoints_is_dense():
    job = {"k": 4, "taus": ["1/2", 1, 1, 3], "lam": D([1, 2, 3])}
    assert kf.estimate(**job).basis == "arrays"
    assert kf.joint_cumulant(**job) == kf.joint_cumulant(**job, method="partitions")


@pytest.mark.parametrize("function", [kf.moment, kf.central_moment, kf.factorial_moment])
def test_a_density_of_many_names_stops_before_flint_runs_out(function):
    with pytest.raises(kf.ResourceLimitError, match="max_memory"):
        function(2, 3, lam=D([f"c{i}" for i in range(100)]), runtime=kf.Runtime(max_memory=40e6))


def test_a_composition_past_all_addresses_gets_the_same_error():
    with pytest.raises(kf.ResourceLimitError):
        kf.moment(2, 15, lam=D([f"c{i}" for i in range(99)]), runtime=kf.Runtime(max_memory=10**30))
