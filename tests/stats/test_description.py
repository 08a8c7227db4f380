from fractions import Fraction
from math import comb, factorial, isnan

import numpy as np
import pandas as pd
import pytest

import khopflint as kf

ROAD = kf.HopCount(6, 1000, 250, 0.02)


def test_rows_make_a_numeric_data_frame():
    roads = [kf.HopCount(4, 350, 100, x) for x in (0, 0.03, 0.06)]
    table = pd.DataFrame(h.describe(at_least=20) for h in roads)
    assert table["density"].tolist() == [0, 0.03, 0.06]
    assert table["mean"].tolist() == [0, 0.5625, 4.5]
    assert table["quantile_0.95"].tolist() == [h.ppf(0.95) for h in roads]
    assert table["at_least"].tolist() == [h.sf(19) for h in roads]
    assert (isnan(table["skewness"][0]), pd.isna(table["skewness_method"][0])) == (True, True)
    others = set(table) - set(table.select_dtypes(["number", "bool"]))
    assert others == {name for name in table if name.endswith("_method")}


def test_the_median_of_the_road_and_the_refusal_that_points_to_it():
    with pytest.raises(kf.InputError, match=r"describe\(\) for the median"):
        ROAD.median()
    row = ROAD.describe(size=20_000, random_state=1)
    assert row["quantile_0.5_low"] <= np.median(ROAD.rvs(400_000, 2)) <= row["quantile_0.5_high"]
    waited = ROAD.describe(exact=True)
    assert (isnan(waited["quantile_0.5"]), waited["std"]) == (True, ROAD.std())


def test_at_most_for_steps_and_the_refusal_that_points_to_it():
    # These steps have no formula, but are the constant density 3 on nearly the whole way.
    steps = kf.HopCount(9, 2.5, 1, kf.Density.steps([0, "2.499999", 3], [3, 4]))
    with pytest.raises(kf.InputError, match=r"describe\(at_most=True\)"):
        steps.outage_probability(at_most=True)
    row, constant = steps.describe(at_most=True, random_state=1), kf.HopCount(9, 2.5, 1, 3)
    truth = constant.outage_probability(at_most=True)
    assert row["outage_probability_low"] < truth < row["outage_probability_high"] < truth + 0.01
    assert constant.describe(at_most=True, size=9)["outage_probability"] == truth
    assert isnan(row["density"])


def test_large_numbers_stay_exact():
    row = kf.HopCount(300, 1, nodes=3000).describe()
    assert row["mean"] == row["quantile_0.5"] == comb(3000, 299)
    assert (type(row["mean"]), type(row["quantile_0.5"])) == (Fraction, int)


@pytest.mark.parametrize(
    "bad", [{"at_least": -1}, {"at_most": 1}, {"size": 0}, {"random_state": "x"}, {"exact": "no"}]
)
def test_bad_input(bad):
    with pytest.raises(kf.InputError, match=f"^{next(iter(bad))}: "):
        ROAD.describe(**bad)


def test_small_numbers_stay_exact_or_get_bounds():
    row = kf.HopCount(200, 199.99, 1, 1).describe(size=9)
    assert (row["mean"], row["mean_method"]) == (Fraction(1, 100**199 * factorial(199)), "exact")
    assert row["variance"] > row["mean"]
    route = [row[f"connection_probability{x}"] for x in ("", "_low", "_high", "_method")]
    assert route == [1e-300, 0, 1e-300, "bounds"]
    assert kf.HopCount(3, 2, 1, 1000).describe(size=9)["outage_probability_method"] == "bounds"
    assert kf.HopCount(2, 1, 1, "1e-320").describe(size=9)["density"] == Fraction(1, 10**320)


def test_a_tail_has_one_rule_and_no_answer_depends_on_earlier_calls():
    """This law is in reach, but is not quick."""
    used, fresh = (kf.HopCount(6, 5, 1, "0.18") for _ in range(2))
    tail, settings = used.tail(9), {"size": 50, "random_state": 1}
    assert repr(used.describe(**settings)) == repr(fresh.describe(**settings))
    for h in (used, fresh):
        row = h.describe(at_least=9, **settings)
        assert [row[f"at_least{x}"] for x in ("", "_low", "_high", "_method")] == list(tail)
    assert tail.method == "law"


def test_a_law_that_is_not_quick_gives_no_quantile_even_if_it_is_at_hand():
    h = kf.HopCount(3, 2, 1, 126)
    h._law = kf.HopCount(3, 2, 1, 1)._true_law()  # in place of its own, which takes seconds
    assert h.describe(at_least=1, size=50)["quantile_0.5_method"] == "simulation"


def test_the_kurtosis_is_exact_at_sixty_hops_in_the_lenses():
    row = kf.HopCount(60, 59.5, 1, 2).describe(size=9)
    assert row["kurtosis_method"] == "exact"
