"""Making the planner take certain rows of its table, and seeing which kernels it took."""

import json
from unittest.mock import patch

from khopflint.engines.algorithms import ALGORITHMS, Kind


def only(*names, kind=Kind.LENSES):
    """A `with` block in which questions of this kind can get only the rows with these names."""
    rows = tuple(row._replace(outclassed=None) for row in ALGORITHMS[kind] if row.name in names)
    assert len(rows) == len(names)
    return patch.dict(ALGORITHMS, {kind: rows})


def kernels_in(folder):
    """The names of the kernels that have saved batches in a checkpoint folder."""
    headers = (json.loads(path.read_bytes().split(b"\n")[1]) for path in folder.glob("*.batch"))
    return {header["job"]["kernel"] for header in headers}
