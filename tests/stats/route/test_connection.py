from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext
from fractions import Fraction as F
from itertools import combinations, pairwise, product
from math import comb, factorial

import flint
import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq
from scipy import stats
from scipy.integrate import quad

import khopflint as kf
from khopflint.stats.hopcount import parts_of
from khopflint.stats.route.connection import connection
from khopflint.stats.route.least_hops import UNDERFLOW, at_density, complement, route_terms


def both_tails(h, outage):
    assert h.outage_probability() == pytest.approx(float(outage), rel=1e-11, abs=0)
    assert h.connection_probability() == pytest.approx(float(1 - outage), rel=1e-11, abs=0)


@pytest.mark.parametrize("scale", ["1e-30", "0.3", "40", "500"])
@mpmath.workdps(400)
def test_connection_at_constant_rates_in_both_tails(scale):
    x = mpmath.mpf(scale)
    both_tails(kf.HopCount(4, 3, 1, scale), mpmath.exp(-x) * (1 + x + x**2 / 2))
    for rates in ([1, 2, 5], [10**9, 1, 1 + F(1, 10**20)]):
        exact = [x * r.numerator / r.denominator for r in map(F, rates)]
        outage = sum(
            mpmath.exp(-a) * mpmath.fprod(b / (b - a) for b in exact if b != a) for a in exact
        )
        both_tails(kf.HopCount(4, 3, 1, [r * F(scale) for r in rates]), outage)


@pytest.mark.parametrize("slope", [F(1, 10**20), 6, 300])
@mpmath.workdps(80)
def test_connection_at_a_varying_density(slope):
    c, end = mpmath.mpf(sympy.Rational(slope).evalf(80)), mpmath.mpf("0.6")

    def mass(j, s):  # of lens j, whose rate is c (j - s), up to s
        return c * (j * s - s**2 / 2)

    def stuck(s):  # the first node of lens 1 is at s, and lens 2 is empty after it
        return c * (1 - s) * mpmath.exp(-mass(1, s) - mass(2, end) + mass(2, s))

    outage = mpmath.exp(-mass(1, end)) + mpmath.quad(stuck, mpmath.linspace(0, end, 8))
    both_tails(kf.HopCount(3, "2.4", 1, kf.Density([0, slope])), outage)


@pytest.mark.parametrize(
    ("radius", "distance", "length"), [(2, 5, 5), (2, 3, 4), (1, 3, 4), (3, 2, 3)]
)
def test_few_nodes_against_every_arrangement(radius, distance, length):
    """With whole lengths, only the cell of each node and the order of their offsets matter."""
    nodes, found = 5, []
    for cells in product(range(length), repeat=nodes):
        x = sorted(c + (i + 1) / 8 for i, c in enumerate(cells) if c < distance)
        found.append(
            {
                m + 1
                for m in range(len(x) + 1)
                if any(
                    all(b - a <= radius for a, b in pairwise((0, *relays, distance)))
                    for relays in combinations(x, m)
                )
            }
        )
    for k in range(1, 9):
        h = kf.HopCount(k, distance, radius, nodes=nodes, length=length)
        exactly = F(sum(k in hops for hops in found), len(found))
        at_most = F(sum(min(hops, default=99) <= k for hops in found), len(found))
        for flag, expected in ((False, exactly), (True, at_most)):
            assert h.connection_probability(flag) == float(expected)
            assert h.outage_probability(flag) == float(1 - expected)


@pytest.mark.parametrize(("k", "t", "density"), [(4, 2.5, 3), (7, 3.2, 2), (12, 7, 4), (6, 1.4, 3)])
def test_against_simulation(k, t, density):
    h, size = kf.HopCount(k, t, 1, density), 200_000
    p = h.connection_probability()
    assert abs((h.rvs(size, 1) > 0).mean() - p) < 4 * (p * (1 - p) / size) ** 0.5


def test_a_density_is_a_mixture_of_fixed_numbers():
    counts = np.arange(60)
    fixed = [kf.HopCount(6, 3.3, nodes=n).connection_probability() for n in counts]
    mixed = stats.poisson(3.3 * 3).pmf(counts) @ fixed
    assert kf.HopCount(6, 330, 100, 0.03).connection_probability() == pytest.approx(
        mixed, rel=1e-13
    )


@pytest.mark.parametrize(("k", "density"), [(2, 3), (5, "1/1000"), (50, 1), (50, 100), (50, 600)])
def test_the_closed_form_on_the_last_interval_is_a_poisson_tail(k, density):
    terms, mean = route_terms(k, k - fmpq(7, 10), False), 0.7 * float(F(density))
    both = [float(at_density(x, fmpq(density))) for x in (terms, complement(terms))]
    expected = stats.poisson(mean).sf(k - 2), stats.poisson(mean).cdf(k - 2)
    assert both == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("density", ["0.01", "3", "100"])
@pytest.mark.parametrize("t", ["1.5", "7", "24.9"])
@mpmath.workdps(200)
def test_with_hops_enough_it_is_the_chance_that_no_gap_exceeds_the_radius(t, density):
    x, rate = mpmath.mpf(t), mpmath.mpf(density)
    connected = 1 + mpmath.fsum(
        (-rate * (x - j)) ** (j - 1) * (-rate * (x - j) - j) * mpmath.exp(-rate * j) / factorial(j)
        for j in range(1, int(mpmath.ceil(x)))
    )
    h = kf.HopCount(50, t, 1, density)
    both = h.connection_probability(at_most=True), h.outage_probability(at_most=True)
    assert both == pytest.approx((float(connected), float(1 - connected)), rel=1e-14, abs=0)


def test_a_rare_route_is_alone_so_its_chance_is_the_mean():
    h = kf.HopCount(50, "20.1", 1, "1e-12")
    route = connection(parts_of(h)[0]).route
    assert route < Decimal("1e-500")
    assert float(F(route) / h.mean()) == pytest.approx(1, abs=1e-9)
    assert h.tail(1) == (1e-300, 0, 1e-300, "law")


def test_an_underflow_is_told_from_zero():
    assert connection(parts_of(kf.HopCount(5, 2.5, 1, "1e40"))[0]) == (1, UNDERFLOW)
    assert connection(parts_of(kf.HopCount(3, 2, 1, [5000, 9000]))[0]).outage == UNDERFLOW


def test_the_callers_precisions_are_neither_used_nor_changed(monkeypatch):
    def ask(_):
        return kf.HopCount(30, 17.3, 1, 50).outage_probability()

    expected = ask(0)
    monkeypatch.setattr(flint.ctx, "prec", 7)
    with localcontext() as context, ThreadPoolExecutor(2) as pool:
        context.prec = 2
        context.traps.update(dict.fromkeys(context.traps, True))
        futures, seen = [pool.submit(ask, i) for i in range(4)], set()
        while not all(future.done() for future in futures):
            seen.add(flint.ctx.prec)
        assert {ask(0), *(future.result() for future in futures)} == {expected}
        assert (seen | {flint.ctx.prec}, context.prec) == ({7}, 2)


def test_steps_within_the_lenses():
    h = kf.HopCount(3, 2.2, 1, kf.Density.steps([0, 0.6, 1.6, 3], [2, 0, 3]))
    # Lens 1 holds nodes only in its second half, and lens 2 only in its first.
    assert h.support() == (0, 0)
    h = kf.HopCount(3, 2.2, 1, kf.Density.steps([0, 0.6, 1.6, 3], [0, 2, 0]))
    assert h.connection_probability() == pytest.approx(np.expm1(-0.8) ** 2, rel=1e-13)


@pytest.mark.parametrize(("k", "t", "mass"), [(2, 1.5, 3 * 0.75), (4, 0.5, 3 * 0.25)])
def test_one_window_at_a_varying_density(k, t, mass):
    h = kf.HopCount(k, t, 1, kf.Density([0, 6]))
    assert h.connection_probability() == pytest.approx(stats.poisson(mass).sf(k - 2), rel=1e-13)


def test_the_law_at_zero_is_known_where_the_rest_is_not():
    h = kf.HopCount(4, 2.5, 1, 3)
    route, outage = h.connection_probability(), h.outage_probability()
    assert (h.sf(0), h.pmf(0), h.cdf([-1, 0.5]).tolist()) == (route, outage, [0, outage])
    assert (h.ppf(0.25), h.isf(0.75)) == (0, 0)
    assert kf.HopCount(4, 3, 1, 400).pmf(0) == pytest.approx(stats.poisson(400).cdf(2), abs=0)
    for ask in (lambda: h.sf([0, 1]), h.median):
        with pytest.raises(kf.InputError, match="use tail"):
            ask()


def test_refusals_name_what_works():
    with pytest.raises(kf.InputError, match=r"^density: .*use tail\(1\)"):
        kf.HopCount(4, 2.5, 1, kf.Density([1, 1])).connection_probability()
    with pytest.raises(kf.ResourceLimitError, match=r"use tail\(1\)"):
        kf.HopCount(1000, 600.5, 1, 9).connection_probability()
    with pytest.raises(kf.InputError, match=r"^at_most: "):
        kf.HopCount(4, 2.5).connection_probability(4)


@pytest.mark.parametrize(
    ("t", "density", "expected"), [(4, 5, 0.894906647056365), (200, 5, 0.000959933593664)]
)
def test_any_number_of_hops(t, density, expected):
    h = kf.HopCount(1000, 250 * t, 250, F(density, 250))
    assert h.connection_probability(at_most=True) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("k", "t"), [(999, 499.3), (801, 400.1234567891234)])
def test_twice_the_distance_is_hops_enough(k, t):
    """Two hops of a shortest route cover more than a radius, so it has fewer than 2t + 1 hops."""
    both = [kf.HopCount(x, t, 1, 9.123456789123457).outage_probability(True) for x in (k, 1000)]
    assert both[0] == both[1] == pytest.approx(-np.expm1(-t * 9.1235 * np.exp(-9.1235)), rel=0.01)


def test_hundreds_of_radii_with_floats_nodes_or_too_few_hops():
    gaps = sum((-1) ** j * comb(2001, j) * (1 - F(j, 300)) ** 2000 for j in range(300))
    assert kf.HopCount(1000, 300, nodes=2000).connection_probability(True) == float(gaps)
    enough, scarce = (
        kf.HopCount(k, 250.1, 1, 8.9 + 1e-14).outage_probability(True) for k in (999, 400)
    )
    assert scarce == pytest.approx(enough, rel=1e-13)  # a hop covers 0.89 radii on average
    assert enough == pytest.approx(-np.expm1(-249.1 * 8.9 * np.exp(-8.9)), rel=0.01)


def test_a_polynomial_density_whose_terms_cancel():
    wave = np.polynomial.Chebyshev([4] + [0] * 31 + [1], domain=[0, 2])
    mass = wave.integ()

    def stuck(s):  # the first node of lens 1 is at s, and lens 2 is empty after it
        return wave(1 - s) * np.exp(mass(1 - s) - mass(2 - s))

    outage = np.exp(mass(0) - mass(1)) + quad(stuck, 0, 1, epsabs=1e-14, limit=500)[0]
    h = kf.HopCount(3, 2, 1, wave)
    assert h.outage_probability() == pytest.approx(outage, rel=1e-10)
    assert abs(h.rvs(3000, 1).mean() - h.mean()) < 4 * h.std() / 3000**0.5
