"""The example that reads users' files. The manual runs every example once."""

import runpy
from pathlib import Path

import pytest

TRACE = runpy.run_path(str(Path(__file__).parent.parent / "examples/trace_routes.py"))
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


@pytest.mark.parametrize("row", ["1,c,12,5", "1,c,nan", "1,c", "1,b,3"])
def test_a_bad_row_is_named(tmp_path, row):
    with pytest.raises(ValueError, match=r"^line 5 "):
        read(tmp_path, TEXT + row)
