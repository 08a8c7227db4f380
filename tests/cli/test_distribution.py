import json
import sys
from pathlib import Path

import pytest

import khopflint as kf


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


@pytest.mark.parametrize("name", ["describe", "simulate --size 50"])
@pytest.mark.parametrize(
    ("setting", "mean"),
    [
        ("-k 4 --distance 2.5 --density 3", "207/16"),
        ("-k 4 --distance 9 --density 3", "0"),
        ("-k 3 --distance 2 --density 2 --density 3", "3"),
        ("-k 3 --distance 2.4 --density poly:0,6", "10449/1250"),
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
