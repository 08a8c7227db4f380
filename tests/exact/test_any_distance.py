"""Moments at one distance, for every kind of density."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, pairwise, product
from math import comb, factorial, prod

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import line_of_parts
from processes import Inline

import khopflint as kf
from khopflint.engines.select import Planner
from khopflint.exact.any_distance import exact_values, order_in_reach
from khopflint.exact.line import Line, Nodes
from khopflint.exact.solving import carry_out


def exact(*texts):
    return [fmpq(text) for text in texts]


def profile(*parts):
    """From (start, c0, c1, ...) for each part."""
    return tuple((fmpq(start), fmpq_poly(exact(*poly))) for start, *poly in parts)


def road(k, distance, relays, radius=1):
    if isinstance(relays, Nodes):
        return Line(k, fmpq(distance), fmpq(radius), None, relays)
    return line_of_parts(k, fmpq(distance), relays, fmpq(radius))


def values(cumulant, line, n, runtime=None):
    return exact_values(cumulant, line, n, Planner(runtime or kf.Runtime()))


def highest_order(line, n, seconds):
    return order_in_reach(False, line, n, seconds, Planner(kf.Runtime()))


@pytest.mark.parametrize(
    ("cumulant", "asked", "expected"),
    [
        (
            True,
            road(4, "5/2", profile((0, 3))),
            [0, "207/16", "62577/160", "1000303623/35840", "72846722421/20480"],
        ),
        (True, road(5, "27/10", profile((0, 3))), ["898663223403/100000000"]),
        (True, road(10, "15/2", profile((0, 5))), ["161185665341282669921875/41551392669696"]),
        (
            False,
            road(4, "5/2", profile((0, 2), ("3/4", 5), ("8/5", 1))),
            [1, "47891/4800", "223968378487/576000000"],
        ),
        (False, road(4, "5/2", Nodes(12, fmpq(4))), [1, "1265/128", "3519571/16384"]),
        (True, road(3, "12/5", profile((0, 0, 6))), [0, "10449/1250", "1824201/31250"]),
    ],
)
def test_known_values(cumulant, asked, expected):
    found = values(cumulant, asked, max(len(expected) - 1, 2))
    assert found[-len(expected) :] == exact(*expected)


def integral(k, distance, steps, nodes, n):
    """The integral of σ^n times the densities over all sets of so many nodes, by the definition.

    σ depends only on each node's stretch between cuts and on the order of the offsets, so one
    set of points stands for each such class.
    """
    starts = [Fraction(start) for start, _ in steps]
    cuts = sorted({0, 1, distance % 1, *(start % 1 for start in starts)})
    total = Fraction(0)
    for phases in combinations_with_replacement(pairwise(cuts), nodes):
        offsets = [
            low + (high - low) * (i + 1) / (nodes + 1) for i, (low, high) in enumerate(phases)
        ]
        volume = prod(high - low for low, high in phases) / Fraction(
            prod(factorial(phases.count(phase)) for phase in set(phases))
        )
        for points in product(*([c + f for c in range(k) if c + f < distance] for f in offsets)):
            paths = ((0, *relays, distance) for relays in combinations(sorted(points), k - 1))
            count = sum(all(y - x <= 1 for x, y in pairwise(path)) for path in paths)
            rates = (steps[sum(start < x for start in starts) - 1][1] for x in points)
            total += count and count**n * volume * prod(rates)
    return total


@pytest.mark.parametrize(
    ("k", "distance", "nodes"),
    [(2, "4/3", 4), (3, "1", 5), (3, "7/5", 5), (4, "5/3", 5), (4, "9/4", 5), (5, "13/4", 4)],
)
def test_a_fixed_number_of_nodes_by_brute_force(k, distance, nodes):
    t = Fraction(distance)
    expected = integral(k, t, [(0, 1 / t)], nodes, 3) * factorial(nodes)
    assert values(False, road(k, distance, Nodes(nodes, fmpq(distance))), 3)[3] == fmpq(
        str(expected)
    )


@pytest.mark.parametrize("distance", ["9/10", "7/5", "2", "9/4"])
def test_steps_by_brute_force(distance):
    """The Poisson sum e^(-mass) Σ integral has no term of more than 4 nodes at k = 3, n = 2."""
    t, steps = Fraction(distance), [(0, 2), (Fraction(1, 2), 0), (Fraction(2, 3), 3)]
    mass = 1 + 3 * (t - Fraction(2, 3))
    expected = sum(
        integral(3, t, steps, nodes, 2) * sum((-mass) ** i / factorial(i) for i in range(5 - nodes))
        for nodes in range(2, 5)
    )
    density = profile(*((str(start), rate) for start, rate in steps))
    assert values(False, road(3, distance, density), 2)[2] == fmpq(str(expected))


@pytest.mark.parametrize("k", [2, 3, 5, 12])
def test_below_one_radius_any_nodes_make_a_path(k):
    for distance in ("2/3", 1):
        found = values(False, road(k, distance, Nodes(15, fmpq(distance))), 4)
        assert found == [comb(15, k - 1) ** j for j in range(5)]


@settings(max_examples=30)
@given(
    st.integers(2, 5),
    st.integers(1, 23),
    st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=3), min_size=1, max_size=3),
    st.sampled_from(["1", "3/7"]),
)
def test_reversing_the_density_changes_nothing(k, place, polys, radius):
    distance = k * fmpq(radius) * place / 24
    edges = [distance * i * i / len(polys) ** 2 for i in range(len(polys) + 1)]
    forth = tuple(zip(edges, map(fmpq_poly, polys), strict=False))
    back = tuple(
        (distance - end, fmpq_poly(poly)(fmpq_poly([distance, -1])))
        for end, poly in zip(edges[:0:-1], polys[::-1], strict=True)
    )
    assert values(True, road(k, distance, forth, radius), 3) == values(
        True, road(k, distance, back, radius), 3
    )


def test_the_fold_by_phases_agrees_with_the_lenses_on_the_last_interval():
    line, runtime = road(4, "10/3", profile((0, 1, 2))), kf.Runtime()
    plan = Planner(runtime).select(replace(line.question(True, 4, lower=True), lenses=None))
    assert plan.method == "folding"
    assert carry_out(plan, runtime) == values(True, line, 4)[1:]


def test_certain_counts():
    density = profile((0, 2))
    assert values(False, road(1, 1, density), 2) == [1, 1, 1]
    assert values(True, road(1, 0, density), 2) == [0, 1, 0]
    for asked in (
        road(1, "3/2", density),
        road(3, 0, density),
        road(3, 3, density),
        road(4, "3/2", Nodes(2, fmpq(2))),
        road(4, "3/2", profile((0, 0))),
        road(4, "7/2", profile((0, 0))),
        road(4, "5/2", profile((0, 3), ("1/2", 0), ("3/2", 3))),  # a gap of one radius
    ):
        assert values(False, asked, 3) == [1, 0, 0, 0]


@pytest.mark.parametrize(("k", "distance"), [(3, "13/10"), (5, "27/10"), (6, "9/2")])
def test_simulation_agrees_and_tells_a_nearby_distance_apart(k, distance):
    size = 200_000
    counts = kf.HopCount(k, distance, 1, "3/2").rvs(size, random_state=7).astype(float)

    def errors(at):
        """The errors of the first two sample moments, in standard errors."""
        m = [float(x) for x in values(False, road(k, at, profile((0, "3/2"))), 4)]
        return [
            abs(np.mean(counts**j) - m[j]) / ((m[2 * j] - m[j] ** 2) / size) ** 0.5 for j in (1, 2)
        ]

    assert max(errors(distance)) < 4
    assert max(errors(fmpq(distance) + fmpq(1, 10))) > 4


def test_more_time_reaches_higher_orders():
    asked = road(5, "5/2", profile((0, 3)))
    orders = [highest_order(asked, 100, seconds) for seconds in (1e-9, 0.01, 1, 100)]
    assert orders[0] == 1
    assert orders == sorted(set(orders))
    assert highest_order(asked, 3, 100) == 3
    assert highest_order(road(14, 7, profile((0, 3))), 8, 100) == 2
    assert highest_order(road(14, 7, profile((0, 3, 1))), 8, 100) == 1


def test_long_numbers_go_into_the_piece_and_need_no_more_primes():
    """A sweep would need thousands, in as many batches."""
    asked, pool = road(4, fmpq(2 * 7**1500 + 1, 7**1500), profile((0, 3))), Inline()
    moment = values(False, asked, 3, kf.Runtime(executor=pool))[3]
    assert len(pool.tasks) == 1
    assert moment == fmpq(*kf.piecewise_moment(4, 3)(t=asked.distance, lam=3).as_integer_ratio())


def test_high_cumulants_of_two_hops_come_from_the_piece_in_one_batch():
    """The count is Poisson, so the piece has small integers, while a sweep needs many primes."""
    asked, pool = road(2, fmpq(1, 2), profile((0, 3))), Inline()
    assert values(True, asked, 100, kf.Runtime(executor=pool))[1:] == [fmpq(3, 2)] * 100
    assert len(pool.tasks) == 1


def test_the_mean_and_the_variance_in_the_lenses_get_more_time():
    densities = tuple(Fraction(97 + i, 97) for i in range(59))
    lenses, steps = (Line(60, fmpq(x, 2), fmpq(1), densities) for x in (119, 61))
    constant = Line(60, fmpq(61, 2), fmpq(1), Fraction(3))
    orders = [
        order_in_reach(True, x, 4, 0, Planner(kf.Runtime())) for x in (lenses, constant, steps)
    ]
    assert orders == [2, 1, 0]
    many = Line(1000, fmpq(1999, 2), fmpq(1), tuple(Fraction(2100 + i, 7) for i in range(999)))
    assert (
        order_in_reach(True, many, 4, 0, Planner(kf.Runtime())) == 1
    )  # its variance takes minutes


def test_the_mean_at_a_rate_for_each_lens_is_their_product():
    rates = [Fraction(997 + i, 997) for i in range(299)]
    assert kf.estimate(300, 1, lam=rates).method == "formula"
    assert kf.moment(300, 1, tau=2, lam=rates) == prod(rates) * 2**299 / factorial(299)


def test_a_certain_count_of_a_fixed_number_of_nodes_needs_no_logarithm(monkeypatch):
    monkeypatch.delattr("khopflint.exact.any_distance.cumulant_list")
    assert kf.HopCount(3, 1, nodes=5, length=1).cumulants(3) == [0, 10, 0, 0]
