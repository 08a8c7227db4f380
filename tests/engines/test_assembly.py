"""Terms on their way to FLINT, by its C functions and by python-flint's dictionaries."""

import sys
from collections import Counter
from fractions import Fraction as F

import pytest
from flint import fmpq
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import khopflint as kf
from khopflint.engines import bulk
from khopflint.engines.assembly import Assembly
from khopflint.runtime.budget import Budget

edges = st.builds(
    lambda bits, sign, off: sign * (2**bits + off),
    st.sampled_from([0, 61, 62, 63, 64, 127, 128]),
    st.sampled_from([-1, 1]),
    st.integers(-1, 1),
)
exponents = st.sampled_from([0, 1, 2, 127, 128, 300])


@pytest.fixture(params=[True, False])
def route(request, monkeypatch):
    monkeypatch.setattr(bulk, "direct", request.param and bulk.direct)


def content(poly):
    return {tuple(map(int, key)): F(int(x.p), int(x.q)) for key, x in poly.terms()}


@pytest.mark.skipif(sys.platform == "win32", reason="there the dictionaries are used")
def test_this_python_flint_has_the_layout_that_we_know():
    assert bulk.direct


@pytest.mark.usefixtures("route")
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@pytest.mark.parametrize("q", [3, 3**20])  # a short number, and a long one
@given(st.lists(st.tuples(st.tuples(*[exponents] * 4), edges | st.integers()), max_size=40))
def test_terms_are_renamed_substituted_and_collected(q, terms):
    total, expected = Assembly(["b", fmpq(-2, q), "a", "b"], ["a", "b", "c"], 600), Counter()
    total.extend(terms)
    for (i, j, k, m), x in terms:
        expected[k, i + m, 0] += x * F(-2, q) ** j / 7
    assert content(total.finish(7)) == {key: x for key, x in expected.items() if x}


@pytest.mark.usefixtures("route")
def test_many_chunks_make_one_sum_that_stays_drawn():
    with Budget() as budget:
        total = Assembly(["x", fmpq(2)], ["x"], 5000)
        total.extend(((i % 5000, i // 5000), 3**200) for i in range(20_000))
        poly = total.finish()
        del total
    assert content(poly) == {(i,): 15 * 3**200 for i in range(5000)}
    assert 5000 * 200 // 8 < budget.used < budget.peak


def test_terms_stop_at_the_limit_and_give_back_what_they_drew():
    with Budget(200_000) as budget:
        total = Assembly(["x"], ["x"], 10**5)
        with pytest.raises(kf.ResourceLimitError, match="max_memory"):
            total.extend(((i,), 3**200) for i in range(10**5))
        del total
    assert budget.used == 0
