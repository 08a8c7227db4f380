"""Ranges, and the tables and curves that they give."""

import csv
import json
from itertools import product
from math import exp, isnan
from pathlib import Path

import pytest

import khopflint as kf

STEPS = "steps:0,0.025,400,0.005,600,0.0225,1000"

# The columns of version 0.2.0, which stay first and in this order.
FIGURES = ["mean", "variance", "std", "skewness", "kurtosis", "connection_probability"]
FIGURES += ["outage_probability", "quantile_0.05", "quantile_0.5", "quantile_0.95"]
ERRORS = [f"{name}_{part}" for name in FIGURES for part in ("method", "low", "high")]


def table(command, line):
    return list(csv.DictReader(command(f"{line} --format csv")[1].splitlines()))


@pytest.mark.parametrize("name", ["describe", "simulate"])
@pytest.mark.parametrize(("relays", "values"), [("density", "1:2:1"), ("nodes", "6:9:3")])
def test_every_combination_is_what_it_gives_alone(command, name, relays, values):
    job = f"{name} --size 300 --seed 1 --at-least 3 --at-most --format json"
    ranges = f"-k 3:4:1 --distance 2.5:3:0.5 --radius 1:2:1 --{relays} {values}"
    rows = json.loads(command(f"{job} {ranges}")[1])["rows"]
    settings = product((3, 4), (2.5, 3), (1, 2), values.split(":")[:2])
    for row, (k, t, r, x) in zip(rows, settings, strict=True):
        alone = command(f"{job} -k {k} --distance {t} --radius {r} --{relays} {x}")[1]
        assert row == json.loads(alone)


def test_new_columns_come_after_the_released_ones(command):
    rows = table(command, "describe -k 2:5:2 --distance 1.5 --density 0.5:1:0.5 --size 9")
    new = ["k", "radius", "density", "nodes", "length", "at_most"]
    assert list(rows[0]) == ["distance", *FIGURES, *ERRORS, *new]
    assert [(x["k"], x["density"]) for x in rows] == list(product("245", ["0.5", "1"]))


@pytest.mark.parametrize(
    ("setting", "title", "columns"),
    [
        ("-k 2:3:1 --distance 1 --density 2", "k-hop routes at distance 1, radius 1, density 2", 1),
        ("-k 2 --distance 1 --radius 1:2:1 --density 1:2:1", "2-hop routes at distance 1", 2),
        (
            "-k 2 --distance 1:2:1 --nodes 4:5:1",
            "2-hop routes, radius 1, nodes between the ends",
            2,
        ),
        ("-k 2 --distance 1:2:1 --nodes 4 --length 2", "4 nodes on a length of 2", 1),
    ],
)
def test_text_has_what_is_fixed_in_its_title_and_the_rest_as_columns(
    command, setting, title, columns
):
    first, header, *_ = command(f"describe {setting}")[1].splitlines()
    words = setting.split()
    ranges = [flag.strip("-") for flag, x in zip(words[::2], words[1::2], strict=True) if ":" in x]
    assert (first.endswith(title), header.split()[: columns + 1]) == (True, [*ranges, "mean"])


def test_a_row_in_python_is_the_row_of_the_command(command):
    job = "describe -k 6 --distance 1000 --radius 250 --density 0.02 --at-least 100 --at-most"
    [printed] = table(command, f"{job} --size 4000 --seed 1")
    h = kf.HopCount(6, 1000, 250, 0.02)
    row = h.describe(at_least=100, at_most=True, size=4000, random_state=1)
    assert list(row) == list(printed)
    for name, value in row.items():
        if isinstance(value, (str, bool)):
            assert printed[name] == str(value)
        elif isnan(value):
            assert printed[name] == ""
        else:
            assert float(printed[name]) == pytest.approx(value, rel=0.1)


@pytest.mark.parametrize("name", ["describe", "simulate"])
def test_a_row_that_fails_does_not_lose_the_others(command, name):
    job = f"{name} -k 3 --distance 4 --distance 2 --nodes 5:6:1 --length 3 --size 50"
    status, output, message = command(job)
    assert (status, output.splitlines()[2].split()[:4]) == (1, ["4", "5", "-", "-"])
    assert "2 of 4 rows failed" in message
    assert "at distance 4, nodes 6: --length: 3 is shorter" in message
    rows = table(command, job)
    assert [(bool(x["mean"]), x["error"][:8]) for x in rows[1:3]] == [
        (False, "--length"),
        (True, ""),
    ]
    bad, _, good, _ = json.loads(command(f"{job} --format json")[1])["rows"]
    assert (bad["distance"], bad["tau"], bad["nodes"]) == ("4", "-1", 5)
    assert set(bad) - set(good) == set(bad) ^ set(good) == {"error"}


def test_a_row_that_is_refused_does_not_lose_the_others(command):
    job = "simulate -k 3 --distance 2 --density 1:1e15:1e15 --size 50 -o t.csv --format csv"
    status, _, message = command(job)
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert (status, "--max-memory" in message) == (1, True)
    assert [(x["density"], x["mean_exact"]) for x in rows] == [("1", "0.5"), ("1e+15", "")]


def test_at_most_is_the_law_of_the_least_number_of_hops(command):
    job = "describe -k 4:8:2 --distance 1000 --radius 250 --density 0.02 --size 9"
    rows, exactly = table(command, f"{job} --at-most"), table(command, job)
    # The classical probability that no gap exceeds the radius, for 4 radii with 5 nodes each.
    no_gap = 1 - 16 * exp(-5) + 60 * exp(-10) - 100 / 3 * exp(-15)
    assert [x["connection_probability"] for x in rows] == ["0", "0.893876", f"{no_gap:.6f}"]
    assert [x["mean"] for x in rows] == [x["mean"] for x in exactly]


@pytest.mark.parametrize("name", ["describe", "simulate"])
def test_at_most_is_simulated_where_it_has_no_formula(command, name):
    # Few roads have the 29 nodes that exactly 30 hops need, but 6 hops are enough for most.
    job = f"{name} --distance 1000 --radius 250 --density {STEPS} --size 20000 --seed 1 -k"
    [six], [thirty] = table(command, f"{job} 6"), table(command, f"{job} 30 --at-most")
    low, high = (float(thirty[f"connection_probability_{end}"]) for end in ("low", "high"))
    assert low < float(six["connection_probability"]) < high < low + 0.03
    assert "P(any route, ≤ k hops)" in command(f"{job} 6 --at-most")[1]


def test_at_most_has_its_own_number_of_graphs_and_obeys_exact(command):
    job = f"describe -k 300 --distance 1000 --radius 250 --density {STEPS} --at-most --format json"
    report = json.loads(command(job)[1])
    assert (report["at_most"], report["connection_probability"]) == (True, None)
    assert report["simulated"]["size"] < report["simulated"]["at_most_size"] == 100_000
    small = job.replace("300", "6")
    assert json.loads(command(f"{small} --exact")[1])["simulated"] is None
    assert "says why" in command(f"{job.replace('300', '6:6:1')} --exact --format text")[1]


def test_a_repeated_option_means_what_it_did(command):
    status, output, message = command("describe -k 9 -k 3 --distance 2 --density 2 --density 3")
    assert (status, "the last is used" in message) == (0, True)
    assert output.startswith("3-hop routes at distance 2, radius 1, density 2, 3")


@pytest.mark.parametrize(
    "line",
    [
        "connection -k 3:4:1 --distance 2 --density 0:4:2 --at-most",
        "outage -k 3 --distance 1:3:1 --nodes 9",
        "tail -k 3 -k 4 --distance 2 --density 1:3:1 --at-least 2",
        "distance -k 3 --density 2:4:2",
    ],
)
def test_plots_take_ranges(command, line):
    assert command(f"plot {line} --size 50 -o a.svg") == (0, "", "")
    against = "distance" if line.startswith("outage") else "density"
    assert line.startswith("distance") or f"<!-- {against} -->" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("describe -k 3:5:0.5 --distance 2 --density 1", "-k: '3:5:0.5' needs a whole step"),
        ("describe -k 3:2000:1 --distance 2 --density 1", "-k: 2000 is past the limit"),
        ("describe -k 3 --distance 2 --radius 0:2:1 --density 1", "--radius: "),
        ("describe -k 3 --distance 2 --density 1:2", "--density: '1:2' is not a range"),
        ("describe -k 3 --distance 2 --density 1:2:-1", "--density: '1:2:-1' does not rise"),
        ("describe -k 3 --distance 2 --density 1:2:1 --density 3", "must be alone"),
        ("describe -k 3 --distance 2 --density 1:2:1 --nodes 3", "--nodes: "),
        ("describe -k 3 --distance 2 --nodes 1:1e15:1", "--nodes: it may have up to 10,000"),
        ("describe -k 1:100:1 --distance 1:101:1 --density 1", "--distance: a table has up to"),
        ("simulate -k 3:4:1 --distance 2 --density 1 --seed x", "--seed: "),
        ("plot connection -k 3 --density 1:2:1 -o a.png", "--distance: "),
        ("plot connection -k 3 --distance 1:2:1 --density 1:2:1 -o a.png", "--distance: "),
        ("plot connection -k 3 --distance 1 --density 1:2:1 --nodes 3 -o a.png", "--nodes: "),
        ("plot connection -k 3 --radius 1:2:1 --density 1 -o a.png", "--radius: "),
        ("plot connection -k 3 --density 1 --at-least 3 -o a.png", "only for the kind tail"),
        ("plot tail -k 3 --density 1 -o a.png", "--at-least: "),
        ("plot tail -k 3 --density 1 --at-least 3 --at-most -o a.png", "--at-most: "),
        ("plot skewness -k 3 --density 1:2:1 -o a.png", "--density: the kind skewness"),
        ("plot graph -k 3 --distance 2 --density 1 --size x -o a.png", "--size: "),
    ],
)
def test_bad_input_is_refused_before_any_row(command, line, words):
    status, output, message = command(line)
    assert (status, output, words in message) == (2, "", True), message
