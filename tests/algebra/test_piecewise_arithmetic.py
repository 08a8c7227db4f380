"""Arithmetic on piecewise results, against the same arithmetic on their values."""

import json
import operator
import pickle
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import khopflint as kf

T, LAM = kf.Polynomial("t"), kf.Polynomial("lam")
MEAN = kf.piecewise_moment(3, 1)
WHOLE = [MEAN, kf.piecewise_cumulant(4, 2, radius="2/3"), kf.piecewise_moment(1, 1, radius="5/4")]
OPERANDS = [*WHOLE, T * LAM + 1, F(-2, 3), 5]


def value(operand, t):
    if not callable(operand):
        return operand
    return operand(t=t, lam=F(7, 5))


@given(
    st.sampled_from(WHOLE),
    st.sampled_from(OPERANDS),
    st.sampled_from([operator.add, operator.sub, operator.mul]),
    st.integers(0, 48).map(lambda i: F(i, 12)),
)
def test_an_operation_is_that_on_the_values(p, other, operation, t):
    for a, b in ((p, other), (other, p)):
        result = operation(a, b)
        assert value(result, t) == operation(value(a, t), value(b, t))
        assert (kf.from_json(result.to_json()), result.question) == (result, None)


def test_the_variance_from_the_moments():
    _, first, second = kf.piecewise_moments(5, 2, radius=250)
    assert second - first**2 == kf.piecewise_cumulant(5, 2, radius=250)
    assert -first / 2 == first * -0.5 == sum([+first, first]) / kf.Polynomial(-4)
    assert first**0 == kf.piecewise_moment(5, 0, radius=250)


def test_knots_are_those_of_both_where_both_hold():
    assert MEAN.knots == (0, 1, 2, 3)
    assert (MEAN + WHOLE[1]).knots == (0, F(2, 3), 1, F(4, 3), 2, F(8, 3), 3)
    part = MEAN * kf.piecewise_moment(9, 1, radius="3/2", between=(2, 4))
    assert part.knots == (F(3, 2), 2, 3, F(9, 2))
    for outside in (1, 5):
        with pytest.raises(kf.InputError, match="outside 3/2 <= t <= 9/2"):
            value(part, outside)
    assert value(MEAN + kf.piecewise_moment(2, 0, between=(7, 8)), F(5, 2)) == 1 + F(49, 200)


def test_derivatives():
    # The mean is λ^(k-1) f_k(t) for the B-spline f_k, and f_k'(t) = f_(k-1)(t) - f_(k-1)(t - 1).
    slope, lower = kf.piecewise_moment(4, 1).diff("t"), MEAN * LAM
    for t in (F(3, 2), 2, F(10, 3), 5):
        assert value(slope, t) == value(lower, t) - value(lower, t - 1)
    assert MEAN.diff("lam") * LAM == 2 * MEAN
    assert value(kf.piecewise_moment(2, 1).diff("t"), 1) == F(7, 5)  # the nearer piece's
    with pytest.raises(kf.InputError, match="tau"):
        MEAN.diff("tau")


def test_what_lies_beyond_may_be_a_polynomial():
    p = MEAN + T * LAM
    assert str(p).endswith("t*lam  for 3 < t")
    assert (p.subs(lam=2)(t=4), p.diff("t")(t=4, lam=2), p.to_numpy()(t=4, lam=2)) == (8, 2, 8)
    assert np.isnan(p.to_numpy()(t=np.nan, lam=2))
    assert p.to_sympy(form="bernstein").subs({"t": 4, "lam": 2}) == 8
    assert pickle.loads(pickle.dumps(p)) == p
    assert [json.loads(x.to_json())["version"] for x in (p, MEAN + 1)] == [2, 1]
    stored = Path(__file__).parent.parent / "fixtures/piecewise-v2.json"
    assert kf.from_json(stored.read_bytes()) == p


def test_floats_stay_accurate_where_the_terms_cancel():
    _, first, second = kf.piecewise_moments(12, 2, radius=250)
    t = np.array([1e-3, 700.1, 1500 - 1e-9, 1500, 2400.5, 2999.999])
    for p in (second - first**2, first.diff("t"), second.diff("t").diff("lam"), first**3 - T):
        exact = [float(p(t=F(x), lam=F(0.02))) for x in t]
        np.testing.assert_allclose(p.to_numpy()(t=t, lam=0.02), exact, rtol=1e-12, atol=0)


def test_numpy_numbers_and_arrays():
    assert np.float32(0.1) * MEAN == MEAN * np.float64(0.1) == MEAN / 10
    assert list(np.array([1, 2]) * MEAN) == list(MEAN * np.array([1, 2])) == [MEAN, 2 * MEAN]
    for undefined in (np.sqrt, lambda p: p + None, lambda p: 2**p, lambda p: p**p):
        with pytest.raises(TypeError):
            undefined(MEAN)


@pytest.mark.parametrize(
    ("operation", "words"),
    [
        (lambda: MEAN / MEAN, "^divisor: .*to_numpy"),
        (lambda: 1 / MEAN, "^divisor: "),
        (lambda: MEAN / T, "^divisor: "),
        (lambda: MEAN / 0, "^divisor: "),
        (lambda: MEAN**1.5, "^exponent: .*to_numpy"),
        (lambda: WHOLE[2] ** -1, "^exponent: "),
        (lambda: MEAN + MEAN.subs(t="x"), r"subs\(x='t'\)"),
        (lambda: MEAN.pieces[0] + MEAN, "chamber"),
        (lambda: MEAN + "lam", "^operand: "),
        (
            lambda: operator.add(*(kf.piecewise_moment(4, 1, between=x) for x in ((0, 1), (1, 2)))),
            "share no interval",
        ),
    ],
)
def test_what_is_no_piecewise_polynomial_is_refused(operation, words):
    with pytest.raises(kf.InputError, match=words):
        operation()
