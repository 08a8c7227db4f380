import pickle
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from strategies import at, points, polynomials
from sympy.parsing.mathematica import parse_mathematica

import khopflint as kf
from khopflint.algebra import float_functions

x = kf.Polynomial("x")


@given(polynomials, points)
def test_conversions_keep_the_value(p, point):
    expected, values = at(p, point), [point[name] for name in p.variables]
    expression = p.to_sympy()
    assert expression.subs(point) == expected
    assert sympy.sympify(str(p)) == expression
    floats = {name: float(point[name]) for name in p.variables}
    assert p.to_numpy()(**floats) == pytest.approx(float(expected), rel=1e-9, abs=1e-8)
    flint = p.to_flint().subs({i: fmpq(*v.as_integer_ratio()) for i, v in enumerate(values)})
    assert str(flint) == str(expected)


def test_mathematica():
    p = kf.cumulant(4, 3, lam=["l1", "l2", "l3"]) - 1
    assert sympy.expand(parse_mathematica(p.mathematica())) == p.to_sympy()
    joint = kf.joint_moment(2, ["t_1", "E"], lam="λ")
    assert joint.mathematica() == (
        r"ConditionalExpression[t$1*\:03bb + t$1*E$*\:03bb^2, t$1 <= E$]"
    )


def test_a_huge_result_is_abbreviated_for_display_only():
    p = kf.cumulant(3, 80)
    for shown in (repr(p), p._repr_latex_()):
        assert "terms not shown" in shown
        assert len(shown) < 5000
    assert str(p).count("+") == 79
    assert "not shown" not in repr(kf.cumulant(4, 8)) + p.latex()


def test_the_callers_symbols():
    lam, a, b = sympy.symbols("lam a b", positive=True)
    assert kf.mean(3).to_sympy(lam) == sympy.Symbol("tau") ** 2 * lam**2 / 2
    assert kf.mean(3, lam=["x", 1]).to_sympy(a, b) == a**2 * b / 2
    with pytest.raises(kf.InputError, match=r"^symbols"):
        kf.mean(3).to_sympy(a)
    with pytest.raises(kf.InputError, match=r"^symbols"):
        kf.mean(3).to_sympy(lam, a)


def test_symbols_never_change_places():
    e, m = sympy.symbols("\u03f5 \u00b5")  # Python respells both
    assert kf.mean(3, tau=e, lam=[m, 1]).to_sympy(m, e) == m * e**2 / 2
    p = kf.mean(3, lam=["lam", 1])
    for names in ("λ τ", "lambda tau", "lamda τ", r"\lambda \tau"):
        lam, tau = sympy.symbols(names)
        assert p.to_sympy(lam, tau) == p.to_sympy(tau, lam) == lam * tau**2 / 2
    a, b = sympy.symbols("t_2 t₁")
    assert kf.joint_moment(2, ["t1", "t2"], lam=1).to_sympy(a, b) == b + a * b
    a, b = sympy.symbols("λ lam")
    assert kf.mean(3, tau="lam", lam=["λ", 1]).to_sympy(a, b) == a * b**2 / 2
    with pytest.raises(kf.InputError, match=r"^symbols"):
        p.to_sympy(*sympy.symbols("λ x"))


def test_a_long_constant_is_shown_rounded():
    c = kf.cumulant(4, 20, tau=1 / 3, lam=2 / 3)
    digits = f"{float(c):.10e}"[:10]
    assert digits.startswith("7.302")
    assert repr(c).startswith(f"<Polynomial about {digits}")
    assert repr(c).endswith("e+21>")
    assert c._repr_latex_().startswith(f"$\\approx {digits}")
    assert c._repr_latex_().endswith("\\cdot 10^{21}$")
    assert repr(kf.variance(3, tau=1, lam=1)) == "<Polynomial 7/6>"


def test_the_float_function_pickles():
    function = pickle.loads(pickle.dumps(kf.joint_moment(2, ["self", "t"], lam=1).to_numpy()))
    assert function(self=2, t=[2, 3]).tolist() == [6, 8]
    with pytest.raises(kf.InputError, match="outside the chamber"):
        function(self=2, t=1)


def test_past_pythons_digit_limit():
    limit, big = sys.get_int_max_str_digits(), F(10**6000 + 1, 3**9100)
    p = big * x
    assert kf.Polynomial.from_json(p.to_json()).terms() == {(1,): big}
    assert all("0" * 5999 in text for text in (str(p), p.latex(), p.mathematica()))
    assert p.to_sympy().args[0].p == big.numerator
    assert "1 term not shown" in repr(p)
    assert sys.get_int_max_str_digits() == limit


def test_numpy_with_coefficients_beyond_floats():
    p = 10**900 * x**3 + F(1, 10**2000) * x**2000 + 0 * kf.Polynomial("y")
    for value in (1e-300, 3e-299):
        assert p.to_numpy()(x=value) == pytest.approx(float(p(x=value)), rel=1e-13)
    q = kf.Polynomial(F(1, 10**2000)) * x**2000
    assert q.to_numpy()(x=[0, -10.5]) == pytest.approx([0, float(q(x=10.5))], rel=1e-12)
    c = kf.cumulant(3, 120)
    assert max(c.terms().values()) > 1e190
    assert c.to_numpy()(tau=0.5, lam=0.01) == pytest.approx(float(c(tau=0.5, lam=0.01)), rel=1e-13)


def test_numpy_broadcasts():
    tau, lam = np.linspace(0, 1, 30_000), np.array([[1], [2]])
    expected = (tau * lam) ** 2 / 2 + 2 * (tau * lam) ** 3 / 3
    np.testing.assert_allclose(kf.variance(3).to_numpy()(tau=tau, lam=lam), expected, rtol=1e-14)
    assert kf.cumulant(1, 1).to_numpy()(tau=[1, 2]).tolist() == [1, 1]
    assert kf.cumulant(1, 2).to_numpy()() == 0


def at_floats(p, **floats):
    return float(p(**{name: F(value) for name, value in floats.items()}))


def test_numpy_where_the_terms_cancel():
    points = np.array([0, 0.5, 1 - 2**-30, 1, 1.01, 3])
    expected = (points - 1) ** 20
    np.testing.assert_allclose(((x - 1) ** 20).to_numpy()(x=points), expected, rtol=1e-12)
    y = kf.Polynomial("y")
    assert ((x - y) ** 9 + F(1, 10**200)).to_numpy()(x=[1e50], y=1e50) == 1e-200
    ends = (x**2 - 2 * x).to_numpy()(x=[np.nan, 1e200, 2])
    np.testing.assert_array_equal(ends, [np.nan, np.inf, 0])


@given(st.lists(st.integers(-40, 40), min_size=1, max_size=25), st.integers(-60, 0), st.data())
def test_numpy_near_the_roots(roots, nearness, data):
    p = kf.Polynomial(1)
    for root in roots:
        p *= x - F(root, 7)
    point = data.draw(st.sampled_from(roots)) / 7 + 2.0**nearness
    assert p.to_numpy()(x=point) == pytest.approx(at_floats(p, x=point), rel=1e-12, abs=0)


def test_numpy_is_exact_only_where_the_terms_cancel(monkeypatch):
    asked = []
    monkeypatch.setattr(float_functions.Sum, "_exactly", lambda _, point: asked.append(point) or 0)
    t, variance = np.linspace(0, 2500, 1001), kf.piecewise_cumulant(10, 2, radius=250)
    variance.to_numpy()(t=t, lam=0.02)
    variance.pieces[9].to_numpy()(t=t[900:], lam=0.02)
    kf.cumulant(3, 100).to_numpy()(tau=t, lam=1e-5)
    (x**100_000 + 1).to_numpy()(x=[1.0000001, 3])
    (x**2 - 1).to_numpy()(x=[0.5, 1.00001, 2])
    assert asked == [{"x": 1.00001}]
