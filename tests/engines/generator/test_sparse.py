"""The sparse kernel: its bounds, its keys, and orders beyond the partition engine's reach."""

from fractions import Fraction as F
from math import prod

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import khopflint as kf
from khopflint.engines.generator.sparse import plan as sparse
from khopflint.engines.generator.sparse.job import SparseJob
from khopflint.engines.question import Factor, Question
from khopflint.exact.arguments import read_endpoints, read_model
from khopflint.exact.solving import carry_out
from khopflint.multimodular.primes import choose_batches

D = kf.Density
numbers = st.sampled_from([F(1, 3), 1, 1, 2, F(7, 5), 10**6, F(1, 10**6)])
entries = numbers | st.sampled_from(["a", "b"])
densities = st.tuples(st.lists(entries | st.just(0), max_size=6), entries)
rates = densities.map(lambda pair: D([*pair[0], pair[1]])) | st.just(D([10**13, F(-1, 2), -1]))


@st.composite
def questions(draw):
    lam = draw(st.lists(rates, min_size=1, max_size=3))
    powers = draw(st.lists(st.integers(1, 2), min_size=1, max_size=4 - len(lam)))
    taus = sorted(draw(st.lists(numbers, min_size=len(powers), max_size=len(powers))))
    return [f"t{i}" if draw(st.booleans()) else x for i, x in enumerate(taus)], powers, lam


@settings(max_examples=60)
@given(questions(), st.booleans())
@example((list("pqrstuv"), [1] * 7, [1, 1]), False)
@example((list("pqrs"), [2] * 4, [D([1, 0, 0, 0, 0, 0, 0, 0, 1])]), False)
def test_the_denominator_and_the_bound_hold(question, cumulant):
    taus, powers, lam = question
    function = kf.joint_cumulant if cumulant else kf.joint_moment
    result = function(len(lam) + 1, taus, powers=powers, lam=lam, method="partitions")
    model, n = read_model(len(lam) + 1, read_endpoints(taus), lam), sum(powers)
    job = SparseJob.of(model.joint_question(cumulant, powers))
    numerators = [x * int(job.denominator(n)) for x in result.terms().values()]
    assert all(x.denominator == 1 for x in numerators)
    assert 0 < sum(map(abs, numerators)) < 2 ** job.bits(n)


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize("function", [kf.moments, kf.cumulants])
@pytest.mark.parametrize(("k", "n", "density"), [(3, 24, [1, 2]), (4, 9, ["a", 0, "3/7"])])
def test_one_density_for_all_lenses_is_a_change_of_time(function, k, n, density):
    """The public functions take that short cut, and the sparse kernel does not."""
    model, runtime = read_model(k, ["tau"], D(density)), kf.Runtime()
    factors = (Factor("tau", 1, n),)
    plan = sparse.plan(
        Question(function is kf.cumulants, model.rates, factors, model.variables, True)
    )
    assert plan.cost.batches > 2
    polys = carry_out(plan, runtime)
    assert function(k, n, lam=D(density))[1:] == [model.result(p, "moment") for p in polys]


@pytest.mark.parametrize(
    "job",
    [
        {"k": 2, "taus": [f"t{i}" for i in range(15)]},  # keys of two words, and several slabs
        {"k": 24, "taus": ["s", "t"], "lam": ["a"] * 11 + [f"l{j % 2}" for j in range(12)]},
        {"k": 2, "taus": ["s", "t"], "lam": D([f"c{i}" for i in range(30)])},
        {"k": 4, "taus": ["s", "t"], "powers": [4, 1], "lam": "a"},  # degree 15 fills its four bits
    ],
)
def test_exponents_keep_to_their_own_bits(job):
    assert kf.joint_moment(**job, method="generator") == kf.joint_moment(**job, method="partitions")


@pytest.mark.parametrize("function", [kf.moments, kf.cumulants])
@pytest.mark.parametrize("batch", choose_batches(2))
def test_a_term_that_one_batch_takes_for_zero_is_kept(function, batch):
    job = {"k": 3, "n": 3, "lam": [D([prod(batch), "a"]), 1]}
    assert function(**job, method="generator") == function(**job, method="partitions")


def test_a_sparse_density_needs_few_primes():
    jobs = (kf.estimate(3, 6, lam=[D([1, *[x] * 98, 1]), 1], method="generator") for x in (0, 1))
    sparse, dense = (job.primes for job in jobs)
    assert 0 < 5 * sparse < dense


def test_threads_beyond_the_batches_are_not_counted():
    job = kf.estimate(4, 24, lam=[D([1, 2]), 1, 1], runtime=kf.Runtime(threads=16))
    assert 1 < job.threads == job.batches < 16
