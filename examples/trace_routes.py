"""Count the routes in each snapshot of a vehicle trace, and compare them with the model.

    python examples/trace_routes.py TRACE.csv K SOURCE SINK RADIUS [--each]

The file has the columns time, vehicle and position. A message goes between the positions SOURCE
and SINK in exactly K hops. The model is a Poisson road with the trace's mean density between them.
A time with no vehicle at all has no row, and so is not counted.

Real traffic bunches, which leaves longer gaps than the model has at the same density. Where it
does, a trace is connected less often than the model says.
"""

import argparse
import codecs
import csv
from collections import defaultdict
from fractions import Fraction
from math import isfinite
from pathlib import Path
from statistics import fmean, median_low

import khopflint as kf

COLUMNS = ("time", "vehicle", "position")


def read_snapshots(path):
    """The vehicles' positions at each time. Commas, semicolons or tabs may separate the columns."""
    data = Path(path).read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A byte that is not UTF-8 can only be in a name, which is kept as it is.
    lines = data.decode("utf-16" if wide else "utf-8-sig", "surrogateescape").splitlines()
    rows = csv.reader(lines, delimiter=max(",;\t", key="".join(lines[:1]).count))
    header = [name.strip().lower() for name in next(rows, [])]
    if any(header.count(name) != 1 for name in COLUMNS):
        raise ValueError(f"its first line must name the columns {', '.join(COLUMNS)}, once each")
    snapshots = defaultdict(dict)
    for row in rows:
        if not "".join(row).strip():
            continue
        entry = dict(zip(header, map(str.strip, row), strict=False))
        time, vehicle, position = (entry.get(name, "") for name in COLUMNS)
        if not (time and vehicle and is_number(position)) or "".join(row[len(header) :]).strip():
            raise ValueError(
                f"line {rows.line_num} is {row}; give a time, a vehicle and a position like 12.5"
            )
        time = str(float(time)).removesuffix(".0") if is_number(time) else time  # 1.00 is 1
        if snapshots[time].setdefault(vehicle, float(position)) != float(position):
            raise ValueError(f"line {rows.line_num} gives {vehicle} a second position at {time}")
    if not snapshots:
        raise ValueError("it has no rows")
    return {time: list(positions.values()) for time, positions in snapshots.items()}


def is_number(text):
    try:
        return isfinite(float(text))
    except ValueError:
        return False


def compare(snapshots, k, source, sink, radius, each):
    """Print the trace's statistics beside the model's, and with `each` every snapshot's count."""
    # Pass the source and the sink as they are. Shifting the source to 0 would round the positions.
    counts = {
        time: kf.count_paths(positions, k, radius=radius, source=source, sink=sink)
        for time, positions in snapshots.items()
    }
    low, high = sorted((source, sink))
    relays = fmean(sum(low < x < high for x in positions) for positions in snapshots.values())
    distance = Fraction(str(high)) - Fraction(str(low))  # a difference of floats would be rounded
    model = kf.HopCount(k, distance, radius, relays / distance).describe(random_state=1)
    for time, count in counts.items() if each else ():
        print(f"at {time}: {count} routes")
    found = list(counts.values())
    print(f"{len(found)} snapshots, with {relays:.1f} vehicles between the ends on average")
    print(f"{'':14}{'trace':>12}{'model':>12}")
    for label, seen, key in (
        ("P(any route)", fmean(count > 0 for count in found), "connection_probability"),
        ("median routes", median_low(found), "quantile_0.5"),
        ("mean routes", fmean(found), "mean"),
    ):
        print(f"{label:14}{seen:12.3g}{model[key]:12.3g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("trace")
    for name in ("k", "source", "sink", "radius"):
        parser.add_argument(name, type=int if name == "k" else float)
    parser.add_argument("--each", action="store_true", help="print the count of every snapshot")
    given = parser.parse_args()
    if given.source == given.sink:
        parser.error("the source and the sink must differ")
    try:
        trace = read_snapshots(given.trace)
    except (OSError, ValueError, csv.Error) as error:
        parser.exit(1, f"{given.trace}: {error}\n")
    try:
        compare(trace, given.k, given.source, given.sink, given.radius, given.each)
    except kf.KhopflintError as error:
        parser.exit(1, f"{error}\n")
