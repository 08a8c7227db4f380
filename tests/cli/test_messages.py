"""Messages name what was typed."""

import re
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("--distance 1 --distance 2", "--distance: it is given twice, as '1' and as '2';"),
        ("--lam 1 --lam 2", "--lam: it is given twice, as '1' and as '2';"),
        ("--set t=1 --distance 2", "--distance: it is given twice, as '1' by --set t and"),
        ("--set lam=1 --set lam=2", "--set lam: it is given twice"),
        ("--distance -1", "--distance: "),
        ("--distance 1:2:1", "--distance: "),
        ("--set lam=-1", "--set lam: "),
        ("--set tau=1", "--set tau: this is not a variable"),
        ("--set lam", "--set: 'lam' has no value"),
    ],
)
def test_eval(command, options, start):
    command("moment -k 2 -n 1 --distance t --format json -o p.json")
    status, _, message = command(f"eval p.json {options}")
    assert (status, message.startswith(f"Error: {start}")) == (2, True), message


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("describe -k 2 --distance 1 --density 1 -o table.csv", "add --format csv"),
        ("simulate -k 2 --distance 1 --density 1 --size 9 -o TABLE.JSON", "add --format json"),
        ("cumulant -k 2 -n 1 -o a.tex", "add --format latex"),
        ("cumulant -k 2 -n 1 -o a.csv", "--format may be text, latex"),
        ("describe -k 2 --distance 1 --density 1 -o a.xlsx", "--format may be text, csv"),
        ("cumulant -k 2 -n 1 -o a.txt", None),
        ("cumulant -k 2 -n 1 --format text -o a.json", None),
    ],
)
def test_an_ending_does_not_choose_the_format(command, line, advice):
    status, _, message = command(line)
    assert (status, Path(line.split()[-1]).read_text().startswith(("{", "distance,"))) == (0, False)
    assert ("--format chooses" in message and advice in message) if advice else not message


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("cumulant -k 3 -n 2 --density 1", "the density as --lam"),
        ("eval a.json --density 1", "the density as --lam"),
        ("describe -k 3 --distance 2 --lam=1", "the density as --density"),
        ("plot graph -k 3 --lam 1", "the density as --density"),
        ("simulate -k 3 --tau 1", "takes --distance"),
        ("joint-moment -k 3 --distance 1", "takes --tau"),
        ("cumulant -k 3 -n 2 --lan 1", "--lam"),
    ],
)
def test_the_flag_of_another_command_names_its_counterpart(command, line, advice):
    status, _, message = command(line)
    assert (status, advice in message.splitlines()[-1]) == (2, True)


def test_numbers_below_a_million_have_no_exponent(command):
    assert re.search(r"work +about \d\d0 core-seconds", command("cumulant -k 30 -n 8 --dry-run")[1])
    output = command("simulate -k 3 --distance 2 --density 30 --size 200 --seed 1")[1]
    assert re.search(r"^variance +\d{5} +\d{4} ", output, re.M)
