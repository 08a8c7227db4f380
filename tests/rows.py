"""Making the planner take certain rows of its table, for tests of one algorithm."""

from unittest.mock import patch

from khopflint.engines.algorithms import ALGORITHMS, Kind


def only(*names, kind=Kind.LENSES):
    """A `with` block in which questions of this kind can get only the rows with these names."""
    rows = tuple(row._replace(outclassed=None) for row in ALGORITHMS[kind] if row.name in names)
    assert len(rows) == len(names)
    return patch.dict(ALGORITHMS, {kind: rows})
