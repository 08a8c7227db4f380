"""The paper's tables, values checked independently, and the right value for each of its errors."""

from fractions import Fraction as F
from math import factorial

import pytest
import sympy

import khopflint as kf

tau, lam, l1, l2, l3, t1, t2, t3, t4 = map(
    kf.Polynomial, ["tau", "lam", "l1", "l2", "l3", "t1", "t2", "t3", "t4"]
)
methods = pytest.mark.parametrize("method", ["auto", "generator", "partitions"])


def series(k, coefficients):
    return sum(F(c) * tau**m for m, c in enumerate(coefficients.split(), k - 1))


@methods
@pytest.mark.parametrize(
    ("function", "k", "n", "coefficients"),
    [
        (kf.moment, 3, 1, "1/2"),
        (kf.moment, 3, 2, "1/2 2/3 1/4"),
        (kf.moment, 3, 3, "1/2 2 5/2 1 1/8"),
        (kf.moment, 3, 4, "1/2 14/3 53/4 66/5 67/12 1 1/16"),
        (kf.moment, 4, 1, "1/6"),
        (kf.moment, 4, 2, "1/6 1/4 2/15 1/36"),
        (kf.moment, 4, 3, "1/6 3/4 5/4 59/60 13/35 1/15 1/216"),
        (kf.cumulant, 3, 1, "1/2"),
        (kf.cumulant, 3, 2, "1/2 2/3"),
        (kf.cumulant, 3, 3, "1/2 2 7/4"),
        (kf.cumulant, 3, 4, "1/2 14/3 23/2 36/5"),
        (kf.cumulant, 3, 5, "1/2 10 215/4 86 41"),
        (kf.cumulant, 4, 1, "1/6"),
        (kf.cumulant, 4, 2, "1/6 1/4 2/15"),
        (kf.cumulant, 4, 3, "1/6 3/4 5/4 9/10 69/280"),
        (kf.cumulant, 4, 4, "1/6 7/4 199/30 349/30 4219/420 1447/336 1427/1890"),
    ],
)
def test_single_endpoint_tables(function, k, n, coefficients, method):
    assert function(k, n, lam=1, method=method) == series(k, coefficients)


@methods
@pytest.mark.parametrize(
    ("k", "coefficients"),
    [
        (2, "1"),
        (3, "1/2 2/3"),
        (4, "1/6 1/4 2/15"),
        (5, "1/24 1/15 1/24 4/315"),
        (6, "1/120 1/72 1/105 1/288 2/2835"),
    ],
)
def test_variance_table_at_one_rate(k, coefficients, method):
    assert kf.variance(k, lam=1) == series(k, coefficients)
    assert kf.cumulant(k, 2, lam=1, method=method) == series(k, coefficients)


@methods
def test_variance_table_at_distinct_rates_has_6_where_the_paper_prints_4(method):
    table = {
        2: l1,
        3: l1 * l2 / 2 + 2 * (l1**2 * l2 + l1 * l2**2) / 6,
        4: l1 * l2 * l3 * (F(1, 6) + 2 * (l1 + l2 + l3) / 24)
        + (4 * l1**2 * l2 * l3**2 + 6 * l1**2 * l2**2 * l3 + 6 * l1 * l2**2 * l3**2) / 120,
    }
    for k, expected in table.items():
        rates = ["l1", "l2", "l3"][: k - 1]
        assert kf.variance(k, tau=1, lam=rates) == expected
        assert kf.cumulant(k, 2, tau=1, lam=rates, method=method) == expected


@methods
def test_joint_table_of_two_hops(method):
    table = [
        t1,
        t1 + t1 * t2,
        t1 * (1 + t3 + 2 * t2 + t2 * t3),
        t1 * (1 + t4 + 2 * t3 + 4 * t2 + t3 * t4 + 2 * t2 * t4 + 3 * t2 * t3 + t2 * t3 * t4),
    ]
    for n, expected in enumerate(table, 1):
        assert kf.joint_moment(2, ["t1", "t2", "t3", "t4"][:n], lam=1, method=method) == expected


@methods
def test_checked_values(method):
    assert kf.cumulant(4, 8, method=method).terms()[17, 17] == F(5485202441, 4922775)
    assert kf.joint_moment(3, ["t1", "t2"], lam=1, method=method) == (
        t1**2 / 2 + t1**3 / 6 + t1**2 * t2 / 2 + t1**2 * t2**2 / 4
    )


@methods
def test_cumulants_at_distinct_rates_which_the_papers_code_gets_wrong(method):
    assert kf.cumulant(3, 3, lam=["l1", "l2"], method=method) == l1 * l2 * (
        tau**2 / 2 + (l1 + l2) * tau**3 + (l1**2 + 5 * l1 * l2 + l2**2) * tau**4 / 4
    )
    value = kf.joint_cumulant(4, ["1/4", "1/2", 1], powers=[2, 1, 1], lam=[1, 2, 3], method=method)
    assert value == F(53472701, 27525120)


@pytest.mark.parametrize(("n", "end"), [(2, F(1, 1000)), (28, F(1))])
def test_the_papers_cumulant_bound_fails_where_ours_holds(n, end):
    value = kf.cumulant(3, n, tau=end, lam=1)()
    assert (4 * end) ** (1 + n) * int(sympy.bell(n)) < value
    assert value <= kf.cumulant_bound(3, n, tau=end, lam=1)()


def test_a_varying_density_is_mirrored():
    h = kf.HopCount(3, "2.4", 1, kf.Density([0, 6]))
    assert (h.mean(), h.var()) == (F(10449, 1250), F(1824201, 31250))
    unmirrored = kf.mean(3, tau="0.6", lam=[kf.Density([0, 6]), kf.Density([6, 6])])
    assert round(float(unmirrored), 2) == 1.88


def test_the_moebius_function_has_the_sign_of_blocks_less_one():
    m = [1, *map(kf.Polynomial, ["m1", "m2", "m3", "m4"])]
    expected = 0
    for blocks in sympy.utilities.iterables.multiset_partitions(list(range(4))):
        term = (-1) ** (len(blocks) - 1) * factorial(len(blocks) - 1)
        for block in blocks:
            term *= m[len(block)]
        expected += term
    assert kf.cumulants_from_moments(m)[4] == expected


def test_hops_move_forward_also_where_lenses_overlap():
    # Without that, 0 -> 0.8 -> 0.3 -> 1.2 would count too.
    assert kf.count_paths([0.3, 0.8], 3, 1.2, 1) == 1


@pytest.mark.parametrize("k", [2, 3, 4, 9])
def test_asymptotic_variance(k):
    expected = (2 * lam * tau) ** (2 * k - 3) / (2 * factorial(2 * k - 3))
    assert kf.asymptotic_variance(k) == expected
