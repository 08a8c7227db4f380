"""Writing and reading the JSON of a `Polynomial`, a `PiecewisePolynomial`, or a list of them."""

from __future__ import annotations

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
    """Write a result, or a list of results, as JSON that loses nothing.

    Parameters
    ----------
    results : Polynomial, PiecewisePolynomial or a list of them
        What to write, such as the list that `cumulants` gives.

    Returns
    -------
    str
        ASCII text in one of the versioned formats of :doc:`/formats`.

    Examples
    --------
    >>> from khopflint import cumulants
    >>> from_json(to_json(cumulants(3, 4))) == cumulants(3, 4)
    True
    """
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
    """Read what `to_json` or the command's ``--format json`` wrote, in any release.

    Parameters
    ----------
    text : str or bytes
        The JSON itself, not the name of a file. Bytes may be UTF-8, UTF-16 or UTF-32.

    Returns
    -------
    Polynomial, PiecewisePolynomial or a list of them
        The results as they were written.

    Raises
    ------
    InputError
        If the text is cut short, is malformed, is not a khopflint result, or has a newer format.

    Examples
    --------
    >>> from_json(to_json(Polynomial("x") / 2))
    <Polynomial x/2>
    """
    stored = storage.read(text)
    return list(map(_result, stored)) if isinstance(stored, list) else _result(stored)


def _result(stored: Parts | Pieces) -> Result:
    return wrap(stored) if isinstance(stored, Parts) else wrap_pieces(stored)
