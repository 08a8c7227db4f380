"""The size models against real polynomials."""

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import khopflint as kf
from khopflint.algebra.rings import at_last, ring
from khopflint.engines.effort import CLOSE, ROUGH
from khopflint.engines.generator.symbolic import _integrate
from khopflint.engines.question import Factor, Question
from khopflint.engines.terms import Group, Sizes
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


@pytest.mark.parametrize("rate", [(fmpq(1),), (fmpq(1), fmpq(2), fmpq(3))])
def test_the_census_of_states_with_a_short_path(rate):
    d = 7
    factors = (Factor("s", 1, 1), Factor("t", 1, 1), Factor("u", 1, 1))
    question, sizes = Question(False, (rate,) * d, factors, ("s", "t")), Sizes((rate,) * d)
    table, low = {(0,) * d: ring(3).constant(1)}, fmpq(0)
    for order, tau in ((3, "s"), (2, "t")):
        inside = _integrate(question, table, low, order, lambda: None)
        kept = (tails for tails in inside if tails[-1] < order)
        table = {a: at_last(inside[tuple(x + 1 for x in a)], tau, ("s", "t")) for a in kept}
        low = tau
    for tails, poly in _integrate(question, table, low, 1, lambda: None).items():
        groups = [*sizes.groups(factors[:2], False), Group(True, tails[::-1], tails[-1])]
        assert 0.8 * len(poly) <= sizes.terms(groups, 1000) <= 1.3 * len(poly)
