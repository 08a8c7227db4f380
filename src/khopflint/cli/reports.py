"""What the reports of `describe` and `simulate` share, and their text, CSV and JSON."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from typing import Any, NamedTuple

from flint import fmpq

from ..algebra.scalars import decimal_text, to_fmpq
from ..exact.density import Density
from ..exact.line import Line
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from .figures import number
from .output import aligned

UNDEFINED = "an estimate is left out if the counts are all equal, or too large"
DOMINATED = "a figure that a few graphs dominate has no estimate, and at best a lower limit"

_LABELS = {
    "std": "standard deviation",
    "kurtosis": "excess kurtosis",
    "connection_probability": "P(any route)",
    "outage_probability": "P(no route)",
}


class Report(NamedTuple):
    """The answer for one distance, in the form that each format needs.

    data: what JSON has beside the setting and the notes.
    rows: the text for this distance alone.
    entries, columns: its row in a table of text and of CSV, by heading.
    """

    kind: str
    line: Line
    data: dict[str, Any]
    rows: Sequence[Sequence[str]]
    entries: dict[str, str]
    columns: dict[str, str]
    notes: list[str]
    caption: str = ""


def label(name: str, least: int | None) -> str:
    """What people call the figure with this key; `least` is the count of `--at-least`."""
    if name.startswith("quantile_"):
        return f"quantile {float(name.removeprefix('quantile_')):.0%}"
    if name == "at_least" and least is not None:
        return f"P(at least {decimal_text(fmpq(least), 25)})"
    return _LABELS.get(name, name)


def written(reports: Sequence[Report], form: str, table: bool) -> Iterator[str]:
    """The lines of one report, or of a table with a row for each."""
    first = reports[0]
    if form == "json":
        rows = [_as_data(report) for report in reports]
        heading = {"format": f"khopflint.{first.kind}_table", "version": 1}
        yield _json(heading | {"rows": rows} if table else rows[0])
    elif form == "csv":
        yield _csv([{"distance": _distance(x.line), **x.columns} for x in reports])
    else:
        yield (
            _title(min((x.line for x in reports), key=lambda x: x.distance), table) + first.caption
        )
        entries = [(_distance(x.line), *x.entries.values()) for x in reports]
        yield from aligned([("distance", *first.entries), *entries] if table else first.rows)
        if table and any("~" in entry or "≥" in entry for row in entries for entry in row):
            yield (
                "Note: ~ is simulated, with a 99% margin or interval; with ? or ≥, there is no"
                " upper limit."
            )
        elif not table:
            yield from (f"Note: {note}." for note in first.notes)


def _as_data(report: Report) -> dict[str, Any]:
    line, density = report.line, report.line.density
    setting = {"k": line.k, "distance": line.distance, "radius": line.radius, "density": density}
    if isinstance(density, Density):
        steps = {"edges": density.edges, "values": density.values}
        setting["density"] = steps if density.edges else {"polynomial": density.coefficients}
    if line.nodes:
        setting |= {"nodes": line.nodes.count, "length": line.nodes.length}
    heading = {"format": f"khopflint.{report.kind}", "version": 1}
    return heading | setting | {"tau": line.tau, **report.data, "notes": report.notes}


def _json(data: dict[str, Any]) -> str:
    """`json` writes no tiny or very long numbers, so `_plain` marks them, and they go in last."""
    return re.sub(r'"\\u0000([0-9.e-]+)"', r"\1", json.dumps(_plain(data), indent=1))


def _plain(value: Any) -> Any:
    """JSON data: fractions as text, and null for a number that is not finite or not known."""
    if isinstance(value, (Fraction, fmpq)):
        return str(to_fmpq(value) if isinstance(value, Fraction) else value)
    if isinstance(value, Decimal) and 0 < value < TINY:
        return None if value == UNDERFLOW else f"\0{number(value, 15)}"
    if isinstance(value, int) and value.bit_length() > 64:
        return f"\0{fmpq(value)}"
    if isinstance(value, (float, Decimal)):
        return float(value) if isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(x) for key, x in value.items()}
    return [_plain(x) for x in value] if isinstance(value, (list, tuple)) else value


def _csv(rows: list[dict[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().removesuffix("\n")


def _distance(line: Line) -> str:
    return decimal_text(line.distance)


def _title(line: Line, table: bool) -> str:
    density = line.density
    if line.nodes:
        between = table and line.nodes.length == line.distance
        where = "between the ends" if between else f"on a length of {line.nodes.length}"
        relays = f"{line.nodes.count} nodes {where}"
    elif not isinstance(density, Density):
        relays = "density " + ", ".join(
            _plain(density if isinstance(density, tuple) else [density])
        )
    elif density.edges:
        pairs = (x for pair in zip(density.edges, density.values, strict=False) for x in pair)
        relays = "density steps:" + ",".join(_plain([*pairs, density.edges[-1]]))
    else:
        relays = "density poly:" + ",".join(_plain(density.coefficients))
    place = "" if table else f" at distance {line.distance}"
    return f"{line.k}-hop routes{place}, radius {line.radius}, {relays}"
