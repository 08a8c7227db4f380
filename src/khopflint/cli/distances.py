"""The option `--distance`: numbers, and ranges written first:last:step."""

import re
from collections.abc import Sequence

from flint import fmpq

from ..algebra.scalars import read_number
from ..errors import InputError, show
from ..exact.arguments import MAX_DISTANCES


def is_table(texts: Sequence[str]) -> bool:
    """Whether these ask for a table, be it of one row."""
    return len(texts) > 1 or any(len(_parts(text)) > 1 for text in texts)


def read_distances(texts: Sequence[str]) -> list[fmpq]:
    """The distances in the order given. A range has both its ends, whatever its step.

    >>> read_distances(["1:2:0.4", "5"])
    [1, 7/5, 9/5, 2, 5]
    """
    distances: list[fmpq] = []
    for text in texts:
        parts = _parts(text)
        if len(parts) == 1:
            distances.append(read_number(text, "distance"))
            continue
        if len(parts) != 3 or not all(part.strip() for part in parts):
            raise InputError(
                "distance", f"{show(text)} is not a range; write first:last:step, like 1:4:0.5"
            )
        first, last, step = (read_number(part, "distance") for part in parts)
        if not step or last < first:
            raise InputError(
                "distance",
                f"{show(text)} does not rise; write first:last:step with a positive step,"
                " like 1:4:0.5",
            )
        steps = int(((last - first) / step).ceil())
        if len(distances) + steps >= MAX_DISTANCES:
            raise InputError(
                "distance", f"a table has up to {MAX_DISTANCES:,} rows; give a longer step"
            )
        distances += [first + i * step for i in range(steps)] + [last]
    return distances


def _parts(text: str) -> list[str]:
    return re.split("[:：]", text)
