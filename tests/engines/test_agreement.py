"""The two engines against each other, and against the paper's first proposition."""

from fractions import Fraction as F

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from references import one_partition_per_lens

import khopflint as kf

numbers = st.sampled_from([F(1, 3), F(1, 2), 1, 2, F(7, 5), F(10**12 + 1, 3**20)])
constants = numbers | st.sampled_from(["a", "b", "c"])
densities = st.lists(constants | st.just(0), min_size=1, max_size=3).map(kf.Density)
slopes = st.just(kf.Density([10**9, F(-1, 2), -1]))


@st.composite
def rates(draw, k):
    kind = draw(st.sampled_from([numbers, constants, constants | densities | slopes]))
    return draw(kind | st.lists(kind, min_size=k - 1, max_size=k - 1))


@st.composite
def questions(draw):
    k = draw(st.integers(2, 4))
    powers = draw(st.lists(st.integers(1, 3), min_size=1, max_size=4).filter(lambda p: sum(p) <= 4))
    taus = draw(st.lists(numbers, min_size=len(powers), max_size=len(powers)))
    if named := draw(st.sets(st.sampled_from(taus))):
        taus = [f"t{sorted(named).index(t)}" if t in named else t for t in sorted(taus)]
    return {"k": k, "taus": taus, "powers": powers, "lam": draw(rates(k))}


@settings(max_examples=300)
@given(questions(), st.sampled_from([kf.joint_moment, kf.joint_cumulant]))
@example({"k": 3, "taus": [F(1, 2**52 - 47), 1], "lam": 1}, kf.joint_cumulant)
@example({"k": 3, "taus": [2**52 - 47, 2**53 - 94, 1], "lam": [2**52 - 47, 1]}, kf.joint_moment)
@example({"k": 4, "taus": [1, 2, 2, 3, 5, 8, 8]}, kf.joint_cumulant)
@example({"k": 3, "taus": list("pqrstuv"), "lam": 3}, kf.joint_cumulant)
@example({"k": 2, "taus": [1, 2], "powers": [20, 20]}, kf.joint_moment)
def test_joint_questions(question, function):
    assert function(**question, method="generator") == function(**question, method="partitions")


@settings(max_examples=150)
@given(st.integers(2, 5), st.integers(1, 4), numbers | st.just("tau"), st.data())
def test_single_questions(k, n, tau, data):
    question = {"k": k, "n": min(n, 8 - k), "tau": tau, "lam": data.draw(rates(k))}
    for every, last in ((kf.moments, kf.moment), (kf.cumulants, kf.cumulant)):
        expected = every(**question, method="partitions")
        assert every(**question, method="generator") == every(**question) == expected
        assert last(**question, method="generator") == last(**question) == expected[-1]


@pytest.mark.parametrize("method", ["generator", "partitions"])
@given(
    st.lists(numbers, min_size=1, max_size=3),
    st.sampled_from([[1], [2], [1, 1], [2, 1], [1, 2], [1, 1, 1]]),
    st.lists(numbers, min_size=3, max_size=3),
    st.booleans(),
)
@example([1, 2], [2, 1, 1], [F(1, 4), 1, F(1, 2)], True)
def test_one_partition_per_lens(method, lam, powers, taus, cumulant):
    taus, function = taus[: len(powers)], kf.joint_cumulant if cumulant else kf.joint_moment
    result = function(len(lam) + 1, taus, powers=powers, lam=lam, method=method)
    assert result == one_partition_per_lens(lam, taus, powers, cumulant)
