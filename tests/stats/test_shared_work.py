"""Shared polynomials give what each line gives alone, and are computed once."""

from fractions import Fraction as F
from itertools import product

import pytest

import khopflint as kf
from khopflint.engines.select import Planner
from khopflint.exact import any_distance, sharing
from khopflint.stats import shared_work
from khopflint.stats.arguments import read_line
from khopflint.stats.route.connection import connection
from khopflint.stats.shared_work import SharedWork

PLANNER = Planner(kf.Runtime())
QUARTERS = [F(i, 4) for i in range(21)]


def calls(monkeypatch, module, name):
    seen, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *x: seen.append(x) or function(*x))
    return seen


@pytest.mark.parametrize(
    "settings",
    [
        [(t, 1, "7/3") for t in QUARTERS],
        [(5, 2, x) for x in QUARTERS],
        [(6, 2, x) for x in QUARTERS],  # at a knot
        [(4, r, "3/2") for r in QUARTERS[1:]],
        [(t, 2, x) for t, x in product([1, 5, "11/2", 9], QUARTERS[::2])],
        [(5, 2, None, nodes, 7) for nodes in range(20)],
        [(t, "3/2", None, 9) for t in QUARTERS],
        [(3, 1, 2)] * 3,
    ],
)
def test_shared_moments_are_those_of_each_line(monkeypatch, settings):
    jobs = calls(monkeypatch, sharing, "carry_out")
    shared = SharedWork([read_line(5, *x) for x in settings], PLANNER)
    for line, (cumulant, n) in product(shared.lines, [(True, 2), (False, 3), (True, 1)]):
        alone = any_distance.exact_values(cumulant, line, n, PLANNER)
        assert shared.moments.values(cumulant, line, n) == alone
    assert 0 < len(jobs) <= 2 * len({line.cell for line in shared.lines})


def test_above_order_two_no_other_cell_is_computed():
    shared = SharedWork([read_line(5, t, 1, 2) for t in QUARTERS], PLANNER)
    shared.moments.values(False, shared.lines[10], 4)
    assert set(shared.moments._known) == {2}


def test_a_density_that_varies_is_left_to_each_line():
    shared = SharedWork([read_line(3, t, 1, kf.Density([0, 6])) for t in ("2.4", "2.5")], PLANNER)
    assert str(shared.moments.values(True, shared.lines[0], 1)[1]) == "10449/1250"


def test_a_shared_job_that_does_not_fit_is_tried_once(monkeypatch):
    def refuse(*_):
        raise kf.ResourceLimitError("no room")

    monkeypatch.setattr(sharing, "carry_out", refuse)
    tries = calls(monkeypatch, sharing, "carry_out")
    shared = SharedWork([read_line(4, "5/2", 1, x) for x in range(1, 9)], PLANNER)
    variances = [shared.moments.values(True, line, 2)[2] for line in shared.lines]
    assert (str(variances[2]), len(tries)) == ("62577/160", 1)


@pytest.mark.parametrize("at_most", [False, True])
@pytest.mark.parametrize("relays", [lambda i: (F(i, 3),), lambda i: (None, 3 * i)])
def test_the_terms_of_a_route_are_shared(monkeypatch, at_most, relays):
    computed = calls(monkeypatch, shared_work, "route_terms")
    shared = SharedWork([read_line(7, "9/2", 1, *relays(i)) for i in range(12)], PLANNER)
    found = [shared.connection(line, at_most) for line in shared.lines]
    assert (found, len(computed)) == ([connection(x, at_most) for x in shared.lines], 1)


def test_a_table_computes_its_polynomial_once(monkeypatch, command):
    shared, alone = (calls(monkeypatch, sharing, x) for x in ("carry_out", "exact_values"))
    assert command("describe -k 6 --distance 4 --density 1:20:1 --size 9")[0] == 0
    assert (len(shared), len(alone)) == (1, 0)
