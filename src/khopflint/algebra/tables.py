"""One result of either kind, or a list of them, to JSON and back."""

from collections.abc import Iterable
from typing import TypeAlias

from ..errors import InputError, show
from .formats import storage
from .parts import Parts, Pieces
from .piecewise import PiecewisePolynomial, wrap_pieces
from .polynomial import Polynomial, wrap
from .sequences import as_array

Result: TypeAlias = Polynomial | PiecewisePolynomial


def to_json(results: Result | Iterable[Result]) -> str:
    """Lossless JSON for one result, or for a list of them such as `cumulants` gives."""
    if isinstance(results, Result):
        return results.to_json()
    entries = as_array(results, "results")
    rows = results if entries is None else entries
    texts = []
    for row in rows if isinstance(rows, Iterable) else [rows]:
        if not isinstance(row, Result):
            raise InputError("results", f"{show(row)} is not a Polynomial; give results only")
        texts.append(row.to_json())
    return storage.table_text(texts)


def from_json(text: str | bytes) -> Result | list[Result]:
    """The `Polynomial`, `PiecewisePolynomial` or list that `to_json` or the command wrote."""
    stored = storage.read(text)
    return list(map(_result, stored)) if isinstance(stored, list) else _result(stored)


def _result(stored: Parts | Pieces) -> Result:
    return wrap(stored) if isinstance(stored, Parts) else wrap_pieces(stored)
