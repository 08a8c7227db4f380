from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction as F
from math import factorial

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz
from hypothesis import example, given
from hypothesis import strategies as st

import khopflint as kf
from khopflint.algebra.scalars import decimal_text, read_number, read_scalar


@pytest.mark.parametrize(
    "tenth",
    [
        *(0.1, "0.1", ".1", " 1/10 ", "+1e-1", "10E-2", "1 / 10", F(1, 10), Decimal("0.10")),
        *(fmpq(1, 10), np.float64(0.1), np.float32(0.1), np.array(0.1)),
        *(sympy.Rational(1, 10), sympy.Float("0.1"), sympy.Float("0.1", 40), mpmath.mpf("0.1")),
        F(np.int64(1), np.int8(10)),
    ],
)
def test_every_kind_of_number(tenth):
    assert read_scalar(tenth, "x") == fmpq(1, 10)


@pytest.mark.parametrize("three", [3, "3.", 3.0, fmpz(3), np.int8(3), sympy.Integer(3)])
def test_every_kind_of_whole_number(three):
    expected = F(3**2, 2) + 2 * 3**3 + F(7 * 3**4, 4)
    assert kf.cumulant(three, three, tau=three, lam=1) == expected


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_the_decimal_that_it_prints_as(x):
    assert str(read_number(x, "x", signed=True)) == str(F(repr(x)))


@given(st.floats(-(2**53), 2**53, allow_subnormal=False))
@example(2.0**53 - 1)
@example(0.1 + 0.2)
@example(1e23)  # halfway between two floats
@example(2.0**51 + 0.25)  # halfway between two decimals of 17 digits
@example(2.0**-24)  # the nearer decimal of 16 digits rounds to the float below
def test_an_mpf_is_read_like_a_float(x):
    assert read_number(mpmath.mpf(x), "x", signed=True) == read_number(x, "x", signed=True)


@pytest.mark.parametrize("whole", [2**53 - 1, 2**100, 2**70 + 2**10, factorial(30), 10**100])
def test_a_whole_float_of_another_library_is_not_rounded(whole):
    with mpmath.workdps(50):
        wide = mpmath.mpf(whole)
    assert read_number(wide, "x") == read_number(sympy.Float(whole, 50), "x") == whole
    assert read_number(sympy.Float(2.0**53 - 1), "x") == 2**53 - 1
    assert read_number(mpmath.mpf("1.23456789012345e30"), "x") == 123456789012345 * 10**16


@pytest.mark.parametrize("radius", [sympy.Float("0.1"), mpmath.mpf("0.1")])
def test_three_times_a_float_radius_is_three_radii(radius):
    assert kf.HopCount(4, 3 * radius, radius).distance == F(3, 10)


@given(st.integers(-(10**60), 10**60), st.integers(-300, 300))
def test_an_mpf_keeps_its_digits_past_the_current_precision(digits, power):
    text = f"{digits}123456789123456789e{power}"
    with mpmath.workdps(100):
        value = mpmath.mpf(text)
    assert read_number(value, "x", signed=True) == read_number(text, "x", signed=True)


def test_an_mpf_of_too_many_digits_is_refused():
    with pytest.raises(kf.InputError, match=r"^tau: .*more than 10,000 digits"):
        kf.mean(2, tau=mpmath.mpf("1e1000000000"))


def test_a_fraction_of_numpys_integers_as_a_density():
    assert kf.HopCount(4, 250, 100, F(np.int64(30), 1000)).mean() == F(207, 16)


def test_a_number_of_another_library_is_taken_or_its_type_is_named():
    class Third:  # like SymEngine's rationals, which are not registered with `numbers`
        is_Rational, p, q = True, 1, 3

    class Real:
        def __float__(self):
            return 3.0

    assert kf.mean(2, tau=Third(), lam=1) == F(1, 3)
    for arguments in ({"k": Real()}, {"k": 2, "tau": Real()}):
        with pytest.raises(kf.InputError, match=r"of the type \w+\.Real, is not a number"):
            kf.mean(**arguments)


def test_numbers_up_to_the_digit_limit():
    assert read_number("9" * 10_000, "x") + 1 == 10 * read_number("1e9999", "x")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("−1", -1), ("–1", -1), ("½", F(1, 2)), ("1½", F(3, 2)), ("-2 ¾", F(-11, 4))],
        *[("１２．５", F(25, 2)), ("１／３", F(1, 3)), ("1⁄3", F(1, 3)), ("5e−1", F(1, 2))],
        *[("٣", 3), ("\ufeff3\u200b", 3), ("\u00a03\u3000", 3)],
    ],
)
def test_pasted_numbers(text, value):
    assert kf.Polynomial(text).terms() == {(): value}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("−1", "is negative"),
        ("10²", "superscript two"),
        ("x²", "superscript two"),
        ("①", "circled digit one"),
        ("1×10", "multiplication sign"),
        ("0，5", "has a comma"),
        ("1 000", "has a space"),
        ("1 1/2", "has a space"),
        ("∞", "not finite"),
        ("'1'", 'has "\'"'),
        ("a-b", "has '-'"),
        ("a\u200bb", "zero width space"),
    ],
)
def test_bad_text_gets_its_cause(text, cause):
    with pytest.raises(kf.InputError, match=f"^tau: .*{cause}"):
        kf.mean(2, tau=text)


def test_a_constant_result_is_a_number():
    assert kf.mean(2, tau=kf.mean(3, tau=1, lam=1), lam=4) == 2
    with pytest.raises(kf.InputError, match="not a number"):
        kf.mean(2, tau=kf.mean(3))


@given(st.fractions(), st.integers(-6000, 6000) | st.integers(-20, 20))
@example(F(10**16 - 1, 10**16), 0)
def test_decimals_of_any_size(value, power):
    context = Context(15, ROUND_HALF_UP)
    expected = context.divide(value.numerator, value.denominator).scaleb(power, context)
    number = fmpq(value.numerator, value.denominator) * fmpq(10) ** power
    assert Decimal(decimal_text(number)) == expected
