"""The JSON forms of results and of tables; docs/formats.md describes them."""

import json
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly, fmpz

from ...errors import InputError, show
from ..assembly import from_rationals
from ..domain import Domain, tidy
from ..names import read_name
from ..parts import Parts, Pieces
from ..rings import MAX_DEGREE, Exponents, constant_of, ring
from ..scalars import Scalar
from .notation import Terms

POLYNOMIAL = "khopflint.polynomial"
PIECEWISE = "khopflint.piecewise"
TABLE = "khopflint.table"
MAX_VARIABLES = 20_000

_NEWEST = {POLYNOMIAL: 1, PIECEWISE: 2, TABLE: 1}  # the highest version of each format

_QUESTION_DEPTH = 8
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")
_Stored = TypeVar("_Stored", Parts, Pieces)


def polynomial_text(parts: Parts, terms: Terms) -> str:
    """The JSON of one polynomial, as one line of ASCII."""
    return json.dumps(
        {
            "format": POLYNOMIAL,
            "version": 1,
            "question": parts.question,
            "variables": parts.variables,
            "nonnegative": [x for x in parts.variables if x in parts.domain.nonnegative],
            "chamber": [[str(link) for link in chain] for chain in parts.domain.chains],
            "terms": _rows(terms),
        }
    )


def piecewise_text(stored: Pieces, cases: Iterable[Terms]) -> str:
    """The JSON of one piecewise polynomial, as one line of ASCII.

    `cases` has the terms of each piece, and then those of the polynomial past the last knot, if
    there is one. Version 2 is written only if that polynomial is not a constant, so that a reader
    of version 1 can open all other results.
    """
    rows, count = list(map(_rows, cases)), len(stored.polys)
    beyond: object = None
    if stored.beyond is not None:
        beyond = str(constant_of(stored.beyond)) if stored.beyond.is_constant() else rows[count]
    return json.dumps(
        {
            "format": PIECEWISE,
            "version": 2 if isinstance(beyond, list) else 1,
            "question": stored.question,
            "variables": stored.variables,
            "nonnegative": [x for x in stored.variables if x in stored.nonnegative],
            "distance": stored.distance,
            "knots": list(map(str, stored.knots)),
            "pieces": rows[:count],
            "beyond": beyond,
        }
    )


def table_text(rows: Iterable[str]) -> str:
    """The JSON of a table, from the JSON of its results. Each result gets its own line."""
    body = ",\n".join(rows)
    return f'{{"format": "{TABLE}", "version": 1, "results": [\n{body}\n]}}'


def read(text: object) -> Parts | Pieces | list[Parts | Pieces]:
    """Read the JSON of one result, or the JSON of a table as a list of results."""
    document = _parse(text)
    if _kind(document) == TABLE:
        return list(map(_result, _list(document, "results")))
    return _result(document)


def read_one(text: object, kind: type[_Stored]) -> _Stored:
    """Read the JSON of one result, and raise `InputError` unless its data is of type `kind`."""
    stored = read(text)
    if not isinstance(stored, kind):
        found = {list: "table of results", Parts: "Polynomial", Pieces: "PiecewisePolynomial"}
        raise InputError(
            "text", f"this is a {found[type(stored)]}; read it with khopflint.from_json"
        )
    return stored


def _rows(terms: Terms) -> list[tuple[Exponents, str]]:
    return [(exponents, str(value)) for exponents, value in terms]


def _damaged(cause: str) -> InputError:
    return InputError("text", f"the result is damaged: {cause}; restore it or compute it again")


def _parse(text: object) -> Any:
    if not isinstance(text, (str, bytes, bytearray)):
        raise InputError("text", f"{show(text)} is not JSON; give the text or bytes of the file")
    try:
        # On bytes, json finds UTF-8, UTF-16 or UTF-32 and a byte-order mark by itself.
        source = text.lstrip("\ufeff") if isinstance(text, str) else text
        return json.loads(source, object_pairs_hook=_object)
    except InputError:
        raise
    except RecursionError:
        cause = "the JSON is nested far too deeply to be a result"
    except UnicodeDecodeError:
        cause = "this is cut short, or is not UTF-8 or UTF-16 text"
    except json.JSONDecodeError as error:
        content = error.doc.strip()
        if not content:
            cause = "this is empty"
        elif not content.startswith("{"):
            cause = "this is not JSON"
        else:
            cause = f"the JSON is cut short or damaged at line {error.lineno}, column {error.colno}"
    except ValueError:
        cause = "the JSON holds a huge bare number, where a result has text"
    raise InputError("text", f"{cause}; give a whole file written by to_json or --format json")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict. A repeated key is an error, where `json` would keep the last."""
    entries = dict(pairs)
    if len(entries) != len(pairs):
        raise _damaged("a key appears twice")
    return entries


def _kind(document: Any) -> str:
    """The document's "format", after a check that this release reads that format and version."""
    kind = document.get("format") if isinstance(document, dict) else None
    if kind not in (POLYNOMIAL, PIECEWISE, TABLE):
        raise InputError(
            "text",
            "this JSON is not a khopflint result; give a file written by to_json or --format json",
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(f"its version is {show(version)}")
    if version > _NEWEST[kind]:
        raise InputError(
            "text",
            f"this result has format version {version}, newer than the {_NEWEST[kind]} that this"
            " khopflint reads; upgrade khopflint",
        )
    return str(kind)


def _list(document: dict[str, Any], key: str) -> list[Any]:
    value = document.get(key)
    if not isinstance(value, list):
        raise _damaged(f'"{key}" is missing or is not a list')
    return value


def _result(document: Any) -> Parts | Pieces:
    kind = _kind(document)
    if kind == TABLE:
        raise _damaged("a table holds another table")
    try:
        names = tuple(read_name(name, "text") for name in _list(document, "variables"))
    except InputError:
        raise _damaged('"variables" is not a list of names') from None
    if len(set(names)) != len(names) or len(names) > MAX_VARIABLES:
        raise _damaged("a variable is listed twice, or there are too many")
    if any(name not in names for name in _list(document, "nonnegative")):
        raise _damaged('"nonnegative" lists something that is not a variable')
    nonnegative = frozenset(document["nonnegative"])
    question = document.get("question", False)
    if question is not None and not (isinstance(question, dict) and _shallow(question)):
        raise _damaged('"question" is missing, is not an object or is nested too deeply')
    if kind == POLYNOMIAL:
        chains = tidy(_chain(chain, names) for chain in _list(document, "chamber"))
        poly = _poly(_list(document, "terms"), len(names))
        return Parts(poly, names, Domain(nonnegative, chains), question)
    distance = document.get("distance")
    if distance not in names:
        raise _damaged('"distance" is not one of the variables')
    return Pieces(*_intervals(document, len(names)), names, distance, nonnegative, question)


def _intervals(
    document: dict[str, Any], size: int
) -> tuple[tuple[fmpq_mpoly, ...], tuple[fmpq, ...], fmpq_mpoly | None]:
    """Read the pieces, the knots, and the polynomial past the last knot, in `size` variables."""
    polys = tuple(_poly(rows, size) for rows in _list(document, "pieces"))
    knots = tuple(map(_rational, _list(document, "knots")))
    if len(knots) != len(polys) + 1 or knots[0] < 0 or any(a >= b for a, b in pairwise(knots)):
        raise _damaged('"knots" do not ascend from 0 or more, with a piece between each two')
    if "beyond" not in document:
        raise _damaged('"beyond" is missing')
    beyond = document["beyond"]
    if beyond is None and not polys:
        raise _damaged("it covers no distance")
    if isinstance(beyond, list) and document["version"] >= 2:
        return polys, knots, _poly(beyond, size)
    return polys, knots, None if beyond is None else ring(size).constant(_rational(beyond))


def _poly(rows: Any, size: int) -> fmpq_mpoly:
    if not isinstance(rows, list):
        raise _damaged("a piece is not a list of terms")
    terms = dict(_term(row, size) for row in rows)
    if len(terms) != len(rows):
        raise _damaged("two terms have the same exponents")
    return from_rationals(size, terms)


def _shallow(value: Any, depth: int = _QUESTION_DEPTH) -> bool:
    """Whether the lists and dicts in `value` are nested at most `depth` deep."""
    if not isinstance(value, (dict, list)):
        return True
    items = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(_shallow(item, depth - 1) for item in items)


def _chain(chain: Any, names: tuple[str, ...]) -> tuple[Scalar, ...]:
    if not isinstance(chain, list):
        raise _damaged('"chamber" is not a list of lists')
    return tuple(link if link in names else _rational(link) for link in chain)


def _term(row: Any, size: int) -> tuple[Exponents, fmpq]:
    match row:
        case [list(exponents), value] if len(exponents) == size and all(
            type(e) is int and 0 <= e <= MAX_DEGREE for e in exponents
        ):
            return tuple(exponents), _rational(value)
    raise _damaged(f"{show(row)} is not a term in {size} variables")


def _rational(text: Any) -> fmpq:
    parts = _RATIONAL.fullmatch(text) if isinstance(text, str) else None
    if parts is None:
        raise _damaged(f'{show(text)} is not a number written as text, like "1/6"')
    return fmpq(fmpz(parts[1]), fmpz(parts[2] or "1"))
