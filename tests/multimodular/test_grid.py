"""Polynomials from their values at the pairs of a grid."""

from itertools import islice
from math import prod

import pytest
from flint import fmpz_poly
from hypothesis import example, given
from hypothesis import strategies as st

import khopflint as kf
from khopflint.multimodular.grid import Grid
from khopflint.multimodular.primes import primes_below

BITS = 38
KNOWN = fmpz_poly([5, -(3**90), 0, 7] * 4)
edges = st.sampled_from([0, 1, BITS - 1, BITS, BITS + 1, 2 * BITS - 1, 2 * BITS, 3 * BITS])
bounds = st.lists(edges | st.integers(0, 200), min_size=1, max_size=12).filter(any)


def values_of(poly, grid):
    flat = [x for batch in grid.choose_batches() for x in batch]
    return [int(poly(x)) % prime for prime, x in zip(flat[::2], flat[1::2], strict=True)]


@given(st.lists(bounds, min_size=1, max_size=3), st.sampled_from([1, 720]), st.randoms())
def test_the_largest_polynomial_and_a_random_one_come_back(several, scale, random):
    grid = Grid.for_bounds(several, BITS, 8)
    assert len(grid.choose_batches()) == grid.batches
    for bits in several:
        for f in map(fmpz_poly, ([2**b - 1 for b in bits], list(map(random.getrandbits, bits)))):
            assert grid.rebuild(values_of(scale * f + KNOWN, grid), bits, scale, KNOWN) == f


@given(bounds, st.randoms())
def test_any_one_wrong_value_is_noticed(bits, random):
    grid = Grid.for_bounds([bits], BITS, 8)
    values = values_of(fmpz_poly(list(map(random.getrandbits, bits))), grid)
    values[random.randrange(len(values))] ^= 1 << random.randrange(64)
    with pytest.raises(kf.KhopflintError, match="fail their check"):
        grid.rebuild(values, bits, 1, fmpz_poly())


@given(bounds, st.integers(0, 11))
@example([BITS - 1, 3 * BITS], 0)
def test_a_coefficient_just_past_its_bound_is_noticed(bits, place):
    bits = [*bits, max(bits) + 1]  # so that the primes have room for it
    place %= len(bits) - 1
    grid, f = Grid.for_bounds([bits], BITS, 8), fmpz_poly([0] * place + [2 ** bits[place]])
    with pytest.raises(kf.KhopflintError, match="fail their check"):
        grid.rebuild(values_of(f, grid), bits, 1, fmpz_poly())


def test_later_primes_have_fewer_points():
    assert Grid.for_bounds([[0, 0, 9, 37, 38, 20, 80]], BITS, 8).points == (6, 4, 2)


@pytest.mark.parametrize("bits", range(38, 51))
def test_more_primes_than_a_job_needs_lose_less_than_a_bit(bits):
    assert prod(islice(primes_below(bits), 300)).bit_length() == 300 * bits
