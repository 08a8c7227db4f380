"""Options that may vary: ranges written first:last:step, and every combination of their values."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from ..algebra.scalars import read_integer, read_number
from ..errors import InputError, show
from ..exact.arguments import MAX_HOPS, MAX_NODES, MAX_ROWS, read_radius

# The parameters that may vary, in the order of a table's columns; the last one varies fastest.
# Each has a function that reads one value, and an example of a range for error messages.
_PARAMETERS: dict[str, tuple[Callable[[object], Any], str]] = {
    "k": (lambda x: read_integer(x, "k", 1, MAX_HOPS), "3:8:1"),
    "distance": (lambda x: read_number(x, "distance"), "1:4:0.5"),
    "radius": (read_radius, "100:300:50"),
    "density": (lambda x: read_number(x, "density"), "0.01:0.1:0.01"),
    "nodes": (lambda x: read_integer(x, "nodes", 0, MAX_NODES), "10:50:10"),
}


def texts(given: Mapping[str, Any], name: str) -> Sequence[str]:
    """The values typed for the option `name`, as a sequence even if it takes only one."""
    value = given.get(name) or ()
    return [value] if isinstance(value, str) else value


def is_range(text: str, name: str) -> bool:
    """Whether `text` is meant as a range. A density like `poly:1,2` is not, despite its colon."""
    first, *others = _parts(text)
    return bool(others) and not (name == "density" and first.strip()[:1].isalpha())


def read_values(typed: Sequence[str], name: str) -> list[Any]:
    """The values of a parameter in the order given, with each range written out.

    A range always includes its last value, even if the step does not land on it.

    >>> read_values(["1:2:0.4", "5"], "distance")
    [1, 7/5, 9/5, 2, 5]
    """
    values: list[Any] = []
    for text in typed:
        room = MAX_ROWS - len(values)
        values += _range(text, name, room) if is_range(text, name) else [_PARAMETERS[name][0](text)]
    return values


def varied(given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The values of each parameter that varies, from the texts of a command's options.

    A parameter varies if it has a range, and the distance also if it has several values.
    """
    found = {}
    for name in _PARAMETERS:
        typed = texts(given, name)
        if any(is_range(x, name) for x in typed) or (name == "distance" and len(typed) > 1):
            if name == "density" and len(typed) > 1:
                raise InputError(
                    name, "a repeated one is a density for each lens, so a range must be alone"
                )
            found[name] = read_values(typed, name)
    return found


def combinations(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """A row for every choice of one value for each parameter; one empty row if none varies."""
    if (rows := prod(map(len, values.values()))) > MAX_ROWS:
        raise InputError(
            max(values, key=lambda name: len(values[name])),
            f"a table has up to {MAX_ROWS:,} rows, and all combinations make {rows:,};"
            " give a longer step",
        )
    return [dict(zip(values, row, strict=True)) for row in product(*values.values())]


def _range(text: str, name: str, room: int) -> list[Any]:
    """The values of the range first:last:step. More than `room` values are an error."""
    (read, example), parts = _PARAMETERS[name], _parts(text)
    if len(parts) != 3 or not all(part.strip() for part in parts):
        raise InputError(
            name, f"{show(text)} is not a range; write first:last:step, like {example}"
        )
    first, last, step = read(parts[0]), read(parts[1]), read_number(parts[2], name, signed=True)
    if step <= 0 or last < first:
        raise InputError(
            name,
            f"{show(text)} does not rise; write first:last:step with a positive step,"
            f" like {example}",
        )
    if isinstance(first, int) and step.q != 1:
        raise InputError(name, f"{show(text)} needs a whole step, like {example}")
    steps = int(((last - first) / step).ceil())
    if steps >= room:
        raise InputError(name, f"it may have up to {MAX_ROWS:,} values; give a longer step")
    return [read(first + i * step) for i in range(steps)] + [last]


def _parts(text: str) -> list[str]:
    return re.split("[:：]", text)
