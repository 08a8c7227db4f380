import copy
import pickle
from fractions import Fraction as F
from math import prod

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import at, fractions, points, polynomials

import khopflint as kf
from khopflint.algebra.assembly import _CHUNK, from_rationals
from khopflint.algebra.evaluation import by_substitution, substitute
from khopflint.algebra.rings import constant_of
from khopflint.algebra.scalars import to_fmpq, to_fraction
from khopflint.algebra.splitting import by_splitting

x, y = kf.Polynomial("x"), kf.Polynomial("y")


@given(polynomials, polynomials, fractions, points)
def test_arithmetic_commutes_with_evaluation(p, q, c, point):
    a, b = at(p, point), at(q, point)
    assert at((c - p) * (q + c) - p**3 + -q / 7, point) == (c - a) * (b + c) - a**3 - b / 7


@given(polynomials, polynomials)
def test_equal_polynomials_hash_alike(p, q):
    for left, right in ((p + q, q + p), (q - q + p, p), (pickle.loads(pickle.dumps(p)), p)):
        assert left == right
        assert hash(left) == hash(right)
    assert (p + x**9 == p) is False


def test_constants_behave_as_numbers():
    half = x - x + F(1, 2)
    assert {F(1, 2): "found"}[half] == "found"
    assert half == 0.5 == float(half)
    assert half == fmpq(1, 2)
    assert half != "x"
    assert np.float64(0.1) * x == x * 0.1 == x / 10
    with pytest.raises(kf.InputError, match="no value"):
        float(x)
    with pytest.raises(TypeError):
        x + None


@given(polynomials, points)
def test_substitution_in_steps(p, point):
    rest = p
    for name in p.variables:
        rest = rest.subs(**{name: point[name]})
    assert (rest.variables, rest) == ((), at(p, point))


def test_sympy_numbers_on_either_side_stay_exact():
    third = sympy.Rational(1, 3)
    for p in (x, x - x + F(1, 3)):
        assert [third * p, third + p, third - p] == [p / 3, p + F(1, 3), F(1, 3) - p]
        assert isinstance(third * p, kf.Polynomial)
        assert (third == p) == (p == third) == (p.degree() == 0)


def test_names_are_looked_up_as_they_were_given():
    micro = "\N{MICRO SIGN}"
    p = kf.mean(3, tau=micro, lam=1)
    assert p.degree(micro) == p.degree(sympy.Symbol(micro)) == p(**{micro: 2}) == 2
    assert p.to_numpy()(**{micro: "1/2"}) == 1 / 8


@settings(max_examples=25)
@given(polynomials.filter(bool), points)
def test_every_way_to_evaluate_gives_the_sum_of_the_terms(p, point):
    values = [point[name] for name in p.variables]
    expected = sum(c * prod(map(pow, values, key)) for key, c in p.terms().items())
    assert at(p, point) == expected
    poly, numbers = p._parts.poly, list(map(to_fmpq, values))
    assert to_fraction(by_substitution(poly, numbers)) == expected
    assert to_fraction(constant_of(by_splitting(poly, numbers, ()))) == expected


@given(polynomials, st.lists(st.sampled_from("uv") | fractions.map(to_fmpq), min_size=9))
def test_splitting_leaves_the_variables_that_flint_leaves(p, images):
    poly, values = p._parts.poly, images[: len(p.variables)]
    assert by_splitting(poly, values, "vwu") == substitute(poly, values, "vwu")


def test_a_value_at_long_numbers():
    p, tau, lam = kf.cumulant(4, 4), F(7 * 10**400 // 9, 10**400), 10**400 // 3
    expected = sum(c * tau**i * lam**j for (i, j), c in p.terms().items())
    assert p(tau=tau, lam=lam) == p.subs(tau=tau, lam=lam) == p.subs(tau=tau)(lam=lam) == expected


def test_renaming_is_simultaneous():
    assert (x + y**2).subs(x="y", y="x") == y + x**2
    assert (x + y**2).subs(y="x").variables == ("x",)


def test_derivative_and_degree():
    p = x**3 * y + y**2
    assert (p.diff("x"), p.degree("x"), p.degree("y"), p.degree()) == (3 * x**2 * y, 3, 2, 4)
    assert (x - x).degree("x") == -1


def test_names_in_a_call():
    p = kf.cumulant(1, 1) + kf.Polynomial("tau")
    assert p(tau=2) == p(tau=2, lam=5) == 3
    for call, words in [({}, "tau: no value"), ({"tau": 1, "mu": 1}, "mu: "), ({"tau": -1}, "neg")]:
        with pytest.raises(kf.InputError, match=words):
            p(**call)


def test_the_chamber_survives_every_operation():
    p = kf.joint_moment(3, ["s", "t"], lam=1)
    stored = kf.Polynomial.from_json(p.to_json())
    for q in (p, 2 * p + 1, p**2, -p, p.diff("t"), stored, copy.deepcopy(p), p / 2):
        with pytest.raises(kf.InputError, match="outside the chamber s <= t"):
            q(s=2, t=1)
    with pytest.raises(kf.InputError, match="outside the chamber 2 <= t"):
        p.subs(s=2)(t=1)
    with pytest.raises(kf.InputError, match="outside the chamber"):
        p.to_numpy()(s=[0, 2], t=1)
    with pytest.raises(kf.InputError, match="outside the chamber"):
        kf.joint_cumulant(2, ["s", "t", "u"], lam=1)(s=2, u=1)


def test_it_is_immutable():
    p = kf.cumulant(3, 2)
    before = p.to_json()
    p.to_flint().iadd(1)
    p.question["k"] = 9
    p.terms().clear()
    with pytest.raises(AttributeError):
        p.variables = ()
    assert p.to_json() == before


@pytest.mark.parametrize("count", [0, _CHUNK, 2 * _CHUNK + 1, 7 * _CHUNK - 1])
def test_terms_reach_flint_in_pieces_and_none_is_lost(count):
    poly = from_rationals(1, {(i,): fmpq(i + 1, 2) for i in range(count)})
    assert (len(poly), 4 * poly(1)) == (count, count * (count + 1))
