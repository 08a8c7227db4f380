"""The size models against real polynomials."""

from itertools import combinations_with_replacement, product
from math import comb, prod

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import khopflint as kf
from khopflint.algebra.rings import at_last, in_last, ring
from khopflint.engines.effort import CLOSE, ROUGH
from khopflint.engines.generator.symbolic import plan_symbolic
from khopflint.engines.question import Factor, Question
from khopflint.engines.terms import Group, Sizes
from khopflint.engines.trial import Trials
from khopflint.exact.arguments import factors_of, read_endpoints, read_model

D = kf.Density


@pytest.mark.parametrize("cumulant", [False, True])
@pytest.mark.parametrize(
    ("k", "taus", "powers", "lam"),
    [
        (2, "abcdefgh", None, "l"),
        (2, "abcd", [3, 1, 2, 1], D(["p", "q"])),
        (3, "abcdef", None, 2),
        (3, "aaabb", None, D([1, 2])),
        (3, "aaaaaa", None, D(["p", "q", "r"])),
        (4, "abcd", None, ["p", "q", "r"]),
        (4, "ab", [3, 4], "l"),
        (4, ["a", 1, "b", "c"], None, "l"),
        (5, [1, 2, 3, 3], None, ["p", 2, "q", "p"]),
    ],
)
def test_the_census_is_near_the_true_count(cumulant, k, taus, powers, lam):
    function = kf.joint_cumulant if cumulant else kf.joint_moment
    real = len(function(k, list(taus), powers=powers, lam=lam).terms())
    model = read_model(k, read_endpoints(list(taus)), lam)
    sizes, factors = Sizes(model.rates), factors_of(model.taus, powers or [1] * len(taus))
    assert 0.8 * real <= sizes.terms(sizes.groups(factors, cumulant), 1000) <= 1.3 * real


@given(st.integers(1, 5000), st.sampled_from([ROUGH, CLOSE]))
def test_samples_stand_for_the_whole(count, effort):
    for samples in (effort.spread(count), effort.thinning(count)):
        places, weights = zip(*samples, strict=True)
        assert sum(weights) == count
        assert list(places) == sorted(set(places) & set(range(count)))


entries = st.sampled_from(["p", "q", 1, fmpq(2, 3), "1e50", "1e-50"])
rates = entries | st.tuples(st.lists(entries | st.just(0), max_size=4), entries).map(
    lambda pair: D([*pair[0], pair[1]])
)
arguments = st.tuples(st.booleans(), st.sampled_from([1, 1, 2, 7]), st.integers(1, 3))


@settings(max_examples=25)
@given(
    st.lists(rates, min_size=1, max_size=5),
    st.lists(st.lists(arguments, min_size=1, max_size=2), min_size=1, max_size=4),
    st.sampled_from(["joint_moment", "joint_cumulant"]),
    st.sampled_from(["auto", "generator", "partitions"]),
)
def test_every_job_has_an_estimate_and_always_the_same(lam, endpoints, quantity, method):
    pairs = [
        (f"t{i}" if group[0][0] else i + 1, power)
        for i, group in enumerate(endpoints)
        for _, power, copies in group
        for _ in range(copies)
    ]
    taus, powers = zip(*pairs, strict=True)
    job = {"taus": taus, "powers": powers, "lam": lam, "quantity": quantity, "method": method}
    first, second = (kf.estimate(len(lam) + 1, **job) for _ in range(2))
    assert 0 < first.bytes == second.bytes
    assert 0 < first.work == second.work


@pytest.mark.parametrize("falling", [False, True])
@pytest.mark.parametrize("power", [0, 1, 3])
@pytest.mark.parametrize("tops", [(1,), (300,), (40, 40), (4,) * 6, (1,) * 12])
def test_weighted_tuples_stand_for_the_whole(tops, power, falling):
    def size(counts):
        return prod(x + 1 for x in counts) ** power + sum(counts)

    every = product(*(range(top + 1) for top in tops))
    whole = sum(size(x) for x in every if not falling or list(x) == sorted(x, reverse=True))
    sample = sum(weight * size(x) for x, weight in CLOSE.tuples(size, tops, falling))
    assert sample == pytest.approx(whole, rel=0.1)


@pytest.mark.parametrize(
    ("cumulant", "taus", "lam"),
    [(True, "pqrstuvw", [D([0, "a"]), "b"]), (False, ["p", 1, "q", 2, "r"], [D(list("abc"))] * 2)],
)
def test_a_trial_corrects_the_census_where_it_counts_far_too_many(cumulant, taus, lam):
    real = len((kf.joint_cumulant if cumulant else kf.joint_moment)(3, list(taus), lam=lam).terms())
    model = read_model(3, read_endpoints(list(taus)), lam)
    factors = factors_of(model.taus, [1] * len(taus))
    question = Question(cumulant, model.rates, factors, model.variables)
    work = plan_symbolic(question).cost.work // 2  # too little for the question itself
    plain, tried = (
        sizes.terms(sizes.groups(factors, cumulant), 1000) / real
        for sizes in (
            Sizes(model.rates),
            Sizes(model.rates, excess=Trials(plan_symbolic, work).excess(question)),
        )
    )
    assert 0.75 < tried < 1.35 < 1.5 < plain


def integrate(rate, d, start, low, order):
    """The mixed moments at x by their tails, last lens first, given those at `low`."""
    names, zero, table = ("s", "t"), ring(3).constant(0), {}
    for tails in combinations_with_replacement(range(order + 1), d):
        inflow = zero
        for j, (below, own) in enumerate(zip((0, *tails), tails, strict=False)):
            for tail in range(below, own):
                inflow += table[(*tails[:j], tail, *tails[j + 1 :])] * comb(own - below, own - tail)
        integral = (in_last(rate, names) * inflow).integral(2)
        table[tails] = integral - at_last(integral, low, names) + start.get(tails, zero)
    return table


@pytest.mark.parametrize("rate", [(fmpq(1),), (fmpq(1), fmpq(2), fmpq(3))])
def test_the_census_of_states_with_a_short_path(rate):
    d = 7
    factors, sizes = (Factor("s", 1, 1), Factor("t", 1, 1)), Sizes((rate,) * d)
    table, low = {(0,) * d: ring(3).constant(1)}, fmpq(0)
    for order, tau in ((3, "s"), (2, "t")):
        inside = integrate(rate, d, table, low, order)
        kept = (tails for tails in inside if tails[-1] < order)
        table = {a: at_last(inside[tuple(x + 1 for x in a)], tau, ("s", "t")) for a in kept}
        low = tau
    for tails, poly in integrate(rate, d, table, low, 1).items():
        groups = [*sizes.groups(factors, False), Group(True, tails[::-1], tails[-1])]
        assert 0.8 * len(poly) <= sizes.terms(groups, 1000) <= 1.3 * len(poly)
