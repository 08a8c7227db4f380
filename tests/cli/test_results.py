import json
import os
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
        ("-n 64 --max-memory 2MiB", 1, "the limit is 2.1 MB"),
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
