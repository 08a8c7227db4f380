import math
import operator
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq
from hypothesis import example, given, settings
from hypothesis import strategies as st
from strategies import fractions

import khopflint as kf

x = kf.Polynomial("x")


def constant(value):
    return x - x + value


specs = st.tuples(
    *map(
        st.sampled_from,
        [
            ["", "", "<", "^", "*>", "*=", "0="],
            ["", "+", " ", "-"],
            ["", "", "#"],
            ["", "0"],
            ["", "1", "8", "13", "14", "15", "16"],
            ["", ",", "_"],
            [".3f", "f", ".0f", ".20F", "e", ".0e", ".2E", "g", ".0g", ".3G", ".12g", ".1", ".4"],
        ],
    )
).map("".join)


@settings(max_examples=200)
@given(st.floats(allow_nan=False, allow_infinity=False) | st.floats(-2000, 2000), specs)
@example(0.125, ".2f")
@example(999.5, ".3g")
@example(9.9999, ".2e")
@example(0.00009999999, ".3g")
@example(1234.5, "010,.1f")
@example(0.375, ".1%")
def test_a_constant_is_formatted_as_the_same_float_is(value, spec):
    value += 0.0  # a rational has no -0
    assert format(kf.Polynomial(F(value)), spec) == format(value, spec)


def test_formats_that_a_float_has_not():
    v = kf.variance(3, tau=1, lam=1)
    assert f"{v:.3f} {v} {v:>5} {v:+} {v:.25f}" == "1.167 7/6   7/6 +7/6 1." + "1" + "6" * 23 + "7"
    assert f"{v * 10**5000:.2e} {6000 * v:,d} {6000 * v:x}" == "1.17e+5000 7,000 1b58"
    assert f"{-v / 10**6:z.1f}" == "0.0"
    assert f"{x:>3}|{x:3}|{x}" == "  x|x  |x"
    for value, spec in [(v, "d"), (v, "junk"), (x, ".3f"), (x, ".3")]:
        with pytest.raises(kf.InputError, match=r"^format: "):
            format(value, spec)


@settings(max_examples=25)
@given(fractions, fractions.filter(bool))
def test_a_constant_does_what_a_fraction_does(a, b):
    p, q = constant(a), constant(b)
    for function in (int, abs, round, math.floor, math.ceil, math.trunc, complex):
        assert function(p) == function(a)
    assert round(p, 1) == round(a, 1)
    for name in ("lt", "le", "gt", "ge", "eq", "truediv", "floordiv", "mod"):
        function = getattr(operator, name)
        assert function(p, q) == function(p, b) == function(a, q) == function(a, b)
    assert divmod(p, b) == divmod(a, q) == divmod(a, b)
    assert (q**-2, 2 ** constant(3), x ** constant(2)) == (b**-2, 8, x * x)
    assert b ** constant(3) == pytest.approx(b**3)
    assert abs(p) ** 0.5 == pytest.approx(abs(a) ** 0.5)


def test_constants_beside_other_kinds_of_number():
    half = constant(F(1, 2))
    assert sorted([1, half, Decimal("0.7"), 0.1]) == [0.1, half, Decimal("0.7"), 1]
    assert fmpq(1, 3) < half < math.inf
    assert not half < math.nan
    assert half / 10**30 < np.int64(1)
    assert (x == fmpq(1), fmpq(1) == x, x != np.float64(1), x == 1j) == (False, False, True, False)
    assert constant(4 * 10**400) ** 0.5 == pytest.approx(2e200)
    assert constant(F(1, 8 * 10**600)) ** F(1, 3) == pytest.approx(5e-201, rel=1e-15, abs=0)


def test_a_variable_is_no_number():
    for operation in (lambda: x < 1, lambda: x // 2, lambda: constant(1) < x):
        with pytest.raises(TypeError):
            operation()
    for operation in (lambda: int(x), lambda: abs(x), lambda: 1 / x, lambda: x**0.5, lambda: x**-1):
        with pytest.raises(kf.InputError):
            operation()


@pytest.mark.parametrize("name", ["add", "sub", "mul"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, object])
def test_arrays_combine_element_by_element(name, dtype):
    function, array = getattr(operator, name), np.array([[0.1, 2]], dtype)
    assert function(array, x).tolist() == [[function(F(1, 10), x), function(2, x)]]
    assert function(x, array).tolist() == [[function(x, F(1, 10)), function(x, 2)]]


def test_more_of_numpy():
    powers = x ** np.arange(3)
    assert powers.tolist() == [1, x, x * x]
    assert np.array([1, 2, 3]) @ powers == 1 + 2 * x + 3 * x**2
    assert (powers == x).tolist() == (x == powers).tolist() == [False, True, False]
    assert (x / np.array([2])).tolist() == [x / 2]
    powers += x
    assert powers.sum() == 1 + 4 * x + x**2
    assert (pd.Series([1, 2]) * x).tolist() == (x * pd.Series([1, 2])).tolist() == [x, 2 * x]
    assert (np.array([1, 5]) < constant(4)).tolist() == [True, False]
    assert np.sqrt(constant(4)) == 2


def test_a_constant_compares_with_a_float_of_sympy_as_its_rationals_do():
    two = sympy.Float(2)
    assert (constant(2) == two, constant(1) < two) == (False, True)


@pytest.mark.parametrize(
    "operation",
    [
        lambda: constant(10**700) ** 0.5,
        lambda: constant(F(1, 10**700)) ** -0.5,
        lambda: 3 ** constant(F(5001, 2)),
        lambda: 2.0 ** constant(5000),
        lambda: float(constant(10**700)),
        lambda: np.sqrt(constant(10**700)),
    ],
)
def test_an_overflow_is_explained_and_is_still_pythons(operation):
    with pytest.raises(kf.ResourceLimitError, match="past the range of a float") as error:
        operation()
    assert isinstance(error.value, OverflowError)
