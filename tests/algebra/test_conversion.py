from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import fractions, polynomials

import khopflint as kf


@given(st.lists(fractions | polynomials, max_size=4))
def test_round_trip(values):
    assert kf.cumulants_from_moments(kf.moments_from_cumulants([0, *values])) == [0, *values]


def test_the_normal_law():
    assert kf.moments_from_cumulants([0, 0, 1, 0, 0, 0, 0]) == [1, 0, 1, 0, 3, 0, 15]


def test_jointly_against_the_cumulant_recursion():
    indices = list(product(range(3), range(2), range(2)))
    moments = {i: kf.joint_moment(3, ["s", "t", "u"], powers=i) for i in indices}
    cumulants = kf.cumulants_from_moments(moments)
    for a, b, c in indices:
        taus = ["s"] * a + ["t"] * b + ["u"] * c
        assert cumulants[a, b, c] == kf.joint_cumulant(3, taus, method="partitions")
    assert cumulants[1, 1, 1].chamber == (("s", "t", "u"),)
    assert kf.moments_from_cumulants(cumulants) == moments


@pytest.mark.parametrize(
    ("moments", "words"),
    [([2, 5], "order 0"), ({(1, 1): 1, (1, 0): 1}, r"\(0, 1\)"), ({1: 1}, "tuples"), (3, "list")],
)
def test_bad_input(moments, words):
    with pytest.raises(kf.InputError, match=f"^moments: .*{words}"):
        kf.cumulants_from_moments(moments)
