from decimal import Decimal

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

import khopflint as kf
from khopflint.exact.density import goes_negative


@pytest.mark.parametrize(
    ("arguments", "name", "words"),
    [
        ({"tau": -1}, "tau", "0 or more"),
        ({"lam": "-1/2"}, "lam", "negative"),
        ({"tau": float("nan")}, "tau", "finite"),
        ({"tau": "inf"}, "tau", "finite"),
        ({"lam": Decimal("Infinity")}, "lam", "finite"),
        ({"tau": "1/0"}, "tau", "divides by zero"),
        ({"tau": "0,5"}, "tau", "with a point"),
        ({"tau": ""}, "tau", "like"),
        ({"tau": "my tau"}, "tau", "not a name"),
        ({"tau": "__import__('os')"}, "tau", "not a name"),
        ({"tau": "2x"}, "tau", "not a number"),
        ({"tau": None}, "tau", "not a number"),
        ({"tau": True}, "tau", "not a number"),
        ({"tau": 1j}, "tau", "not a number"),
        ({"tau": "1e999999999"}, "tau", "10,000 digits"),
        ({"tau": Decimal("1e-999999999")}, "tau", "10,000 digits"),
        ({"tau": "1" * 10_001}, "tau", "10,000 digits"),
        ({"tau": "x", "lam": "x"}, "lam", "name of its own"),
        ({"lam": kf.Density([1, "tau"])}, "lam", "name of its own"),
        ({"lam": [1, 2]}, "lam", "3 lenses"),
        ({"lam": {1, 2, 3}}, "lam", "not a number"),
        ({"lam": kf.Density([1, -2]), "tau": 1}, "lam", "negative"),
        ({"n": 2.5}, "n", "whole number"),
        ({"n": -1}, "n", "0 or more"),
        ({"n": 5001}, "n", "at most 5000"),
        ({"n": 10**5000}, "n", "at most 5000"),
        ({"k": 0}, "k", "1 or more"),
        ({"k": 1001}, "k", "at most 1000"),
        ({"method": "fast"}, "method", "partitions"),
        ({"runtime": 2}, "runtime", "Runtime"),
    ],
)
def test_bad_input_names_the_argument_and_the_advice(arguments, name, words):
    with pytest.raises(kf.InputError, match=f"^{name}: .*{words}") as caught:
        kf.cumulant(**{"k": 4, "n": 3} | arguments)
    assert isinstance(caught.value, ValueError)
    assert len(str(caught.value)) < 300


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"taus": "t1"}, "taus"),
        ({"taus": [2, "t", 1]}, "taus"),
        ({"taus": ["s", "t", "s"]}, "taus"),
        ({"taus": [1, -1]}, "taus"),
        ({"taus": [1, 2], "powers": [1]}, "powers"),
        ({"taus": [1, 2], "powers": [1, 0.5]}, "powers"),
        ({"taus": [1, 2], "powers": [3000, 3000]}, "powers"),
    ],
)
def test_bad_joint_input(arguments, name):
    with pytest.raises(kf.InputError, match=f"^{name}: "):
        kf.joint_moment(3, **arguments)


def test_iterators_are_read_once():
    assert kf.variance(3, lam=iter([kf.Density([1, 1]), 2])) == kf.cumulant(
        3, 2, lam=[kf.Density([1, 1]), 2]
    )


@given(st.lists(st.integers(-2, 6), max_size=5), st.sampled_from([-1, 1]), st.integers(0, 5))
def test_a_negative_density_is_found_exactly(roots, sign, end):
    poly = fmpq_poly([sign])
    for root in roots:
        poly *= fmpq_poly([-root, 1])
    negative = any(poly(fmpq(i, 2)) < 0 for i in range(2 * end + 1))
    assert goes_negative(poly.coeffs(), fmpq(end)) == negative
