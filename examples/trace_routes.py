"""Count the routes in each snapshot of a vehicle trace, and compare them with the model.

    python examples/trace_routes.py TRACE.csv K SOURCE SINK RADIUS [--each]

The file is CSV, which may be gzipped, with a row for each vehicle at each time. Its columns are
named time, vehicle and position, or as SUMO names them. For other names there are the options
--time, --vehicle and --position. A row with only a time is a snapshot without vehicles.

A message goes between the positions SOURCE and SINK in exactly K hops. The model is a Poisson road
with the trace's mean density between them. Real traffic bunches, which leaves longer gaps than the
model has at the same density. Where it does, a trace is connected less often than the model says.
"""

import argparse
import codecs
import csv
import gzip
import re
import zlib
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from pathlib import Path
from statistics import fmean, median_low

import khopflint as kf

# The usual names of each column, the preferred one first. SUMO's `pos` is not among them, since it
# starts again on each edge. Its x is the position on a straight road that runs from west to east.
COLUMNS = {
    "time": ["time", "timestep_time"],
    "vehicle": ["vehicle", "vehicle_id", "id"],
    "position": ["position", "vehicle_x", "x"],
}
TITLE_LINES = 20  # the most lines above the header, such as a title or a spreadsheet's `sep=`


def read_lines(path):
    data = Path(path).read_bytes()
    data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A byte that is not UTF-8 can only be in a name, which is kept as it is.
    return data.decode("utf-16" if wide else "utf-8-sig", "surrogateescape").splitlines(True)


def find_header(lines, columns):
    """The rows below the header, the header's length, and the index of each of `columns` in it."""
    for delimiter in ",;\t":
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for _, row in zip(range(TITLE_LINES + 1), rows, strict=False):
            header = [name.strip().lower() for name in row]
            found = [next((x for x in names if x in header), None) for names in columns.values()]
            if all(header.count(name) == 1 for name in found) and len(set(found)) == len(found):
                return rows, len(header), [header.index(name) for name in found]
    wanted = "; ".join(" or ".join(names) for names in columns.values())
    raise ValueError(
        f"no line near its top names these three columns, once each: {wanted}. Give a CSV file,"
        " and name its columns with --time, --vehicle and --position"
    )


def read_snapshots(path, **named):
    """The vehicles' positions at each time. `named` may give the name of each of the `COLUMNS`."""
    columns = {x: [named[x].lower()] if named.get(x) else usual for x, usual in COLUMNS.items()}
    rows, width, places = find_header(read_lines(path), columns)
    snapshots, texts = {}, set()
    for row in rows:
        if not "".join(row).strip():
            continue
        time, vehicle, text = (row[i].strip() if i < len(row) else "" for i in places)
        position = number(text)
        # A time without a vehicle must be a number or a clock time, so that a footer is refused.
        empty = re.fullmatch(r"\d[\d.,:]*", time) and not text
        whole = (time and position is not None) if vehicle else empty
        if not whole or "".join(row[width:]).strip():
            raise ValueError(
                f"line {rows.line_num} is {row}; give a time, a vehicle and a position like 12.5,"
                " without separators for thousands"
            )
        if number(time) is not None:  # so that 1.00 is 1
            time = f"{Decimal(time.replace(',', '.')).normalize():f}"
        vehicles = snapshots.setdefault(time, {})
        if vehicle and vehicles.setdefault(vehicle, position) != position:
            raise ValueError(f"line {rows.line_num} gives {vehicle} a second position at {time}")
        texts.add(text)
    if not snapshots:
        raise ValueError("it has no rows")
    check_commas(texts)
    return {time: list(positions.values()) for time, positions in snapshots.items()}


def check_commas(texts):
    """Refuse positions if it is unclear whether their commas mark decimals, as in 1,200."""
    commas = [text for text in texts if "," in text]
    all_grouped = all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) for text in commas)
    if commas and (all_grouped or any("." in text for text in texts)):
        raise ValueError(
            f"it is not clear whether the comma in {min(commas)} marks decimals or thousands; save"
            " the file with decimal points, and without separators for thousands"
        )


def number(text):
    """A finite number with a decimal point or a decimal comma, or None for any other text."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if isfinite(value) else None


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
        print(f"{label:14}{seen:12.3g}{float(model[key]):12.3g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("trace")
    for name in ("k", "source", "sink", "radius"):
        parser.add_argument(name, type=int if name == "k" else float)
    parser.add_argument("--each", action="store_true", help="print the count of every snapshot")
    for name in COLUMNS:
        parser.add_argument(f"--{name}", metavar="COLUMN", help=f"the column with the {name}")
    given = parser.parse_args()
    if given.source == given.sink:
        parser.error("the source and the sink must differ")
    try:
        trace = read_snapshots(given.trace, **{name: vars(given)[name] for name in COLUMNS})
    except (OSError, EOFError, ValueError, csv.Error, zlib.error) as error:
        parser.exit(1, f"{given.trace}: {error}\n")
    try:
        compare(trace, given.k, given.source, given.sink, given.radius, given.each)
    except kf.KhopflintError as error:
        parser.exit(1, f"{error}\n")
