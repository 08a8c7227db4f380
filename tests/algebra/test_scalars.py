from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction as F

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
        *(sympy.Rational(1, 10), sympy.Float("0.1")),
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
