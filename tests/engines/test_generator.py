from fractions import Fraction as F
from itertools import islice
from math import factorial, prod

import baselines
import pytest
import sympy
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st
from references import series_terms

import khopflint as kf
from khopflint.engines.generator import remainders
from khopflint.engines.generator.joint import JointJob
from khopflint.engines.generator.single import SingleJob
from khopflint.engines.generator.states import early_lenses
from khopflint.runtime.threads import new_meter

LARGEST = {2: 60, 3: 44, 4: 24, 5: 14, 6: 9, 9: 5, 25: 3}


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize(("k", "top"), LARGEST.items())
def test_every_order_against_the_plain_baseline(k, top):
    """Each order is its own job, so both sides of each change in the number of primes are met."""
    for ours, theirs in ((kf.moment, baselines.moments), (kf.cumulant, baselines.cumulants)):
        for n, expected in enumerate(theirs(k, top)):
            assert ours(k, n, method="generator").terms() == series_terms(expected)


def test_those_orders_cross_changes_in_primes_and_in_batches():
    for k, most in ((3, 9), (4, 7)):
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


def test_long_sums_of_products_do_not_overflow():
    """At order 300 a dot product has over 512 terms; 3! times the term in (λτ)^3 is known."""
    job, meter, [primes] = (
        SingleJob(True, 300, 300, (1, 1), (0, 0)),
        new_meter(),
        remainders.choose_batches(1),
    )
    first = memoryview(job.kernel(meter)(primes, 2, meter)).cast("Q")[:8].tolist()
    assert first == [1] * 4 + [2 * (2**300 - 2) % p for p in primes]


@pytest.mark.parametrize(
    "job",
    [
        SingleJob(False, 1, 45, (1, 1, 1), (0, 0, 0)),
        SingleJob(True, 9, 9, (1, 2, 3) * 3, (0,) * 9),
        SingleJob(True, 1, 34, (1, 3), (0, 1)),
        SingleJob(True, 7, 7, (1, 1, 2, 1, 1), (0, 1, 2, 3, 1)),
        JointJob(False, ((1, 20), (1, 25)), (1, 2), (1, 1, 1), 135, 7),
    ],
)
def test_a_crew_gives_the_same_residues(job):
    meter, [primes] = new_meter(), remainders.choose_batches(1)
    kernel = job.kernel(meter)
    assert len({kernel(primes, crew, meter) for crew in (1, 2, 5)}) == 1


@pytest.mark.parametrize(("k", "top"), LARGEST.items())
def test_the_bounds_on_coefficients_hold(k, top):
    d = k - 1
    for n, poly in list(enumerate(baselines.moments(k, top)))[1:]:
        scaled = [int((c * factorial(m)).p) for m, c in enumerate(poly.coeffs())]
        assert sum(scaled).bit_length() <= remainders.coefficient_bits(d, n)
        for m in range(d, len(scaled)):
            assert max(scaled[: m + 1]).bit_length() <= remainders.degree_bits(d, n, m)


def test_there_are_enough_primes_and_they_are_the_largest():
    primes = list(islice(remainders._primes(), remainders.MAX_PRIMES + 4000))
    assert len(set(primes)) == remainders.MAX_PRIMES + 4000
    assert list(primes[:20]) == sorted(sympy.primerange(primes[19], 2**52), reverse=True)
    assert fmpz(prod(primes)).bit_length() == 52 * len(primes)


@given(st.integers(1, 900), st.data())
def test_chinese_remaindering_up_to_the_bound(bits, data):
    values = [0, 2**bits - 1, data.draw(st.integers(0, 2**bits - 1))]
    batches = remainders.choose_batches(5)
    payloads = [b"".join((x % p).to_bytes(8, "little") for x in values for p in b) for b in batches]
    assert list(remainders.Residues(batches, payloads).integers(0, 3, bits)) == values


@given(st.integers(1, 900), st.integers(1, 10**30), st.data())
def test_numerators_of_either_sign_up_to_the_bound(bits, denominator, data):
    values = [0, -1, 2**bits - 1, 1 - 2**bits, data.draw(st.integers(1 - 2**bits, 2**bits - 1))]
    batches = remainders.choose_batches(5, denominator)
    payloads = [
        b"".join((x * pow(denominator, -1, p) % p).to_bytes(8, "little") for x in values for p in b)
        for b in batches
    ]
    residues = remainders.Residues(batches, payloads)
    assert list(residues.numerators(0, 5, bits, fmpz(denominator))) == values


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
    job = {"taus": [1, 2], "powers": [400, 400], "lam": kf.Density([1] * 100)}
    with pytest.raises(kf.ResourceLimitError, match="limited to 16,384 primes"):
        kf.joint_moment(2, **job, method="generator", runtime=kf.Runtime(max_memory=10**18))
