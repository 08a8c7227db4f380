"""The pointwise kernel against the plain baseline, the univariate kernel and the leading term."""

import struct
from fractions import Fraction as F
from functools import partial
from itertools import islice

import baselines
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from processes import Inline
from references import series_terms
from rows import kernels_in, only
from tampering import replace_payload

import khopflint as kf
from khopflint.engines.algorithms import Kind
from khopflint.engines.generator.costs import count_states
from khopflint.engines.generator.pointwise import plan
from khopflint.engines.generator.pointwise.blocks import MAX_ORDER, NARROW, WIDE, Blocks
from khopflint.engines.generator.pointwise.sweep import Sweep, prime_bits
from khopflint.exact.arguments import read_single
from khopflint.multimodular.grid import Grid
from khopflint.multimodular.primes import primes_below
from khopflint.runtime.cancellation import Monitor

MB = 10**6


def with_kernel(pointwise, job):
    with only("pointwise" if pointwise else "univariate", "time change"):
        return job()


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize("lanes", [NARROW, WIDE])
@pytest.mark.parametrize(
    ("d", "n"), [(1, 2), (1, 16), (2, 2), (2, 16), (3, 15), (4, 9), (5, 8), (8, 5), (9, 4), (30, 3)]
)
def test_a_sweep_at_the_largest_primes_and_points(d, n, lanes):
    """The second sweep finds the memory as the first has left it, and fills fewer lanes."""
    sweep, primes = Sweep(Blocks(d, n, lanes)), list(islice(primes_below(prime_bits(n)), lanes))
    points = [2**16 - 1 - 4099 * i for i in range(lanes)]
    sweep.evaluate(primes[::-1], points, Monitor())
    rows = list(struct.iter_unpack(f"<{n}Q", sweep.evaluate(primes[1:], points[1:], Monitor())))
    assert len(rows) == lanes - 1
    for lane in (1, lanes - 1):
        at = points[lane], primes[lane]
        expected = [baselines.scaled_moment_at(d + 1, j, *at) for j in range(1, n + 1)]
        assert list(rows[lane - 1]) == expected


def test_a_sweep_refuses_what_its_proof_does_not_cover():
    sweep = Sweep(Blocks(5, 8, NARROW))
    for primes, points in [([2**46 + 15], [1]), ([101], [2**16]), ([101] * 9, [1] * 9)]:
        with pytest.raises(ValueError, match="does not take"):
            sweep.evaluate(primes, points, Monitor())
    with pytest.raises(ValueError, match="does not take"):
        Blocks(5, MAX_ORDER + 1, NARROW)


def test_a_sweep_that_is_cancelled_gives_nothing():
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(InterruptedError):
        Sweep(Blocks(9, 6, NARROW)).evaluate([101], [1], monitor)
    assert monitor.done == 0


@pytest.mark.parametrize(("k", "n"), [(3, 16), (4, 12), (6, 8), (9, 5), (10, 6), (25, 3)])
def test_every_order_against_the_plain_baseline(k, n):
    for ours, theirs in ((kf.moments, baselines.moments), (kf.cumulants, baselines.cumulants)):
        results = with_kernel(True, partial(ours, k, n))
        assert [p.terms() for p in results] == list(map(series_terms, theirs(k, n)))


sizes = st.tuples(st.integers(3, 60), st.integers(2, MAX_ORDER))
# Among them are the first primes of the grids, which must then be skipped, and their neighbours.
edges = [next(primes_below(bits)) + offset for bits in (48, 49, 50) for offset in (-1, 0)]
weights = st.sampled_from([1, 2, 17, 23, 10**20, *edges])


@given(sizes.filter(lambda size: count_states(size[0] - 1, size[1]) < 50_000), st.booleans())
@example((9, 12), True)  # here and below, blocks are longer than a table, so runs have outer terms
@example((14, 8), False)
@example((24, 5), True)
@example((50, 4), True)
def test_against_the_univariate_kernel(size, cumulant):
    job = partial(kf.cumulants if cumulant else kf.moments, *size, method="generator")
    assert with_kernel(True, job) == with_kernel(False, job)


@given(
    sizes.filter(lambda size: count_states(size[0] - 1, size[1]) < 5000),
    st.lists(weights, min_size=2, max_size=5),
    st.booleans(),
)
@example((3, 16), [3, 5], True)
@example((9, 12), [17, 23, 1], True)  # here and below, runs have outer terms and outer ties
@example((14, 8), [2, 1, 1], False)
@example((24, 5), [1, 2, 3, 4, 5], True)
@example((50, 4), [7, 1], True)
def test_unequal_rates_against_the_univariate_kernel(size, some, cumulant):
    k, n = size
    rates = [F(x, 1000) for x in (some * k)[: k - 1]]
    job = partial(kf.cumulants if cumulant else kf.moments, k, n, lam=rates, method="generator")
    assert with_kernel(True, job) == with_kernel(False, job)


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize("lanes", [NARROW, WIDE])
@pytest.mark.parametrize(("d", "n"), [(2, 2), (2, 4), (2, 16), (3, 8), (3, 15), (5, 5), (12, 3)])
def test_a_weighted_sweep_at_the_largest_primes_and_points(d, n, lanes):
    """The second sweep has the primes of the first in other lanes, and one that is new."""
    rates = [3 ** (31 + j) for j in range(d)]
    sweep = Sweep(Blocks(d, n, lanes, True), rates)
    primes = list(islice(primes_below(prime_bits(n, True)), lanes + 1))
    points = [2**16 - 1 - 4099 * i for i in range(lanes)]
    sweep.evaluate(primes[:0:-1], points, Monitor())
    rows = list(struct.iter_unpack(f"<{n}Q", sweep.evaluate(primes[:lanes], points, Monitor())))
    for lane in (0, 1, lanes - 1):
        at = points[lane], primes[lane], rates
        expected = [baselines.scaled_moment_at(d + 1, j, *at) for j in range(1, n + 1)]
        assert list(rows[lane]) == expected


@pytest.mark.usefixtures("routines")
@pytest.mark.parametrize("lam", ["lam", range(1, 13)])
def test_narrow_slots_give_the_same(monkeypatch, lam):
    expected = kf.cumulants(13, 7, lam=lam)
    monkeypatch.setattr(plan, "_WIDE_SLOTS", 0)
    assert with_kernel(True, partial(kf.cumulants, 13, 7, lam=lam)) == expected


@pytest.mark.parametrize(
    "job",
    [
        partial(kf.cumulant, 14, 6, tau="2/3", lam="5/7"),
        partial(kf.moment, 14, 6, tau=2, lam=["a"] * 13),
        partial(kf.cumulants, 14, 6, lam=[10**30] * 13),
        partial(kf.central_moment, 14, 6, lam=3),
        partial(kf.factorial_moment, 14, 6, tau=1),
        partial(kf.joint_moment, 14, ["t", "t"], powers=[2, 4]),
        partial(kf.cumulant, 14, 6, lam=kf.Density([0, "a"])),
        partial(kf.moments, 14, 6, tau="1/2", lam=kf.Density([1, 2])),
        partial(kf.piecewise_cumulant, 14, 6, lam=2, between=(13, 14)),
        lambda runtime: kf.HopCount(14, 13.5, 1, 9, runtime=runtime).cumulants(6),
        partial(kf.cumulant, 18, 6, lam=[0.017, 0.023] * 8 + [0.02]),
        partial(kf.factorial_moment, 18, 6, tau="1/3", lam=range(1, 18)),
        lambda runtime: kf.HopCount(18, 17.5, 1, [*range(1, 18)], runtime=runtime).cumulants(6),
    ],
)
def test_every_way_to_ask_gets_it(job, tmp_path):
    assert job(runtime=kf.Runtime(checkpoint=tmp_path)) == with_kernel(
        False, partial(job, runtime=None)
    )
    assert kernels_in(tmp_path) == {"pointwise"}


@pytest.mark.parametrize("lam", ["lam", range(1, 7)])
def test_high_orders_keep_the_univariate_kernel(lam, tmp_path):
    kf.cumulant(7, 14, lam=lam, runtime=kf.Runtime(checkpoint=tmp_path))
    assert kernels_in(tmp_path) == {"single"}


def test_the_top_coefficient_is_the_leading_term():
    with only("mean field", kind=Kind.LEADING):
        rest = kf.cumulant(20, 7) - kf.asymptotic_cumulant(20, 7)
    assert rest.degree("tau") == 18 * 7


@pytest.mark.parametrize(("k", "most"), [(30, 500 * MB), (40, 3000 * MB), (50, 12_000 * MB)])
def test_order_8_has_many_tasks_of_little_memory(k, most):
    job = kf.estimate(k, 8, runtime=kf.Runtime(threads=1, max_memory=most))
    assert (job.fits, job.basis, job.batches >= 100) == (True, "arrays", True)


@pytest.mark.parametrize("lower", ["cumulant", "moments"])
@pytest.mark.parametrize("values", [{}, {"tau": 0.73182736451928, "lam": 0.37}, {"tau": "1e3000"}])
@pytest.mark.parametrize("size", [(14, 6), (80, 3), (11, 12), (300, 3)])
def test_it_asks_for_hardly_more_memory_than_the_univariate_kernel(size, values, lower):
    job = partial(kf.estimate, *size, **values, quantity=lower, runtime=kf.Runtime(1))
    assert job().bytes < 1.5 * with_kernel(False, job).bytes


def test_the_pairs_of_each_batch_stay_as_checkpoints_have_them():
    wide, narrow = (plan.plan(read_single(k, 1, 1).question(True, 8)).drivers[0] for k in (12, 20))
    assert wide.grid == ((70, 66, 61, 54, 45, 33), 46, 16, 1)
    assert narrow.grid == ((126, 122, 118, 113, 107, 100, 93, 84, 73, 59, 39), 46, 8, 1)
    assert narrow.job.identity() == {"kernel": "pointwise", "k": 20, "n": 8}
    assert narrow.grid.choose_batches()[1][:4] == (2**46 - 21, 9, 2**46 - 21, 10)
    weighted = plan.plan(read_single(5, 1, ["0.02", "0.04", "0.06", 1]).question(True, 5)).drivers[
        0
    ]
    assert weighted.grid == ((13, 9), 49, 16, 300)
    assert weighted.job.identity()["weights"] == ["0x1", "0x2", "0x3", "0x32"]


@given(st.integers(2, 200), st.integers(2, MAX_ORDER), st.lists(weights, min_size=1, max_size=3))
def test_the_top_order_alone_decides_the_grid(d, n, some):
    bounds = [plan._set_bits((some * d)[: min(d, 400 // n)], j) for j in range(1, n + 1)]
    assert len({Grid.for_bounds(x, prime_bits(n), WIDE) for x in (bounds, bounds[-1:])}) == 1


def test_short_memory_means_fewer_sweeps_at_a_time():
    one = kf.estimate(16, 7, runtime=kf.Runtime(threads=1))
    tight = kf.Runtime(threads=4, max_memory=one.bytes)
    assert kf.estimate(16, 7, runtime=tight).threads == 1
    assert kf.cumulants(16, 7, runtime=tight) == kf.cumulants(16, 7)


def test_one_checkpoint_serves_every_rate_and_quantity(tmp_path):
    kf.cumulant(14, 6, runtime=kf.Runtime(checkpoint=tmp_path))
    files = sorted(tmp_path.iterdir())
    assert len(files) == kf.estimate(14, 6).batches
    for path in files[:3]:
        path.unlink()
    executor, job = Inline(), partial(kf.moments, 14, 6, tau=F(1, 2), lam=7)
    assert job(runtime=kf.Runtime(executor=executor, checkpoint=tmp_path)) == job()
    assert len(executor.tasks) == 3


def test_one_checkpoint_serves_all_rates_of_the_same_ratios(tmp_path):
    runtime = kf.Runtime(checkpoint=tmp_path)
    kf.cumulant(18, 6, lam=range(1, 18), runtime=runtime)
    files = set(tmp_path.iterdir())
    job = partial(kf.moments, 18, 6, lam=[F(j, 7) for j in range(1, 18)])
    assert (job(runtime=runtime), set(tmp_path.iterdir())) == (job(), files)
    job = partial(kf.moments, 18, 6, lam=range(2, 19))
    assert job(runtime=runtime) == job()
    assert set(tmp_path.iterdir()) > files


@pytest.mark.parametrize("lam", ["lam", range(1, 14)])
def test_a_wrong_value_in_any_batch_is_an_error(tmp_path, lam):
    job = partial(kf.cumulant, 14, 6, lam=lam, runtime=kf.Runtime(checkpoint=tmp_path))
    right = job()
    assert kernels_in(tmp_path) == {"pointwise"}
    for path in tmp_path.iterdir():
        saved = path.read_bytes()
        payload = saved.split(b"\n", 2)[2]
        flipped = payload[:-8] + bytes([payload[-8] ^ 1]) + payload[-7:]
        for wrong in (flipped, payload[:-48]):
            replace_payload(path, wrong)
            with pytest.raises(kf.KhopflintError, match="fail their check"):
                job()
        path.write_bytes(saved)
    assert job() == right
