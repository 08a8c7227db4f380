from fractions import Fraction as F
from itertools import combinations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import khopflint as kf

constant = st.sampled_from(["a", "b", "c", 0, 1, 2, F(1, 3)])
rate = constant | st.sampled_from([kf.Density([1, 2]), kf.Density(["p", 0, "a"])])
positive = st.fractions(F(1, 1000), 50, max_denominator=1000)


@given(st.lists(rate, max_size=5), st.sampled_from(["tau", F(2, 3)]))
def test_mean_and_variance_are_the_first_cumulants(rates, tau):
    k, setting = len(rates) + 1, {"tau": tau, "lam": rates}
    expected = kf.cumulants(k, 2, method="partitions", **setting)[1:]
    assert [kf.mean(k, **setting), kf.variance(k, **setting)] == expected


def test_variance_at_200_hops():
    assert kf.variance(200) == kf.cumulant(200, 2, method="generator")


@given(st.lists(constant.filter(bool), max_size=5))
def test_the_asymptotic_variance_is_the_leading_term(rates):
    k = len(rates) + 1
    rest = kf.variance(k, lam=rates) - kf.asymptotic_variance(k, lam=rates)
    assert rest.degree("tau") < max(2 * k - 3, 0)


def test_a_variance_with_too_many_terms_is_refused():
    with pytest.raises(kf.ResourceLimitError):
        kf.variance(200, lam=[f"l{j}" for j in range(199)])


@given(st.lists(positive, max_size=4), st.integers(0, 12), positive, st.booleans())
def test_the_bounds_hold(rates, n, tau, equal):
    k, setting = len(rates) + 1, {"tau": tau, "lam": 2 if equal else rates}
    assert kf.moment(k, n, **setting)() <= kf.moment_bound(k, n, **setting)()
    assert kf.cumulant(k, n, **setting)() <= kf.cumulant_bound(k, n, **setting)()


def test_the_bounds_are_the_stated_formulas():
    assert kf.moment_bound(4, 3) == kf.moment(2, 3) ** 3
    assert kf.cumulant_bound(4, 3, tau=F(1, 2), lam=1) == F(5**3, 2**3)
    assert kf.cumulant_bound(4, 3, tau=1, lam=2) == 5**3 * 2**7
    with pytest.raises(kf.InputError, match="give numbers"):
        kf.cumulant_bound(4, 3, tau=1, lam="lam")


@pytest.mark.parametrize("rates", [["lam"] * 3, ["a", "b", 2], [kf.Density([1, 2]), 3]])
def test_the_chaos_kernels_norms_add_up_to_the_variance(rates):
    k, total = len(rates) + 1, 0
    for count in range(1, k):
        for lenses in combinations(range(1, k), count):
            norm = kf.chaos_kernel(k, lenses, lam=rates).to_sympy() ** 2
            marks = sympy.symbols([*(f"s{j}" for j in lenses), "tau"])
            for j, s, above in zip(lenses, marks, marks[1:], strict=False):
                weights = getattr(rates[j - 1], "coefficients", [rates[j - 1]])
                density = sum(kf.Polynomial(c).to_sympy() * s**i for i, c in enumerate(weights))
                norm = sympy.integrate(sympy.expand(norm * density), (s, 0, above))
            total += norm
    assert sympy.expand(total) == kf.variance(k, lam=rates).to_sympy()
    assert kf.chaos_kernel(k, [], lam=rates) == kf.mean(k, lam=rates)


def test_a_chaos_kernel_at_given_points():
    assert kf.chaos_kernel(4, [1, 3], points=[1, 3], tau=4, lam=5) == 10
    assert kf.chaos_kernel(4, [1, 3], points=[3, 1], tau=4, lam=5) == 0
    assert kf.chaos_kernel(4, [1, 3], points=[3, 1])() == 0
    with pytest.raises(kf.InputError, match=r"^lenses"):
        kf.chaos_kernel(4, [2, 1])
