"""The proven bounds and divisors against the true integers, which the plain baseline gives."""

from itertools import product
from math import factorial, prod

import baselines
import pytest
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st

from khopflint.engines.generator import bounds

SIZES = [(2, 60), (3, 44), (4, 20), (5, 12), (6, 8), (9, 5), (25, 3)]


def integers(series):
    return [int((c * factorial(m)).p) for m, c in enumerate(series.coeffs())]


@pytest.mark.parametrize(("k", "top"), SIZES)
def test_the_bounds_on_coefficients_hold(k, top):
    d = k - 1
    for n, scaled in list(enumerate(map(integers, baselines.moments(k, top))))[1:]:
        assert sum(scaled).bit_length() <= bounds.coefficient_bits(d, n)
        assert all(x <= most for x, most in zip(scaled, bounds.node_bounds(d, n), strict=True))
        for m in range(d, len(scaled)):
            assert max(scaled[: m + 1]).bit_length() <= bounds.degree_bits(d, n, m)


@pytest.mark.parametrize("cumulant", [False, True])
@pytest.mark.parametrize(("k", "top"), SIZES[1:])
def test_factorials_divide_the_integers_and_the_quotients_keep_their_bound(k, top, cumulant):
    d, slope = k - 1, k - 1 - cumulant
    rows = map(integers, (baselines.cumulants if cumulant else baselines.moments)(k, top))
    for n, row in list(enumerate(rows))[1:]:
        pairs = [divmod(x, factorial(-((cumulant - m) // slope))) for m, x in enumerate(row) if x]
        assert not any(remainder for _, remainder in pairs)
        best = bounds.best_thirteenths(d, n, slope)
        for thirteenths in (bounds.FIRST_THIRTEENTHS, best, 2 * best):
            assert max(pairs)[0].bit_length() <= bounds.quotient_bits(d, n, slope, thirteenths)


@pytest.mark.parametrize(("k", "top"), SIZES[2:])
def test_diagrams_of_distinct_paths_keep_their_bound(k, top):
    rows = [integers(p) for p in baselines.moments(k, top)]
    for j in range(1, top + 1):
        signed = [(int(fmpz.stirling_s1(j, i)), rows[i]) for i in range(1, j + 1)]
        falling = [
            sum(s * row[m] for s, row in signed if m < len(row)) for m in range(len(rows[j]))
        ]
        assert all(x >= 0 and x % factorial(j) == 0 for x in falling)
        saved = factorial(j).bit_length() - 1
        assert max(falling) // factorial(j) < 2 ** (bounds.coefficient_bits(k - 1, j) - saved)


weights = st.integers(1, 70) | st.sampled_from([2**32 - 1, 2**32, 2**32 + 1, 2**90 - 1, 3**90])


@given(st.lists(weights, min_size=2, max_size=4), st.integers(1, 5))
def test_the_bounds_on_the_weights_of_the_nodes_hold_and_are_close(weights, n):
    d, largest = len(weights), {}
    for nodes in product(range(1, n + 1), repeat=d):
        largest[sum(nodes)] = max(largest.get(sum(nodes), 0), prod(map(pow, weights, nodes)))
    for cumulant, m in ((False, d * n), (True, (d - 1) * n + 1)):
        assert largest[m] <= 2 ** bounds.weight_bits(weights, n, cumulant) < 4 * largest[m]
    for i, bits in enumerate(bounds.further_node_bits(weights, n)):
        assert largest[d + i] <= prod(weights) * 2**bits < 4 * largest[d + i]
