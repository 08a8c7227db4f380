"""Arguments that list several things: lists, iterators, arrays and the columns of tables.

Iterating over an object does not always give what it holds. A table gives its column labels, a
polynomial its coefficients, and a pandas Series widens float32, so that 0.1 is no longer 1/10.
Such objects are recognised by their attributes, so that their libraries need not be imported.
"""

from array import array
from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any

from flint import fmpq

from ..errors import InputError, show
from .scalars import read_number, refuse_units, to_fraction


def is_polynomial(value: object) -> bool:
    """Whether `value` is a polynomial of NumPy, SymPy or FLINT."""
    return hasattr(type(value), "coeffs") or hasattr(type(value), "basis")


def is_sequence(value: object) -> bool:
    """Whether `value` lists several things in a definite order."""
    if isinstance(value, (str, int, float, fmpq, bytes, bytearray)):
        return False
    if isinstance(value, (list, tuple)):
        return True
    return (
        (isinstance(value, Iterable) or (_is_array(value) and hasattr(value, "__len__")))
        and not isinstance(value, (Set, Mapping))
        and not hasattr(type(value), "is_FiniteSet")  # SymPy's sets
        and not is_polynomial(value)
        and getattr(value, "ndim", 1) != 0
    )


def read_sequence(value: Any, argument: str, limit: int) -> list[Any]:
    """The items of a list, iterator, array, or single row or column. Refuse more than `limit`."""
    if not is_sequence(value):
        kind = "a polynomial, " if is_polynomial(value) else ""
        raise InputError(
            argument, f"{show(value)} is {kind}not a sequence; give a list, like [1, 2]"
        )
    entries = as_array(value, argument)
    items = list(islice(value if entries is None else entries, limit + 1))
    if len(items) > limit:
        raise InputError(argument, f"there are too many entries; give at most {limit}")
    return items


def as_array(value: Any, argument: str) -> Any:
    """An array, or a table's single row or column, as a flat NumPy array; None for other values.

    Each entry keeps its own type, so that a float32 is not widened.
    """
    if not _is_array(value) or not is_sequence(value):
        return None
    import numpy as np

    refuse_wrapped(value, argument)
    entries = np.asanyarray(value)
    if sum(length > 1 for length in entries.shape) > 1:
        shape = " by ".join(map(str, entries.shape))
        raise InputError(argument, f"this is a table of {shape}; give one row or column of it")
    if entries.ndim == 1:
        return entries
    if hasattr(type(value), "iloc") and len(set(value.dtypes)) > 1:  # keep each column's dtype
        return np.array([x for _, column in value.items() for x in np.asarray(column)], object)
    return np.ravel(entries)


def read_floats(value: Any, argument: str) -> Any:
    """Read a real number or an array of any shape as a NumPy array of float64."""
    import numpy as np

    if isinstance(value, str):
        value = to_fraction(read_number(value, argument, signed=True))
    refuse_wrapped(value, argument)
    try:
        # NumPy would drop an imaginary part, and count the ticks of a date or a time span.
        if value is None or is_polynomial(value) or np.asarray(value).dtype.kind in "cmM":
            raise TypeError
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            argument, f"{show(value)} cannot be read as floats; give a real number or an array"
        ) from error


def _is_array(value: object) -> bool:
    return hasattr(type(value), "__array__") or isinstance(value, (array, memoryview))


def refuse_wrapped(value: Any, argument: str) -> None:
    """Raise an error for an array that says more than its numbers, which `np.asarray` would drop.

    That is an array with a unit, or with a masked entry. Lists are searched for such arrays.
    """
    if isinstance(value, (list, tuple)):
        if not set(map(type, value)) <= {int, float, str}:
            for entry in value:
                refuse_wrapped(entry, argument)
        return
    refuse_units(value, argument)
    if hasattr(type(value), "filled") and hasattr(value.mask, "any") and value.mask.any():
        raise InputError(
            argument, "some entries are masked; drop them with compressed(), or use filled(...)"
        )
