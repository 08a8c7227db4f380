from fractions import Fraction as F
from math import comb, factorial

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from references import moment_by_brute_force

import khopflint as kf

METHODS = ["auto", "generator", "partitions"]
positive = st.fractions(F(1, 9), 9, max_denominator=9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rates", "n"),
    [([3], 6), ([1, 1], 5), ([F(1, 2), 3], 4), ([1, 1, 1], 3), ([2, 1, 5], 2), ([1, 2, 3, 4], 1)],
)
def test_moments_against_every_order_of_the_nodes(rates, n, method):
    result = kf.moment(len(rates) + 1, n, lam=rates, method=method)
    assert result.terms() == moment_by_brute_force(rates, n)


@given(st.integers(2, 6), st.integers(1, 10))
def test_degrees_and_integrality(k, n):
    moment, cumulant = kf.moment(k, n).terms(), kf.cumulant(k, n).terms()
    assert list(moment) == [(m, m) for m in range(k - 1, (k - 1) * n + 1)]
    assert list(cumulant) == [(m, m) for m in range(k - 1, (k - 2) * n + 2)]
    assert all((c * factorial(m)).denominator == 1 for (m, _), c in moment.items())
    assert all((c * factorial(m)).denominator == 1 for (m, _), c in cumulant.items())
    assert all(0 < c <= moment[key] for key, c in cumulant.items())


@given(st.integers(1, 5), st.integers(0, 9), positive, positive)
def test_only_the_product_of_rate_and_endpoint_matters(k, n, tau, lam):
    value = kf.cumulant(k, n, tau=tau, lam=lam)
    assert value == kf.cumulant(k, n, tau=1, lam=tau * lam) == kf.cumulant(k, n)(tau=tau, lam=lam)


@given(st.lists(st.sampled_from(["a", "b", "c", 1, 2, F(2, 3)]), max_size=4), st.integers(1, 6))
def test_reversing_the_rates_changes_nothing(rates, n):
    k = len(rates) + 1
    assert kf.cumulants(k, n, lam=rates) == kf.cumulants(k, n, lam=rates[::-1])


@given(st.integers(2, 4), st.lists(st.tuples(positive, st.integers(0, 2)), max_size=4), st.data())
def test_joint_results_are_symmetric(k, arguments, data):
    shuffled = data.draw(st.permutations(arguments))
    for function in (kf.joint_moment, kf.joint_cumulant):
        first, second = (
            function(k, [t for t, _ in x], powers=[p for _, p in x]) for x in (arguments, shuffled)
        )
        assert first == second


@given(st.integers(1, 4), st.integers(1, 5))
def test_a_joint_result_at_equal_endpoints_is_the_single_one(k, n):
    names = [f"t{i}" for i in range(n)]
    equal = dict.fromkeys(names, "tau")
    assert kf.joint_moment(k, names).subs(**equal) == kf.moment(k, n)
    assert kf.joint_cumulant(k, names).subs(**equal) == kf.cumulant(k, n)


@pytest.mark.parametrize("method", METHODS)
def test_edges(method):
    assert kf.moments(1, 3, method=method) == [1, 1, 1, 1]
    assert kf.cumulants(1, 3, lam=[], tau=0, method=method) == [0, 1, 0, 0]
    assert (kf.moment(4, 0, method=method), kf.cumulant(4, 0, method=method)) == (1, 0)
    assert (kf.moments(4, 0, method=method), kf.cumulants(4, 0, method=method)) == ([1], [0])
    assert kf.moments(4, 2, tau=0, method=method) == [1, 0, 0]
    assert kf.cumulants(4, 2, lam=0, method=method) == [0, 0, 0]
    assert kf.moment(4, 5000, lam=["a", 0, "b"], method=method).variables == ("tau", "a", "b")
    assert (kf.joint_moment(3, [], method=method), kf.joint_cumulant(3, [], method=method)) == (
        1,
        0,
    )
    assert kf.joint_moment(3, [0, 1], powers=[0, 1], method=method) == kf.mean(3, tau=1)
    assert kf.joint_cumulant(3, [1, 2], powers=[0, 1], method=method) == 0
    assert kf.joint_cumulant(3, [1], powers=[0], method=method) == 1
    assert kf.joint_moment(3, [0, "t"], method=method) == 0


def test_two_hops_are_poisson_at_order_1000():
    assert kf.cumulant(2, 1000) == kf.Polynomial("tau") * kf.Polynomial("lam")
    terms = kf.moment(2, 1000, lam=1).terms()
    assert (terms[2,], terms[999,]) == (2**999 - 1, comb(1000, 2))
    assert sum(terms.values()) == int(sympy.bell(1000))


@pytest.mark.parametrize("lam", ["lam", ["a", 2], kf.Density([1, "c"])])
def test_central_and_factorial_moments(lam):
    m, c = kf.moments(3, 4, lam=lam), kf.cumulants(3, 4, lam=lam)
    central = [kf.central_moment(3, n, lam=lam) for n in range(5)]
    assert central == [1, 0, c[2], c[3], c[4] + 3 * c[2] ** 2]
    falling = [kf.factorial_moment(3, n, lam=lam) for n in range(4)]
    assert falling == [1, m[1], m[2] - m[1], m[3] - 3 * m[2] + 2 * m[1]]


def test_a_result_remembers_its_question_and_chamber():
    result = kf.joint_cumulant(
        3, ["s", "1/2", "t"], powers=[1, 2, 1], lam=[2, kf.Density([1, "c"])]
    )
    assert result.variables == ("s", "t", "c")
    assert result.chamber == (("s", F(1, 2), "t"),)
    assert str(result).endswith("for s <= 1/2 <= t")
    assert result.question == {
        "quantity": "joint_cumulant",
        "k": 3,
        "taus": ["s", "1/2", "t"],
        "powers": [1, 2, 1],
        "lam": ["2", ["1", "c"]],
    }
    with pytest.raises(kf.InputError, match="outside the chamber"):
        result(s="0.6", t=1, c=1)


def test_auto_takes_the_engine_that_is_clearly_faster():
    names = [f"t{i}" for i in range(8)]
    assert kf.estimate(4, taus=names).method == "partitions"
    assert kf.estimate(4, taus=names[:7], quantity="joint_moment").method == "partitions"
    assert kf.estimate(4, taus=names[:2], powers=[9, 9]).method == "generator"
    for job in (kf.estimate(4, 12, lam=[1, 2, 3]), kf.estimate(4, taus=range(1, 13))):
        assert (job.method, job.batches > 0) == ("generator", True)
