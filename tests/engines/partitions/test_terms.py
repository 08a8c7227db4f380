"""The compiled terms against Python's integers."""

from collections import Counter
from itertools import product
from operator import add

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khopflint.engines.assembly import Assembly
from khopflint.engines.partitions.terms import Terms

SLOTS = list(range(6))
edges = st.builds(
    lambda b, s, e: s * (2**b + e),
    st.sampled_from([31, 32, 62, 63, 64, 127, 128]),
    st.sampled_from([-1, 1]),
    st.integers(-1, 1),
)
integers = edges | st.integers(-(2**200), 2**200)
polynomials = st.dictionaries(st.tuples(*[st.integers(0, 2)] * 6), integers, max_size=30)


def content(terms):
    total = Assembly("abcdef", "abcdef", 100)
    terms.add_to(total, SLOTS)
    return {tuple(map(int, key)): int(x.p) for key, x in total.finish().terms()}


def nonzero(counter):
    return {key: value for key, value in counter.items() if value}


@given(polynomials, polynomials, integers.map(abs).filter(bool))
def test_merging(start, source, weight):
    terms, expected = Terms(6, list(start.items()), SLOTS), Counter(start)
    terms.settle()
    terms.add_merged(Terms(6, list(source.items()), SLOTS), weight, 2, 5, 1)
    for e, value in source.items():
        expected[e[0], sum(e[1:5]), 0, 0, 0, e[5]] += weight * value
    assert content(terms) == nonzero(expected)


@given(polynomials, integers)
def test_integrating(source, scalar):
    terms, expected = Terms(6), Counter()
    integrand = Terms(6, [(e, 12 * value) for e, value in source.items()], SLOTS)
    integrand.settle()
    terms.add_integral(integrand, scalar, 1, 5, 4, 0)
    for e, value in source.items():
        power, amount = e[4] + 2, 12 * value * scalar // (e[4] + 2)
        expected[(*e[:4], power, e[5] + 1)] += amount
        expected[(e[0] + power, *e[1:4], 0, e[5] + 1)] -= amount
    assert content(terms) == nonzero(expected)


@given(
    polynomials,
    polynomials,
    integers.map(abs).filter(bool),
    st.lists(st.integers(0, 5), max_size=6),
)
def test_moving(start, source, weight, places):
    terms, expected = Terms(6, list(start.items()), SLOTS), Counter(start)
    terms.settle()
    terms.add_moved(Terms(6, list(source.items()), SLOTS), weight, places)
    for e, value in source.items():
        moved = list(zip(places + SLOTS[len(places) :], e, strict=True))
        expected[tuple(sum(x for at, x in moved if at == i) for i in SLOTS)] += weight * value
    assert content(terms) == nonzero(expected)


@given(polynomials, polynomials, polynomials)
def test_multiplying(start, left, right):
    terms, a, b = (Terms(6, list(x.items()), SLOTS) for x in (start, left, right))
    expected = Counter(start)
    a.settle()
    terms.add_times(a, b)
    for (e, x), (f, y) in product(left.items(), right.items()):
        expected[tuple(map(add, e, f))] += x * y
    assert content(terms) == nonzero(expected)


@pytest.mark.parametrize("kept", [0, 1, 256, 257, 700])
def test_settled_terms_can_grow_and_widen_again(kept):
    start = {(i % 40, i // 40, 0, 0, 0, 0): i + 1 for i in range(1100)}
    cancelling = [(key, -x) for key, x in start.items() if x <= 1100 - kept]
    terms = Terms(6, [*start.items(), *cancelling], SLOTS)
    terms.settle()
    terms.add_moved(Terms(6, list(start.items()), SLOTS), 2**100, [])
    assert content(terms) == {key: x * (2**100 + (x > 1100 - kept)) for key, x in start.items()}


def test_an_inexact_division_is_never_rounded():
    with pytest.raises(ArithmeticError):
        Terms(1).add_integral(Terms(1, [((1,), -3)], [0]), 1, 0, -1, 0, -1)


def test_coefficients_widen_across_many_pages():
    start = {(i % 40, i // 40, 0, 0, 0, 0): (-1) ** i * i for i in range(1, 1100)}
    terms = Terms(6, list(start.items()), SLOTS)
    for weight in (2**40, 2**300):
        terms.add_merged(Terms(6, list(start.items()), SLOTS), weight, 5, 6, 5)
    assert content(terms) == {key: x * (1 + 2**40 + 2**300) for key, x in start.items()}
