import warnings
from decimal import Decimal
from fractions import Fraction as F
from math import comb, inf, nan

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from references import paths_by_recursion

import khopflint as kf

tenths = st.integers(-2, 14).map(lambda i: F(i, 10))


@given(st.lists(tenths, max_size=12), st.integers(1, 5), st.integers(1, 12), st.integers(1, 5))
@example([F(i, 10) for i in range(12)], 11, 11, 1)
def test_counting_against_the_definition(points, k, distance, radius):
    distance, radius = F(distance, 10), F(radius, 10)
    expected = paths_by_recursion(points, k, distance, radius)
    floats = [*map(float, points), inf, -inf]
    for given_points in (points, map(str, points), floats, np.array(floats, dtype=np.float32)):
        assert kf.count_paths(given_points, k, float(distance), float(radius)) == expected
    assert (
        kf.count_paths(np.array([int(10 * x) for x in points]), k, 10 * distance, 10 * radius)
        == expected
    )


def test_a_hop_just_too_long_does_not_count():
    with pytest.warns(kf.KhopflintWarning):
        assert kf.count_paths([0.1, np.nextafter(0.2, 1), 0.2], 3, 0.3, 0.1) == 1
    assert kf.count_paths([2**60, 2**61, 2**61 + 1], 3, 3 * 2**60, 2**60) == 1


def test_huge_decimals_count_and_masked_points_do_not():
    assert kf.count_paths([Decimal("1e400"), Decimal("Infinity")], 2, "2e400", "1e400") == 1
    assert kf.count_paths(np.ma.array([0.5, 0.6], mask=[0, 1]), 2, 1, 1) == 1


def test_counts_past_64_bits():
    assert kf.count_paths(np.linspace(0.1, 0.9, 500), 41, 1, 1) == comb(500, 40)
    assert kf.count_paths(np.repeat(np.arange(1, 30), 1000), 30, 30, 1) == 1000**29


@pytest.mark.parametrize("points", [[1, nan], np.array([nan]), [F(1), nan], [[1, 2]], 3, ["x"]])
def test_bad_points(points):
    with pytest.raises(kf.InputError, match=r"^points: "):
        kf.count_paths(points, 2, 1, 1)


# Positions on a coarse grid, so that ties are frequent, at an offset that no float holds.
# The first two are the ends.
snapshots = st.lists(st.integers(0, 12), min_size=2, max_size=12).filter(lambda x: x[0] != x[1])
offsets = st.integers(-(10**8), 10**8).map(lambda i: F(i, 100))


@given(snapshots, offsets, st.integers(1, 5))
def test_the_ends_by_position_in_either_direction(steps, offset, k):
    exact = [offset + F(501, 10) * i for i in steps]
    low, high = sorted(exact[:2])
    expected = paths_by_recursion([x - low for x in exact], k, high - low, F(1503, 10))
    for x in (exact, np.array(exact, float), -np.array(exact, float)):
        assert kf.count_paths(x, k, radius=150.3, source=x[0], sink=x[1]) == expected


@given(snapshots, offsets, st.integers(1, 5))
def test_a_count_that_subtraction_spoils_warns_and_no_other_does(steps, offset, k):
    x = np.array([offset + F(501, 10) * i for i in steps], float)
    low, high = sorted(x[:2])
    expected = kf.count_paths(x, k, radius=150.3, source=low, sink=high)
    for distance in (high - low, round(high - low, 1)):
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            count = kf.count_paths(x - low, k, distance, 150.3)
        assert len(warned) == (count != expected)


@pytest.mark.parametrize(
    ("positions", "k", "distance", "spoilt", "true"),
    [
        (np.array([5.1, 155.1, 305.2]), 3, 300.1, 1, 0),
        (np.array([6.1, 256.1, 506.1]), 2, 500, 0, 1),
        (np.array([100202.8, 100202.9]), 2, 0.1, 1, 0),
        (np.array([1000.1, 1150.1, 1300.2], np.float32), 3, 300.1, 1, 0),
    ],
)
def test_the_warning_names_the_form_that_is_right(positions, k, distance, spoilt, true):
    source, sink = positions[0], positions[-1]
    with pytest.warns(kf.KhopflintWarning, match=r"source=x\[i\], sink=x\[j\]") as warned:
        assert kf.count_paths(positions - source, k, distance, 250) == spoilt
    assert warned[0].filename == __file__
    assert kf.count_paths(positions, k, radius=250, source=source, sink=sink) == true


def test_only_floats_are_doubted():
    with pytest.warns(kf.KhopflintWarning, match="round the positions"):
        assert kf.count_paths([0.1 * 3], 2, radius=0.3, source=0, sink=0.6) == 0
    assert kf.count_paths([str(0.1 * 3)], 2, radius="0.3", source=0, sink="0.6") == 0
    assert kf.count_paths([10**14 + 1], 2, 2 * 10**14, 10**14) == 0
    assert kf.count_paths([-1e308, 1e308], 3, radius="2e308", source="-3e308", sink="3e308") == 1


@pytest.mark.parametrize(
    ("given", "argument"),
    [
        ({"distance": 1}, "radius"),
        ({"radius": 1}, "distance"),
        ({"radius": 1, "source": 0}, "sink"),
        ({"radius": 1, "sink": 1}, "source"),
        ({"radius": 1, "source": nan, "sink": 1}, "source"),
        ({"distance": 250, "radius": 1, "source": 0, "sink": 1}, "distance"),
    ],
)
def test_bad_ends(given, argument):
    with pytest.raises(kf.InputError, match=f"^{argument}: "):
        kf.count_paths([0.5], 2, **given)
