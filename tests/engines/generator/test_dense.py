"""The dense kernels against the plain baseline, and against each other."""

from fractions import Fraction as F
from math import factorial

import baselines
import pytest
from flint import fmpq_poly
from hypothesis import example, given, settings
from hypothesis import strategies as st
from references import series_terms

import khopflint as kf
from khopflint.engines.generator.endpoints.plan import EndpointsJob
from khopflint.engines.generator.one_endpoint.job import OneEndpointJob
from khopflint.engines.generator.tiles import early_lenses
from khopflint.multimodular.primes import choose_batches
from khopflint.runtime.cancellation import Monitor

[PRIMES] = choose_batches(1)
LARGEST = {2: 60, 3: 44, 4: 24, 5: 14, 6: 9, 9: 5, 25: 3}


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize(("k", "top"), LARGEST.items())
def test_every_order_against_the_plain_baseline(k, top):
    """Each order is its own job, so both sides of each change in the number of primes are met."""
    for ours, theirs in ((kf.moment, baselines.moments), (kf.cumulant, baselines.cumulants)):
        for n, expected in enumerate(theirs(k, top)):
            assert ours(k, n, method="generator").terms() == series_terms(expected)


def test_those_orders_cross_changes_in_primes_and_in_batches():
    for k, most in ((3, 6), (4, 5)):
        jobs = [kf.estimate(k, n, quantity="moment") for n in range(3, LARGEST[k] + 1)]
        assert {job.primes for job in jobs} >= set(range(1, most + 1))


@given(st.sampled_from(list(LARGEST)), st.data())
def test_all_orders_at_once_against_the_plain_baseline(k, data):
    n = data.draw(st.integers(0, LARGEST[k]))
    expected = [series_terms(p) for p in baselines.cumulants(k, n)]
    assert [p.terms() for p in kf.cumulants(k, n, method="generator")] == expected


@pytest.mark.usefixtures("routines")
def test_named_and_numeric_rates_against_the_plain_baseline():
    expected = baselines.cumulants_per_lens(3, 24)[-1]
    terms = {tuple(map(int, e)): F(int(c.p), int(c.q)) for e, c in expected.terms()}
    named = kf.cumulant(3, 24, lam=["a", "b"])
    assert named.terms() == terms
    large = 2**52 - 48  # -1 in the first lane, where products are at their largest
    assert kf.cumulant(3, 24, lam=[large, "5/7"]) == named.subs(a=large, b="5/7")
    assert kf.cumulant(3, 24, lam=["a", "5/7"]) == named.subs(b="5/7")


@pytest.mark.usefixtures("routines")
def test_numeric_endpoints_against_the_single_kernel():
    joint = kf.joint_cumulant(3, [1] * 12 + [2] * 9, lam="x")
    named = kf.joint_cumulant(3, ["s"] * 12 + ["t"] * 9, lam="x")
    assert joint == named.subs(s=1, t=2)
    assert named.subs(t="s") == kf.cumulant(3, 21, tau="s", lam="x")


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize(("k", "n"), [(3, 64), (4, 22), (5, 13), (6, 10), (14, 5)])
def test_rows_and_columns_keep_each_lens_its_own_rate(k, n):
    assert early_lenses(k - 1, n)
    rates = [2 + lens % 3 for lens in range(k - 1)]
    named = kf.moment(k, n, lam=[f"l{rate}" for rate in rates], method="generator")
    assert kf.moment(k, n, lam=rates) == named.subs(**{f"l{rate}": rate for rate in rates})


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize(("k", "powers"), [(4, [1, 21]), (4, [20, 2]), (12, [1, 4])])
def test_rows_and_columns_are_carried_between_endpoints(k, powers):
    assert early_lenses(k - 1, sum(powers))
    named = kf.joint_moment(k, [2, "t"], powers=powers, lam=1, method="generator")
    assert kf.joint_moment(k, [2, 3], powers=powers, lam=1) == named.subs(t=3)


@pytest.mark.usefixtures("routines")
def test_long_sums_of_products_do_not_overflow():
    """At order 600 a dot product has over 512 terms; 3! times the term in (λτ)^3 is known."""
    job = OneEndpointJob(True, 600, 600, (1, 1), (0, 0), "three hops")
    first = memoryview(job.kernel(Monitor())(PRIMES, 1, Monitor())).cast("Q")[:8].tolist()
    assert first == [1] * 4 + [2 * (2**600 - 2) % p for p in PRIMES]


weights = st.sampled_from([1, 2, 7, 2**52 - 49, 2**52 - 48, 2**52 - 47, 10**30])


@settings(max_examples=100)
@given(st.booleans(), st.integers(1, 26), st.booleans(), st.tuples(weights, weights) | st.none())
@example(True, 70, True, (3, 5))
@example(False, 70, False, (1, 1))
def test_three_hops_give_the_general_kernels_batches(cumulant, n, lower, numbers):
    rates = ((1, 1), (0, 1)) if numbers is None else (numbers, (0, 0))
    job, monitor = OneEndpointJob(cumulant, 1 if lower else n, n, *rates, "three hops"), Monitor()
    general = job._replace(algorithm="univariate" if numbers else "multivariate")
    [primes] = choose_batches(1, sum(job.weights))
    assert job.identity() == general.identity()
    assert job.kernel(monitor)(primes, 1, monitor) == general.kernel(monitor)(primes, 1, monitor)


def test_three_hops_skip_a_prime_that_divides_the_sum_of_the_rates():
    rates = {"a": 1, "b": PRIMES[1] - 1}
    assert kf.cumulant(3, 9, lam=rates.values()) == kf.cumulant(3, 9, lam=list(rates)).subs(**rates)


@pytest.mark.parametrize("function", [kf.moments, kf.cumulants])
@pytest.mark.parametrize(("k", "n"), [(3, 24), (4, 16), (5, 11)])
def test_fewer_primes_do_for_unequal_rates(function, k, n):
    rates, names = [7, "1/3", 300, 2][: k - 1], list("abcd")[: k - 1]
    values, every = dict(zip(names, rates, strict=True)), function(k, n, lam=rates)
    assert kf.estimate(k, n, lam=rates).batches > 1
    assert every == [p.subs(**values) for p in function(k, n, lam=names)]


@pytest.mark.parametrize(
    "job",
    [
        OneEndpointJob(False, 1, 45, (1, 1, 1), (0, 0, 0), "univariate"),
        OneEndpointJob(True, 9, 9, (1, 2, 3) * 3, (0,) * 9, "univariate"),
        OneEndpointJob(True, 1, 14, (1, 3, 1), (0, 1, 2), "multivariate"),
        OneEndpointJob(True, 7, 7, (1, 1, 2, 1, 1), (0, 1, 2, 3, 1), "multivariate"),
        EndpointsJob(False, ((1, 20), (1, 25)), (1, 2), (1, 1, 1), 135, 7),
    ],
)
def test_a_team_gives_the_same_residues(job):
    monitor = Monitor()
    kernel = job.kernel(monitor)
    assert len({kernel(PRIMES, team, monitor) for team in (1, 2, 5)}) == 1


@pytest.mark.parametrize("function", [kf.joint_moment, kf.joint_cumulant])
@pytest.mark.parametrize(
    "job",
    [
        lambda x, y: {"taus": ["t"] * 3, "lam": [x, 1, y]},
        lambda x, y: {"taus": [1, x, x], "lam": [y, "a", "a"]},
        lambda x, y: {"taus": ["t", x], "powers": [2, 1], "lam": kf.Density([y, 1])},
    ],
)
def test_names_stand_in_for_numbers_too_long_for_the_primes(function, job):
    long, how = 10**30_000 + 1, {"k": 4, "method": "generator"}
    assert 0 < kf.estimate(quantity=function.__name__, **how, **job(long, long)).primes < 4
    assert (
        function(**how, **job(long, long)).terms()
        == function(**how, **job("x", "y")).subs(x=long, y=long).terms()
    )


def test_a_job_that_needs_more_primes_than_there_are_is_refused():
    job = {"taus": [1, "t"], "powers": [300, 300], "lam": kf.Density([1] * 100)}
    job |= {"method": "generator", "runtime": kf.Runtime(max_memory=10**18)}
    assert not kf.estimate(2, **job, quantity="joint_moment").fits
    with pytest.raises(kf.ResourceLimitError, match="limited to 16,384 primes"):
        kf.joint_moment(2, **job)


def test_the_other_baselines_agree_with_the_plain_one():
    assert baselines.three_hop_cumulants(12) == baselines.cumulants(3, 12)
    scaled = [c * factorial(m) for m, c in enumerate(baselines.moments(5, 6)[-1].coeffs())]
    assert baselines.scaled_moment_at(5, 6, 10, 10**9 + 7) == fmpq_poly(scaled)(10).p % (10**9 + 7)
