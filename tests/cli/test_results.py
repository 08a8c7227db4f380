import json
import os
import re
import subprocess
from pathlib import Path

import click
import pytest
from processes import COMMAND

import khopflint as kf
from khopflint.cli.main import khopflint
from khopflint.cli.options import rates


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("--version", f"khopflint {kf.__version__}"),
        ("moment -k 3 -n 2 --lam 1", "tau**2/2 + 2*tau**3/3 + tau**4/4"),
        ("cumulant -k 3 -n 2 --tau 1/2 --lam 2", "7/6  ~ 1.16666666666667"),
        ("cumulant -k 2 -n 1 --all --tau 3 --lam 2 --threads 1", "0: 0\n1: 6"),
        ("moment -k 3 -n 1 --tau 1e-400 --lam 1", f"1/2{'0' * 800}  ~ 5e-801"),
        ("moment -k 3 -n 1 --lam a --lam b --format latex", r"\frac{\tau^{2} a b}{2}"),
        ("moment -k 2 -n 1 --all --format mathematica", "{1,\n tau*lam}"),
        ("moment -k 2 -n 1 --lam poly:1,c", "tau + tau**2*c/2"),
        ("joint-moment -k 2 --tau s --tau t --lam 1", "s + s*t  for s <= t"),
        ("joint-cumulant -k 2 --tau 2 --tau 1 --power 1 --power 2 --lam 1", "3"),
    ],
)
def test_output(command, line, output):
    assert command(line) == (0, output + "\n", "")


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--tau -1", 2, "--tau: '-1' is negative"),
        ("--lam 0,5", 2, "--lam: '0,5' has a comma"),
        ("--lam 1e999999999", 2, "--lam: "),
        ("--lam poly:1,,2", 2, "--lam: 'poly:1,,2' has an empty entry"),
        ("--lam poly:", 2, "--lam: there are no coefficients"),
        ("--lam pol:1,2", 2, "--lam: 'pol' is no kind of density"),
        ("--lam steps:0,2,1,5", 2, "--lam: 'steps:0,2,1,5' does not run from an edge to an edge"),
        ("--lam steps:1,2,0", 2, "--lam: 0 follows 1"),
        ("--lam steps:0,2,1", 2, "--lam: steps lie along the line"),
        ("--tau −1", 2, "--tau: '−1' is negative"),
        ("--tau 1 --distance 2", 2, "--tau: it stands for k radii less the distance"),
        ("--tau 1 --radius 2", 2, "or --distance and --radius"),
        ("--distance -1", 2, "--distance: '-1' is negative"),
        ("--distance t --radius 0", 2, "--radius: it is 0"),
        ("--distance t --radius r", 2, "--radius: 'r' is not a number"),
        ("--distance t --method partitions", 2, "--method: "),
        ("--distance 2 --lam poly:1,2", 2, "--lam: "),
        ("--distance 2 --lam 1 --lam 2 --lam 3", 2, "--lam: "),
        ("--lam 1 --lam 2", 2, "--lam: k = 4 has 3 lenses"),
        ("--tau 1 --tau 2", 2, "joint-cumulant"),
        ("-n 2.5", 2, "-n: '2.5' is not a whole number"),
        ("--threads 0", 2, "--threads: "),
        ("--max-memory lots", 2, "--max-memory: "),
        ("--format doc", 2, "--format"),
        ("-o missing/c.txt", 2, "--output: cannot write"),
        ("-o new/", 2, "--output: 'new/' names a folder"),
        ("-o .", 2, "--output: cannot write"),
        ("-k 30 -n 30", 1, "--max-memory"),
        ("-n 64 --max-memory 2MiB", 1, "2.1 MB is available"),
    ],
)
def test_errors(command, options, status, words):
    result = command(f"cumulant -k 4 -n 3 {options}")
    assert result[:2] == (status, "")
    assert words in result[2]


def test_a_dry_run_computes_and_writes_nothing(command):
    status, output, _ = command("cumulant -k 30 -n 30 --dry-run -o c.txt")
    assert (status, "would be refused" in output, os.listdir()) == (0, True, [])
    report = json.loads(command("cumulant -k 4 -n 200 --all --dry-run --format json")[1])
    assert int(report["bytes"]) == kf.estimate(4, 200).bytes


def test_the_old_file_survives_any_failure(command, monkeypatch):
    Path("c.txt").write_text("old")
    assert command("cumulant -k 30 -n 30 -o c.txt")[0] == 1

    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    assert command("cumulant -k 3 -n 3 -o c.txt")[0] == 130
    assert (os.listdir(), Path("c.txt").read_text()) == (["c.txt"], "old")


@pytest.mark.filterwarnings("always")
def test_a_warning_is_one_plain_line(command):
    first = command("cumulant -k 3 -n 5 --checkpoint saved")
    next(Path("saved").iterdir()).write_text("")
    status, output, message = command("cumulant -k 3 -n 5 --checkpoint saved")
    assert (status, output) == first[:2]
    assert (message.startswith("Warning: the checkpoint"), message.count("\n")) == (True, 1)


def test_output_follows_a_link_and_keeps_the_mode(command):
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    assert command("moment -k 1 -n 1 -o link") == (0, "", "")
    assert (Path("real").read_text(), Path("real").stat().st_mode & 0o777) == ("1\n", 0o600)


@pytest.mark.parametrize("every", ["", "--all"])
@pytest.mark.parametrize("form", ["text", "latex", "mathematica"])
def test_eval_gives_what_computing_gives(command, every, form):
    job = f"cumulant -k 4 -n 5 {every}"
    command(f"{job} --format json -o c.json")
    Path("c.json").write_text(Path("c.json").read_text(), encoding="utf-16", newline="\r\n")
    for values in ("", "--lam 3", "--tau 1/2 --lam 400", "--tau t"):
        assert command(f"eval c.json {values} --format {form}") == command(
            f"{job} {values} --format {form}"
        )


def test_eval_errors(command):
    command("joint-moment -k 3 --tau s --tau t --format json -o j.json")
    Path("cut.json").write_text(Path("j.json").read_text()[:-9])
    for line, words in [
        ("j.json --set s=2 --set t=1", "outside the chamber"),
        ("j.json --tau 1", "the variables are: s, t, lam"),
        ("j.json --distance 1", "--distance: the file has no one variable"),
        ("j.json --set s", "--set: "),
        ("cut.json", "cut.json: the JSON is cut short"),
        ("none.json", "cannot read"),
    ]:
        status, output, message = command(f"eval {line}")
        assert (status, output, words in message) == (2, "", True), message


@pytest.mark.parametrize("job", ["cumulant -k 3 -n 60 --all", "cumulant -k 3 -n 1"])
def test_a_closed_pipe_ends_quietly(job):
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*COMMAND, *job.split()], stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("--format LaTeX --method Partitions", "--format latex"),
        ("--lam POLY:1,2", "--lam poly:1,2"),
        ("--lam poly:1,2,", "--lam poly:1,2"),
        ("--lam ｐｏｌｙ：１，−½ --tau ½", "--lam poly:1,-1/2 --tau 1/2"),
        ("--lam λ₁ --threads ２ --max-memory １GB", "--lam λ1"),
        ("-n 2 --format text --format TEXT --tau 1 --tau 1", "--tau 1"),
    ],
)
def test_text_as_it_is_typed(command, typed, plain):
    status, output, message = command(f"moment -k 3 -n 2 {typed}")
    assert (status, output, message) == (0, command(f"moment -k 3 -n 2 {plain}")[1], "")


def test_an_overridden_option_is_announced(command):
    assert command("moment -k 3 -n 5 -n 1 --lam 1") == (
        0,
        "tau**2/2\n",
        "Warning: -n takes one value, and has '5' and '1'; the last is used\n",
    )


@pytest.mark.parametrize("name", khopflint.commands)
def test_no_command_drops_a_value_or_minds_case(name):
    for parameter in khopflint.commands[name].params:
        if isinstance(parameter, click.Option):
            assert parameter.multiple or parameter.is_flag, parameter
        if isinstance(parameter.type, click.Choice):
            assert not parameter.type.case_sensitive, parameter


def test_steps_are_read_as_edge_density_edge():
    steps = kf.Density.steps([0, 0.75, 1.6, 3], [2, 5, 1])
    assert rates(["Steps:0,2,0.75,5,1.6,1,3,"], "density") == steps


def test_latex_is_bare_math_while_it_fits_a_page(command):
    job = "cumulant -k 4 -n {} --format {}"
    assert command(job.format(8, "latex"))[1] == kf.cumulant(4, 8).latex() + "\n"
    for n, form in [(8, "latex-display"), (20, "latex")]:
        assert command(job.format(n, form))[1] == kf.cumulant(4, n).latex(display=True) + "\n"


@pytest.mark.parametrize(
    ("line", "output"),
    [
        (
            "moment -k 2 -n 1 --distance x --radius 1/2 --lam 4",
            "4*x  for 0 <= x <= 1/2\n4 - 4*x  for 1/2 <= x <= 1\n0  for 1 < x",
        ),
        (
            "moment -k 1 -n 1 --all --radius 2",
            "0: 1  for 0 <= t <= 2\n   1  for 2 < t\n1: 1  for 0 <= t <= 2\n   0  for 2 < t",
        ),
        ("cumulant -k 2 -n 2 --all --distance 150 --radius 100", "0: 0\n1: 50*lam\n2: 50*lam"),
        ("moment -k 3 -n 1 --distance 1.5 --lam t", "3*t**2/4"),
        ("moment -k 3 -n 1 --distance 1.5 --lam 1", "3/4  ~ 0.75"),
        ("moment -k 1 -n 1 --distance 1", "1"),
        ("moment -k 3 -n 2 --distance 0", "0"),
        ("moment -k 3 -n 2 --distance 7", "0"),
    ],
)
def test_any_distance(command, line, output):
    assert command(line) == (0, output + "\n", "")


def test_the_last_interval_is_what_tau_gives(command):
    job = "cumulant -k 4 -n 4 --all"
    assert command(f"{job} --distance 7 --radius 2") == command(f"{job} --tau 1")


@pytest.mark.parametrize("every", ["", "--all"])
@pytest.mark.parametrize("form", ["text", "latex", "latex-display", "mathematica"])
def test_eval_of_pieces_gives_what_computing_gives(command, every, form):
    job = f"cumulant -k 3 -n 3 {every}"
    command(f"{job} --distance d --format json -o c.json")
    for values in (
        "--distance d",
        "--distance x --lam 3",
        "--distance 1.2",
        "--distance 2 --lam 3",
    ):
        result = command(f"eval c.json {values} --format {form}")
        assert (result[0], result) == (0, command(f"{job} {values} --format {form}"))


def test_a_dry_run_at_any_distance(command):
    def work(options):
        status, output, _ = command(f"cumulant -k 4 -n 8 {options} --dry-run --format json")
        assert (status, json.loads(output)["fits"]) == (0, True)
        return int(json.loads(output)["work"])

    assert work("--distance t --all") >= work("--distance t") > work("--distance 0.5")
    assert "would be refused" in command("cumulant -k 12 -n 12 --distance t --dry-run")[1]


def test_a_dry_run_says_when_its_figure_is_a_bound(command):
    assert "at most" not in command("cumulant -k 4 -n 30 --dry-run")[1]
    output = command("joint-moment -k 4 --tau a --tau b --tau c --dry-run")[1]
    assert re.search(r"^memory +at most .*: fits$", output, re.M)


def test_a_dry_run_gives_no_figures_for_a_fold_that_has_no_size(command):
    output = command("cumulant -k 30 -n 5 --distance 7.5 --dry-run")[1]
    assert [line.split("  ")[0] for line in output.splitlines()] == ["method", "would be refused"]


def test_a_whole_number_with_a_chamber_has_no_decimal(command):
    assert command("joint-moment -k 1 --tau s --tau t")[1] == "1  for s <= t\n"


def test_a_refusal_names_max_memory(command):
    assert "--max-memory" in command("cumulant -k 30 -n 30")[2]
    assert "--max-memory" in command("describe -k 2 --distance 1.5 --nodes 1e15 --size 2")[2]
