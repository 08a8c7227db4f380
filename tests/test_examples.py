"""The examples that read users' files or compute statistics. The manual runs every example once."""

import gzip
import runpy
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import pytest

import khopflint as kf

TRACE = runpy.run_path(str(Path(__file__).parent.parent / "examples/trace_routes.py"))
GROUPS = runpy.run_path(str(Path(__file__).parent.parent / "examples/ordered_groups.py"))
TEXT = "time,vehicle,position\n0,a,6.1\n0,b,256.1\n1,b,256.2\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "trace.csv").write_bytes(text.encode(encoding))
    return TRACE["read_snapshots"](tmp_path / "trace.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8-sig"),
        (TEXT.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (TEXT.replace(",", "; ").replace("time", "Time").replace("b", "é") + ";;\n", "cp1252"),
        ("sep=;\n" + TEXT.replace(",", ";").replace(".", ","), "utf-8"),
        ("Lane 1, northbound\n\n" + TEXT, "utf-8"),
    ],
)
def test_a_trace_as_spreadsheets_save_it(tmp_path, capsys, text, encoding):
    TRACE["compare"](read(tmp_path, text, encoding), 2, 506.1, 6.1, 250, True)
    assert capsys.readouterr().out.startswith("at 0: 1 routes\nat 1: 0 routes\n2 snapshots")


def test_times_are_numbers_and_the_model_has_the_exact_distance(tmp_path, capsys):
    snapshots = read(tmp_path, "time,vehicle,position\n1.0,a,4000\n1.00,b,4001\n")
    TRACE["compare"](snapshots, 1, 3846.1, 4096.1, 250, False)
    summary, _, route, *_ = capsys.readouterr().out.splitlines()
    assert (summary[:11], route.split()[-2:]) == ("1 snapshots", ["1", "1"])


@pytest.mark.parametrize("row", ["1,c,12,5", "1,c,nan", "1,c", "1,b,3", "1,,3", ",c,3", "2 rows,,"])
def test_a_bad_row_is_named(tmp_path, row):
    with pytest.raises(ValueError, match=r"^line 5 "):
        read(tmp_path, TEXT + row)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "text",
    [
        "time;vehicle;position\n0.00;;\n10.00;a;200.00\n",
        "timestep_time;vehicle_id;vehicle_x;vehicle_pos\n0.00;;;\n10.00;a;200.00;5.00\n",
        "time;id;x;y;pos\n00:00:00;;;;\n00:00:10;a;200.00;-1.60;5.00\n",
    ],
)
def test_sumos_files_have_snapshots_without_vehicles(tmp_path, capsys, text, pack):
    (tmp_path / "trace").write_bytes(pack(text.encode()))
    TRACE["compare"](TRACE["read_snapshots"](tmp_path / "trace"), 2, 0, 400, 250, False)
    summary, _, route, *_ = capsys.readouterr().out.splitlines()
    assert (summary[:11], route.split()[-2]) == ("2 snapshots", "0.5")


def test_other_columns_are_named_by_options(tmp_path):
    with pytest.raises(ValueError, match="--time, --vehicle and --position"):
        read(tmp_path, "Vehicle_ID,Global_Time,Local_X,Local_Y\n7,1100,16.4,35.3\n")
    named = {"time": "Global_Time", "position": "Local_Y"}
    assert TRACE["read_snapshots"](tmp_path / "trace.csv", **named) == {"1100": [35.3]}


@pytest.mark.parametrize("rows", ["0;a;1,200\n0;b;900", "0;a;1.200\n0;b;900,5"])
def test_a_mark_that_may_separate_thousands_is_not_guessed(tmp_path, rows):
    with pytest.raises(ValueError, match="decimals or thousands"):
        read(tmp_path, "time;vehicle;position\n" + rows)


def test_long_time_stamps_stay_apart(tmp_path):
    stamps = [str(17 * 10**17 + i) for i in range(2)]
    assert list(read(tmp_path, f"time,id,x\n{stamps[0]},a,1\n{stamps[1]},a,2\n")) == stamps


@pytest.mark.parametrize("sizes", [[1, 1], [3, 4], [2, 1, 3], [2, 2, 2, 2]])
def test_ordered_groups_against_all_their_orders(sizes):
    counts = []
    for order in set(permutations([j for j, size in enumerate(sizes) for _ in range(size)])):
        chains = [1] + [0] * len(sizes)
        for group in order:
            chains[group + 1] += chains[group]
        counts.append(chains[-1])
    moments = [Fraction(sum(x**n for x in counts), len(counts)) for n in range(5)]
    assert GROUPS["cumulants"](sizes) == kf.cumulants_from_moments(moments)[1:]


def test_ordered_groups_have_the_known_variances():
    assert GROUPS["cumulants"]([10] * 4)[1] == Fraction(18404375, 252)
    assert GROUPS["cumulants"]([2] * 4)[1] == Fraction(551, 252)
    assert GROUPS["cumulants"]([30, 45])[1] == Fraction(30 * 45 * 76, 12)  # Mann and Whitney
