import csv
import json
import re
import sys
from decimal import Decimal
from math import comb
from pathlib import Path

import pytest

import khopflint as kf
from khopflint.cli.statistic_text import in_a_table
from khopflint.stats.simulation.intervals import Statistic, exact


def test_describe(command):
    job = "describe -k 4 --distance 350 --radius 100 --density 0.06 --at-least 20"
    report, h = json.loads(command(f"{job} --format json")[1]), kf.HopCount(4, 3.5, 1, 6)
    assert (report["version"], report["mean"], report["variance"]) == (1, "9/2", "1143/20")
    assert (report["at_least"]["exact"], report["quantiles"]["0.95"]) == (h.sf(19), h.ppf(0.95))
    assert "57.15  (exactly 1143/20)" in command(job)[1]


def test_describe_out_of_reach_labels_its_answers(command):
    status, output, message = command(
        "describe -k 3 --distance 2 --density 400 --at-least 9e4 --size 2000"
    )
    assert (status, message) == (0, "")
    assert all(words in output for words in ("(simulated; ", "(Edgeworth)", "Note: the true law"))


def test_describe_gives_no_tail_that_is_below_the_laws_accuracy(command):
    job = "describe -k 4 --distance 3.5 --density 6 --format json --at-least"
    far = json.loads(command(f"{job} 1100")[1])["at_least"]
    assert (far["exact"], far["bounds"][1] > 0) == (None, True)
    near = json.loads(command(f"{job} 1")[1])
    assert near["at_least"]["exact"] == near["connection_probability"]


def test_what_is_simulated_is_marked_and_never_under_an_exact_key(command):
    job = "describe -k 14 --distance 7.5 --density 6 --at-least 1e9 --size 5000 --seed 1"
    text, report = command(job)[1], json.loads(command(f"{job} --format json")[1])
    assert text == command(job)[1]
    assert (report["kurtosis"], report["quantiles"], report["at_least"]["exact"]) == (None,) * 3
    assert (report["at_least"]["method"], report["simulated"]["size"]) == ("simulation", 5000)
    assert not {"mean", "connection_probability"} & set(report["simulated"])
    median = report["simulated"]["quantiles"]["0.5"]
    assert median["low"] < median["estimate"] < median["high"]
    assert re.search(r"^P\(at least 1000000000\) +0\.\d\d?  \(simulated; 0\S+ to 0", text, re.M)
    assert re.search(r"^skewness +at least \S+  \(simulated; it may be far more", text, re.M)
    assert not re.search(r"rvs|cdf_bounds|[eE]dgeworth", text)


def test_exact_simulates_nothing_and_waits_for_the_law(command):
    output = command("describe -k 3 --distance 1.5 --density 3 --at-least 9 --exact")[1]
    assert ("simulated" in output, "(proven)" in output) == (False, True)
    assert "leave out --exact" in output
    job = "describe -k 4 --distance 3 --density 4.01 --size 999 --seed 1 --format json"
    quick, waited = (json.loads(command(job + x)[1]) for x in ("", " --exact"))
    median = quick["simulated"]["quantiles"]["0.5"]
    assert median["low"] <= waited["quantiles"]["0.5"] <= median["high"]


@pytest.mark.parametrize("name", ["describe --size 99999", "simulate", "plot histogram -o a.png"])
def test_max_memory_holds_for_samples(command, name):
    job = f"{name} -k 3 --distance 1.5 --density 2 --max-memory"
    status, _, message = command(f"{job} 500kB")
    assert (status, "500 kB is available" in message, "--max-memory" in message) == (1, True, True)
    assert command(f"{job} 50MB")[0] == 0


def test_an_underflow_is_not_printed_as_zero(command):
    setting = "describe -k 3 --distance 2 --exact --density"
    job = f"{setting} 1000"
    assert re.search(r"^P\(no route\) +5.08103e-432$", command(job)[1], re.M)  # 1001 e^-1000
    report = json.loads(command(f"{job} --format json")[1], parse_float=Decimal)
    assert abs(report["outage_probability"] / (1001 * Decimal(-1000).exp()) - 1) < 1e-14
    assert re.search(r"^P\(no route\) +<1e-300$", command(f"{setting} 1e30")[1], re.M)


@pytest.mark.parametrize("name", ["describe", "simulate"])
def test_a_table_has_a_row_for_each_distance(command, name):
    job = f"{name} -k 3 --density 3 --at-least 4 --size 2000 --seed 1 --distance"
    rows = list(
        csv.DictReader(command(f"{job} 2:3:0.4 --distance 1.5 --format csv")[1].splitlines())
    )
    assert [row["distance"] for row in rows] == ["2", "2.4", "2.8", "3", "1.5"]
    column = "mean" if name == "describe" else "mean_exact"
    assert [row[column] for row in rows] == ["4.5", "1.62", "0.18", "0", "6.75"]
    assert (
        float(rows[4]["at_least_low"])
        < float(rows[4]["at_least"])
        < float(rows[4]["at_least_high"])
    )
    table = json.loads(command(f"{job} 1.5 --distance 2 --format json")[1])
    assert table["rows"][0] == json.loads(command(f"{job} 1.5 --format json")[1])
    _, header, row, note = command(f"{job} 1.5:1.5:1")[1].splitlines()
    assert (header.split()[0], row.split()[0], "~ is simulated" in note) == (
        "distance",
        "1.5",
        True,
    )
    assert re.fullmatch(r"~0\.\d\d?±0\.0\d", row.split()[-1])


@pytest.mark.parametrize(
    ("setting", "line"),
    [
        (
            "-k 12 --distance 5.5 --density steps:0,0.01,2,0.02,6 --size 99",
            r"P\(any route\) +at most \de-21",
        ),
        ("-k 50 --distance 40.1 --density 100 --size 20", r"variance +\S+e\+16\d  \(simulated"),
        (
            "-k 2 --distance 1 --density 1e40 --at-least 1e40",
            r"P\(at least 1e\+40\) +0.5$",
        ),
    ],
)
def test_extreme_settings_get_figures_too(command, setting, line):
    assert re.search(f"^{line}", command(f"describe {setting} --seed 1")[1], re.M)


def test_a_table_shows_progress_on_a_terminal(command, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("khopflint.runtime.progress._DELAY", 0)
    assert "the table" in command("describe -k 2 --distance 1:2:0.5 --density 3")[2]


def test_simulate_gives_a_limit_for_what_it_never_saw(command):
    job = "simulate -k 3 --distance 2.4 --density 3 --size 1000 --seed 1 --at-least"
    row = json.loads(command(f"{job} 5 --format json")[1])["estimates"]["at_least"]
    assert row["low"] < row["exact"] == kf.HopCount(3, 2.4, 1, 3).sf(4) < row["high"]
    assert re.search(r"P\(at least 90\) +at most 0.006 ", command(f"{job} 90")[1])


@pytest.mark.parametrize(
    "line",
    [
        "moment -k 3 -n 40 --density 1e9",
        "graph -k 3 --distance 2.5e400 --radius 1e400 --density 1e-400",
    ],
)
def test_a_plot_past_the_range_of_a_float_is_refused(command, line):
    status, _, message = command(f"plot {line} -o a.png")
    assert (status, "range of a float" in message, Path("a.png").exists()) == (1, True, False)


@pytest.mark.parametrize("name", ["describe --size 50", "simulate --size 50"])
@pytest.mark.parametrize(
    ("setting", "mean"),
    [
        ("-k 4 --distance 2.5 --density 3", "207/16"),
        ("-k 4 --distance 9 --density 3", "0"),
        ("-k 3 --distance 2 --density 2 --density 3", "3"),
        ("-k 3 --distance 2.4 --density poly:0,6", "10449/1250"),
        ("-k 4 --distance 2.5 --density steps:0,2,0.75,5,1.6,1,3", "47891/4800"),
        ("-k 4 --distance 2.5 --nodes 12 --length 4", "1265/128"),
    ],
)
def test_every_kind_of_setting(command, name, setting, mean):
    status, output, _ = command(f"{name} {setting}")
    assert status == 0
    assert any(line.startswith("mean") and mean in line for line in output.splitlines())
    json.loads(command(f"{name} {setting} --format json")[1], parse_constant=pytest.fail)


def test_simulate_is_repeatable_and_near_the_exact_values(command):
    job = "simulate -k 3 --distance 2.4 --density 9 --seed 1 --format json"
    output = command(job)[1]
    assert command(f"{job} --threads 1")[1] == output
    for row in json.loads(output)["estimates"].values():
        assert abs(row["estimate"] - float(kf.Polynomial(row["exact"]))) < 4 * row["standard_error"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("describe -k 3 --distance 2", "--density: it is missing"),
        ("describe -k 3 --distance 2 --density poly:1,-1", "--density: it is negative"),
        ("simulate -k 3 --distance 2 --density 1 --seed x", "--seed: "),
        ("describe -k 3 --distance 2 --density 1 --nodes 4", "--nodes: "),
        ("describe -k 3 --distance 2 --nodes 4 --length 1", "--length: "),
        ("describe -k 3 --distance 2 --density steps:0,1,1", "--density: its steps"),
        ("describe -k 3 --distance 2 --density 1 --size 0", "--size: "),
        ("describe -k 3 --distance 1:3 --density 1", "first:last:step"),
        ("describe -k 3 --distance 1:3:0 --density 1", "positive step"),
        ("describe -k 3 --distance 3:1:1 --density 1", "does not rise"),
        ("describe -k 3 --distance 1:3:1e-9 --density 1", "longer step"),
        ("plot graph -k 3 --distance 1:2:1 --density 1 -o a.png", "--distance: "),
        ("plot skewness -k 3 --nodes 5 -o a.png", "--nodes: "),
        ("plot graph -k 3 --density 1 -o a.png", "--distance: "),
        ("plot skewness -k 3 -o a.bmp", "--output: "),
        ("plot distance -k 3 --density 0 -o a.png", "--density: "),
        ("plot distance -k 3 --radius 0 -o a.png", "--radius: "),
    ],
)
def test_errors(command, line, words):
    status, output, message = command(line)
    assert (status, output, words in message) == (2, "", True), message


def test_plot_writes_the_format_of_its_ending(command):
    assert command("plot kurtosis -k 3 --size 0 -o a.PDF")[0] == 0
    assert Path("a.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("matplotlib.figure", "plot skewness -k 3 -o a.png"),
        ("distributed", "cumulant -k 3 -n 3 --scheduler unused"),
    ],
)
def test_a_missing_extra(command, monkeypatch, module, line):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, message = command(line)
    assert (status, f"pip install {module.partition('.')[0]}" in message) == (1, True)


def test_a_certain_count_past_64_bits_is_printed_in_full(command):
    job, count = "describe -k 20 --distance 250 --radius 250 --nodes 100", comb(100, 19)
    assert f"{count}, {count}, {count}" in command(job)[1]
    assert json.loads(command(f"{job} --format json")[1])["quantiles"]["0.5"] == count
    table = command(f"{job} --distance 5000 --at-least {count} --format csv")[1]
    rows = [(x["quantile_0.5"], x["at_least"]) for x in csv.DictReader(table.splitlines())]
    assert rows == [(str(count), "1"), ("0", "0")]
    sample = json.loads(
        command(f"{job.replace('describe', 'simulate')} --size 99 --format json")[1]
    )
    assert sample["estimates"]["mean"]["standard_error"] == 0


def test_the_variance_is_exact_where_a_sample_would_miss_it(command):
    job = "-k 20 --distance 600 --radius 250 --density 0.02 --seed 1 --size 20000"
    text = command(f"describe {job}")[1]
    assert re.search(r"^variance +1.89664e\+13$", text, re.M)
    # The deviation is 1659 times the mean, and a count that is not negative is about as skewed.
    assert re.search(r"^skewness +at least 1600  \(proven", text, re.M)
    report = json.loads(command(f"describe {job} --format json")[1])
    assert float(kf.Polynomial(report["variance"])) == pytest.approx(1.89663798774521e13, rel=1e-14)
    assert [report["simulated"]["kurtosis"][key] for key in ("estimate", "high")] == [None, None]
    [row] = csv.DictReader(command(f"describe {job} --format csv")[1].splitlines())
    assert (row["skewness"], row["skewness_low"], row["skewness_high"]) == ("", "1600", "")
    assert re.search(r"^variance +at least \S+ +\(99%\) +1.89", command(f"simulate {job}")[1], re.M)


def test_a_skewness_that_a_few_low_counts_dominate_has_no_lower_limit(command):
    text = command("describe -k 20 --distance 2 --nodes 100 --seed 1 --size 5000")[1]
    assert re.search(r"^skewness +not known$", text, re.M)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_tail_is_above_the_probability_of_a_route(command, seed):
    job = f"describe -k 12 --distance 6 --density 10 --at-least 10 --size 3000 --seed {seed}"
    [row] = csv.DictReader(command(f"{job} --format csv")[1].splitlines())
    printed = [float(row[f"at_least{end}"]) for end in ("_low", "", "_high")]
    assert printed == sorted(printed)
    assert printed[-1] <= float(row["connection_probability"])
    report = json.loads(command(f"{job} --format json")[1])
    assert report["at_least"]["value"] <= report["connection_probability"]


@pytest.mark.parametrize(
    ("numbers", "route", "cell"),
    [
        ((1, 0, 3), None, "~[0,3]"),
        ((0.99, 0.961, 0.999), None, "~[0.96,1]"),
        ((0.9993, 0.9987, 0.99939), 0.999391, "~[0.9987,0.999391]"),
        ((-0.1, -0.39, 0.19), None, "~-0.1±0.3"),
        ((1.17e15, 1.075e15, 1.272e15), None, "~1.17e+15±2e+14"),
    ],
)
def test_a_margin_never_reaches_what_cannot_be(numbers, route, cell):
    assert in_a_table(Statistic(*numbers, "simulation"), route and exact(route)) == cell


@pytest.mark.parametrize("size", [30, 100])
def test_a_small_sample_of_a_tame_count_keeps_its_estimates(command, size):
    text = command(f"simulate -k 2 --distance 1 --density 30 --seed 1 --size {size}")[1]
    assert re.search(r"^mean +\d.*\nvariance +\d", text, re.M)
    assert "dominate" not in text
