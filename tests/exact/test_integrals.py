from fractions import Fraction as F

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import khopflint as kf

u, v, w = map(kf.Polynomial, "uvw")


@given(st.integers(0, 3), st.integers(0, 3), st.integers(-(10**30), 10**30))
def test_a_box_integral_against_sympy(i, j, scale):
    f = scale * u**i * v**j / 7 - kf.Polynomial("p") * v
    x, y, s, t = sympy.symbols("u v s t")
    g = sympy.Poly(f.to_sympy() * (3 - x / 2) * (3 - y / 2), x, y).as_expr()

    def integral(h, variable, low, high):
        primitive = sympy.Poly(h, variable).integrate().as_expr()
        return sympy.expand(primitive.subs(variable, high) - primitive.subs(variable, low))

    inner = integral(g, x, 0, y)  # both below s, in either order; or just one
    expected = 2 * integral(inner, y, 0, s) + integral(integral(g, x, 0, s), y, s, t)
    result = kf.box_integral(f, ["u", "v"], ["s", "t"], lam=kf.Density([3, "-1/2"]))
    assert result.to_sympy() == expected


@given(st.lists(st.fractions(0, 3, max_denominator=2), min_size=3, max_size=3))
def test_a_product_integrates_to_a_product(taus):
    expected = F(taus[0] * taus[1] * taus[2]) ** 2 / 8
    assert kf.box_integral(u * v * w, ["u", "v", "w"], taus) == expected


@pytest.mark.parametrize(
    "taus", [["u", "v", "w"], ["a", "a", "b"], [1, F(1, 2), 1], [F(1, 2), "a", 2]]
)
def test_the_partition_sum_adds_a_hop(taus):
    before = kf.joint_moment(3, ["u", "v", "w"], lam=["p", 2])
    after = kf.joint_moment(4, taus, lam=["p", 2, kf.Density([1, "q"])], method="generator")
    result = kf.partition_sum(before, ["u", "v", "w"], taus, lam=kf.Density([1, "q"]))
    assert (result, result.chamber) == (after, after.chamber)


def test_no_variables_and_a_zero_rate():
    assert kf.partition_sum(u, [], []) == u
    assert kf.partition_sum(u, ["u"], [1], lam=0) == kf.box_integral(0, ["u"], [1]) == 0


def test_bad_input():
    with pytest.raises(kf.InputError, match="holds only for u <= v"):
        kf.partition_sum(kf.joint_moment(2, ["u", "v"]), ["v", "u"], [1, 2])
    with pytest.raises(kf.InputError, match=r"^variables"):
        kf.box_integral(u, ["u", "u"], [1, 2])
    with pytest.raises(kf.ResourceLimitError, match="degree"):
        kf.box_integral(u**70_000, ["u"], [1])
