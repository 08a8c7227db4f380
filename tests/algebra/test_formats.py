import shutil
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from strategies import at, points, polynomials
from sympy.parsing.mathematica import parse_mathematica

import khopflint as kf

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


def test_latex():
    p = kf.mean(3, tau="τ", lam=["lam1", "λ_2"]) - 1
    assert p.latex() == r"-1 + \frac{\tau^{2} \lambda_{1} \lambda_{2}}{2}"
    assert kf.mean(3, lam=["lam", "λ"]).latex() == r"\frac{\tau^{2} \lambda {\lambda'}}{2}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_line(tmp_path):
    results = [
        kf.cumulant(4, 8),
        kf.joint_cumulant(3, ["τ1", "1/2", "t_end", "_a_b_"], lam=["λ_1", "速度"]),
        kf.cumulant(4, 4, lam=["lam", "λ", "Rate2"]),
    ]
    body = [f"\\[ {p.latex()} \\]" for p in results] + [kf.cumulant(3, 42)._repr_latex_()]
    pages = "\n\n".join(body[:-1]) + f"\\setbox0=\\hbox{{{body[-1]}}}"
    source = f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}{pages}"
    (tmp_path / "a.tex").write_text(source + "\\end{document}", encoding="ascii")
    run = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    log = subprocess.run(run, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull \\hbox" not in log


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
