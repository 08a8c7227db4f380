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

from ..algebra.scalars import decimal_text, to_fmpq, to_fraction
from ..exact.density import Density
from ..stats.description import Setting
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from .output import aligned
from .statistic_text import number

UNDEFINED = "an estimate is left out if the counts are all equal, or too large"
DOMINATED = "a statistic that a few graphs dominate has no estimate, and at best a lower limit"
_AT_MOST = "only the columns with ≤ k hops count shorter routes; the others are for exactly k"

_LABELS = {
    "std": "standard deviation",
    "kurtosis": "excess kurtosis",
    "connection_probability": "P(any route)",
    "outage_probability": "P(no route)",
}
_LABELS_AT_MOST = {
    "connection_probability": "P(any route, ≤ k hops)",
    "outage_probability": "P(no route, ≤ k hops)",
}


class Report(NamedTuple):
    """The statistics for one setting of the parameters, in the form that each format needs.

    kind: "description" or "simulation", which names the JSON format.
    data: the JSON fields other than the setting and the notes.
    rows: the rows of text that are printed if this is the only setting.
    entries: this setting's row in a text table, by column heading.
    columns: this setting's row in CSV, by column heading.
    caption: text that is appended to the title.
    error: the message, if this is a row of a table that failed and so has no statistics.
    """

    kind: str
    setting: Setting
    data: dict[str, Any]
    rows: Sequence[Sequence[str]]
    entries: dict[str, str]
    columns: dict[str, Any]
    notes: list[str]
    caption: str = ""
    error: str | None = None


def failed(template: Report, varied: dict[str, Any], length_follows: bool, error: str) -> Report:
    """A report without statistics, for a row of a table that failed with the message `error`.

    `template` is the report of a row that succeeded, and gives the headings and the fixed
    parameters. `varied` has the failed row's own parameters. `length_follows` says that --length
    was not given, so that a fixed number of nodes lies on a length equal to the row's distance.
    """
    setting = template.setting._replace(**varied)
    if "density" in varied:
        setting = setting._replace(density=to_fraction(varied["density"]))
    if length_follows and setting.nodes is not None:
        setting = setting._replace(length=setting.distance)
    return template._replace(
        setting=setting,
        data=dict.fromkeys(template.data),
        entries=dict.fromkeys(template.entries, "-"),
        columns=dict.fromkeys(template.columns),
        notes=[error],
        error=error,
    )


def label(name: str, least: int | None, at_most: bool) -> str:
    """The printed label of the statistic `name`, given the values of --at-least and --at-most."""
    if name.startswith("quantile_"):
        return f"quantile {float(name.removeprefix('quantile_')):.0%}"
    if name == "at_least" and least is not None:
        return f"P(at least {decimal_text(fmpq(least), 25)})"
    return (_LABELS | _LABELS_AT_MOST if at_most else _LABELS).get(name, name)


def parameter_text(value: fmpq | Fraction | int | None) -> str:
    """A parameter's entry in a table: a fraction is written in decimals, and None is left empty."""
    if isinstance(value, (fmpq, Fraction)):
        return decimal_text(to_fmpq(value) if isinstance(value, Fraction) else value)
    return "" if value is None else str(value)


def written(reports: Sequence[Report], form: str, varied: Sequence[str]) -> Iterator[str]:
    """The lines of output in the format `form`.

    `varied` names the parameters that vary. If there are any, the output is a table with a row for
    each report. Otherwise there is only one report.
    """
    first = reports[0]
    if form == "json":
        rows = [_as_data(report) for report in reports]
        heading = {"format": f"khopflint.{first.kind}_table", "version": 1}
        yield _json(heading | {"rows": rows} if varied else rows[0])
        return
    if form == "csv":
        rows = [x.setting.row(x.columns, parameter_text) for x in reports]
        if any(report.error for report in reports):
            rows = [row | {"error": x.error} for row, x in zip(rows, reports, strict=True)]
        yield _csv(rows)
        return
    yield _title([report.setting for report in reports], varied) + first.caption
    notes = [_AT_MOST] * first.setting.at_most
    if varied:
        entries = [
            (*(parameter_text(getattr(x.setting, name)) for name in varied), *x.entries.values())
            for x in reports
        ]
        yield from aligned([(*varied, *first.entries), *entries])
        if any("~" in entry or "≥" in entry for row in entries for entry in row):
            notes.append(
                "~ is simulated, with a 99% margin or interval; with ? or ≥, there is no"
                " upper limit"
            )
        if any("-" in x.entries.values() and x.notes and not x.error for x in reports):
            notes.append("where a statistic is -, that row alone or --format json says why")
    else:
        yield from aligned(first.rows)
        notes += first.notes
    yield from (f"Note: {note}." for note in notes)


def _as_data(report: Report) -> dict[str, Any]:
    k, distance, radius, density, nodes, length, at_most = report.setting
    setting: dict[str, Any] = {"k": k, "distance": distance, "radius": radius, "density": density}
    if isinstance(density, Density):
        steps = {"edges": density.edges, "values": density.values}
        setting["density"] = steps if density.edges else {"polynomial": density.coefficients}
    if nodes is not None:
        setting |= {"nodes": nodes, "length": length}
    heading = {"format": f"khopflint.{report.kind}", "version": 1}
    data = heading | setting | {"tau": k * radius - distance, **report.data, "notes": report.notes}
    return data | {"at_most": at_most} | ({"error": report.error} if report.error else {})


def _json(data: dict[str, Any]) -> str:
    """`data` as JSON text.

    The `json` module cannot write numbers below the range of a float, or very long integers. So
    `_plain` turns such numbers into strings that begin with a NUL, and here they lose their quotes.
    """
    return re.sub(r'"\\u0000([0-9.e-]+)"', r"\1", json.dumps(_plain(data), indent=1))


def _plain(value: Any) -> Any:
    """`value` in types that `json` can write.

    A fraction becomes text, and a number that is not finite or not known becomes None. A tiny or
    very long number becomes a marked string, which `_json` writes as a number.
    """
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


def _csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().removesuffix("\n")


def _title(settings: Sequence[Setting], varied: Sequence[str]) -> str:
    """The title of a report or a table, which states the parameters that do not vary."""
    k, distance, radius, density, nodes, length, _ = settings[0]
    routes = f"{'k' if 'k' in varied else k}-hop routes"
    parts = [routes if "distance" in varied else f"{routes} at distance {distance}"]
    parts += [f"radius {radius}"] * ("radius" not in varied)
    if nodes is not None:
        between = "distance" in varied and all(x.length == x.distance for x in settings)
        where = "between the ends" if between else f"on a length of {length}"
        parts.append(f"nodes {where}" if "nodes" in varied else f"{nodes} nodes {where}")
    elif "density" not in varied:
        parts.append(f"density {_density_text(density)}")
    return ", ".join(parts)


def _density_text(density: Any) -> str:
    if not isinstance(density, Density):
        return ", ".join(_plain(density if isinstance(density, tuple) else [density]))
    if density.edges:
        pairs = (x for pair in zip(density.edges, density.values, strict=False) for x in pair)
        return "steps:" + ",".join(_plain([*pairs, density.edges[-1]]))
    return "poly:" + ",".join(_plain(density.coefficients))
