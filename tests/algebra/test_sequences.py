from array import array
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
import sympy

import khopflint as kf

TENTHS = [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    "rates",
    [
        np.float32(TENTHS),
        np.float16(TENTHS),
        np.array([TENTHS]),
        np.ma.array(TENTHS),
        array("f", TENTHS),
        pd.Index(TENTHS, dtype="float32"),
        pd.Series(TENTHS, index=[7, 5, 6], dtype="float32"),
        pd.Series(TENTHS, dtype="Float32"),
        pd.Series(TENTHS, dtype="float32").astype("category"),
        pd.array(TENTHS, dtype="Float32"),
        pd.DataFrame([TENTHS], dtype="float32"),
        pd.DataFrame({"rate": TENTHS}),
        pd.DataFrame([TENTHS]).astype({1: "float32"}),
        sympy.Matrix(["1/10", "1/5", "3/10"]),
        dict(enumerate(TENTHS)).values(),
    ],
    ids=lambda rates: type(rates).__name__,
)
def test_a_container_gives_its_values_as_they_print(rates):
    assert kf.mean(4, lam=rates).question["lam"] == ["1/10", "1/5", "3/10"]


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (pd.DataFrame([[1, 2, 3], [4, 5, 6]]), "table of 2 by 3; give one row"),
        (np.ones((3, 3)), "table of 3 by 3"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "masked"),
        (np.ma.masked, "not a number"),
        (pd.Series([1, None, 3], dtype="Int64"), "not finite|not a number"),
        (np.array([1, 2, 3], "timedelta64[ns]"), "not a number"),
        (np.array([True, True, False]), "not a number"),
        (sympy.FiniteSet(3, 1, 2), "not a number"),
        ({1: 4, 2: 5, 3: 6}, "not a number"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_has_no_one_reading_is_refused(rates, cause):
    with pytest.raises(kf.InputError, match=f"^lam: .*({cause})"):
        kf.mean(4, lam=rates)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: kf.joint_moment(3, x),
        lambda x: kf.joint_moment(3, [1, 2], powers=x),
        lambda x: kf.chaos_kernel(4, x),
        lambda x: kf.chaos_kernel(4, [1, 3], points=x),
        lambda x: kf.cumulants_from_moments(x),
        lambda x: kf.box_integral(1, ["u", "v"], x),
        lambda x: kf.Density.steps(x, [1]),
        lambda x: kf.Density.steps([0, 1, 2], x),
    ],
)
def test_every_list_argument_reads_a_table_and_refuses_a_polynomial(call):
    assert call(pd.DataFrame([[1, 3]])) == call([1, 3])
    for polynomial in (np.polynomial.Polynomial([1, 3]), np.poly1d([1, 3])):
        with pytest.raises(kf.InputError, match="is a polynomial, not a sequence"):
            call(polynomial)


def test_a_column_of_results_is_stored():
    table = kf.cumulants(3, 2)
    assert kf.from_json(kf.to_json(pd.DataFrame({"cumulant": table}))) == table


@pytest.mark.parametrize(
    "values",
    [np.ma.array([1, 2], mask=[0, 1]), np.poly1d([1, 2]), np.array([1], "timedelta64[s]"), 1j],
)
def test_floats_that_are_none(values):
    with pytest.raises(kf.InputError, match=r"^x: "):
        kf.Polynomial("x").to_numpy()(x=values)


def test_floats_from_a_table_or_from_fractions():
    function = kf.Polynomial("x").to_numpy()
    assert function(x=pd.DataFrame([[5, 6]])).tolist() == [[5, 6]]
    assert function(x=[F(1, 2)]).tolist() == [0.5]


class Subclass(np.ndarray):
    """An array with a unit, as Astropy has them."""

    unit = "km"


class Wrapper:
    """An array with a unit, as Pint has them."""

    units = "km"

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)

    def __len__(self):
        return len(self.values)


@pytest.mark.parametrize("with_unit", [lambda x: np.array(x).view(Subclass), Wrapper])
@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("points", lambda x: kf.count_paths(x, 3, radius=100, source=0, sink=250)),
        ("density", lambda x: kf.HopCount(3, 2, 1, x)),
        ("edges", lambda x: kf.Density.steps(x, [1])),
        ("taus", lambda x: kf.joint_moment(3, x)),
        ("x", lambda x: kf.HopCount(3, 2).cdf([x])),
        ("q", lambda x: kf.HopCount(3, 2).ppf(x)),
        ("tau", lambda x: kf.mean(3).to_numpy()(tau=x, lam=1)),
        ("operand", lambda x: np.multiply(kf.mean(3), x)),
    ],
)
def test_an_array_with_a_unit_is_refused(with_unit, argument, call):
    with pytest.raises(kf.InputError, match=f"^{argument}: it has the unit km"):
        call(with_unit([0.09, 0.18]))


def test_a_column_named_unit_or_an_empty_unit_is_no_unit():
    plain = np.array([90, 180]).view(Subclass)
    plain.unit = ""
    for points in (pd.DataFrame({"unit": [90, 180]}), plain):
        assert kf.count_paths(points, 3, radius=100, source=0, sink=250) == 1
