"""Moments to cumulants and back, for one random variable and for several.

An index such as (2, 1) stands for the multiset {X, X, Y}, so m[2, 1] is the moment E[X²Y] and
κ[2, 1] is the cumulant κ(X, X, Y). Mark one element of the multiset. Then

    m[index] = κ[index] + Σ ways · κ[part] · m[rest].

The sum is over the splits index = part + rest in which `part` has the marked element and `rest` is
not empty, and `ways` is the number of ways to choose the elements of `rest`. Going up through the
indices, this equation gives either the moments or the cumulants from the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from math import comb, prod
from operator import mul
from typing import Any, TypeAlias, TypeVar, overload

from flint import fmpq

from ..errors import InputError, show
from ..machine import memory
from .domain import Domain
from .names import distinct
from .parts import Parts
from .polynomial import Polynomial, align, wrap
from .scalars import Number, read_integer, read_scalar, to_fraction
from .sequences import read_sequence
from .sizes import checked_product

Index: TypeAlias = tuple[int, ...]
Value: TypeAlias = Number | Polynomial
Product: TypeAlias = Callable[[Any, Any], Any]
Element = TypeVar("Element", bound=Any)

_MAX_ENTRIES = 10**6


def _splits(index: Index) -> Iterator[tuple[int, Index, Index]]:
    """Yield (ways, part, rest) for each term of m[index] = κ[index] + Σ ways · κ[part] · m[rest].

    The marked element, which stays in `part`, is one copy of the first variable that occurs.
    """
    lead = next(i for i, count in enumerate(index) if count)
    free = (*index[:lead], index[lead] - 1, *index[lead + 1 :])
    for rest in product(*(range(count + 1) for count in free)):
        if any(rest):
            part = tuple(a - b for a, b in zip(index, rest, strict=True))
            yield prod(map(comb, free, rest)), part, rest


def logarithm(moments: Mapping[Index, Element], times: Product = mul) -> dict[Index, Element]:
    """Joint cumulants from joint moments, in any commutative ring; index 0 is left out."""
    cumulants: dict[Index, Element] = {}
    for index in sorted(filter(any, moments)):
        total = moments[index]
        for ways, part, rest in _splits(index):
            total = total - times(cumulants[part], moments[rest]) * ways
        cumulants[index] = total
    return cumulants


def cumulant_list(moments: Iterable[Element]) -> list[Element]:
    """The cumulants of orders 1 to n of one variable, from its moments of those orders."""
    return list(logarithm({(j,): x for j, x in enumerate(moments, 1)}).values())


def exponential(cumulants: Mapping[Index, Element], times: Product) -> dict[Index, Element]:
    """Joint moments from joint cumulants, in any commutative ring; index 0 is left out."""
    moments: dict[Index, Element] = {}
    for index in sorted(filter(any, cumulants)):
        total = cumulants[index]
        for ways, part, rest in _splits(index):
            total = total + times(cumulants[part], moments[rest]) * ways
        moments[index] = total
    return moments


@overload
def cumulants_from_moments(moments: Mapping[Index, Value]) -> dict[Index, Any]: ...
@overload
def cumulants_from_moments(moments: Iterable[Value]) -> list[Any]: ...
def cumulants_from_moments(moments: Any) -> Any:
    """Convert the moments of any random variables to their cumulants, exactly.

    Parameters
    ----------
    moments : list or dict of numbers, names or polynomials
        For one variable, a list by order from order 0, so its first entry is 1. For several, a dict
        by powers, with the key ``(2, 1)`` for E[X²Y]. The dict must hold all lower powers too,
        except that the key of all zeros is optional.

    Returns
    -------
    list or dict
        The same layout as the argument. The entries are of type `fractions.Fraction` if all given
        ones are numbers, and otherwise of type `Polynomial`.

    Examples
    --------
    >>> [int(c) for c in cumulants_from_moments([1, 3, 12, 57])]
    [0, 3, 3, 3]
    >>> print(cumulants_from_moments({(1, 0): "x", (0, 1): "y", (1, 1): "xy"})[1, 1])
    xy - x*y
    """
    return _convert(moments, "moments", 1, logarithm)


@overload
def moments_from_cumulants(cumulants: Mapping[Index, Value]) -> dict[Index, Any]: ...
@overload
def moments_from_cumulants(cumulants: Iterable[Value]) -> list[Any]: ...
def moments_from_cumulants(cumulants: Any) -> Any:
    """Convert the cumulants of any random variables to their moments, exactly.

    Parameters
    ----------
    cumulants : list or dict of numbers, names or polynomials
        For one variable, a list by order from order 0, whose first entry is 0. For several, a dict
        by orders, with the key ``(2, 1)`` for κ(X, X, Y). The dict must hold all lower orders too,
        except that the key of all zeros is optional.

    Returns
    -------
    list or dict
        The same layout as the argument. The entries are of type `fractions.Fraction` if all given
        ones are numbers, and otherwise of type `Polynomial`.

    Examples
    --------
    >>> print(moments_from_cumulants([0, "mean", "variance"])[2])
    variance + mean**2
    """
    return _convert(cumulants, "cumulants", 0, exponential)


def _convert(
    given: Any,
    argument: str,
    start: int,
    transform: Callable[[dict[Index, Any], Product], dict[Index, Any]],
) -> list[Any] | dict[Index, Any]:
    """Read a user's list or dict, apply `transform`, and return the result in the same layout.

    `start` is the value that an entry of order 0 must have: 1 for moments and 0 for cumulants.
    """
    table = _read_table(given, argument)
    values = [
        x if isinstance(x, Polynomial) else read_scalar(x, argument, signed=True)
        for x in table.values()
    ]
    distinct((x for x in values if isinstance(x, str)), argument)
    symbolic = not all(isinstance(x, fmpq) for x in values)
    elements, names, domain = align(map(Polynomial, values)) if symbolic else (values, (), Domain())
    entries: dict[Index, Any] = dict(zip(table, elements, strict=True))
    origin = next((index for index in entries if not any(index)), None)
    if origin is not None and entries[origin] - start:
        raise InputError(argument, f"the entry of order 0 must be {start}; put {start} first")
    converted = transform(entries, checked_product if symbolic else _checked_number)
    if origin is not None:
        converted[origin] = 1 - entries[origin]
    results = {
        i: wrap(Parts(converted[i], names, domain)) if symbolic else to_fraction(converted[i])
        for i in table
    }
    return results if isinstance(given, Mapping) else list(results.values())


def _checked_number(left: fmpq, right: fmpq) -> fmpq:
    """The product of two numbers, after a check that it fits in memory."""
    memory.require((left.height_bits() + right.height_bits()) // 2, "this product")
    return left * right


def _read_table(given: Any, argument: str) -> dict[Index, Any]:
    """A user's list or dict as a dict by index. Only the indices are checked, not the values."""
    if not isinstance(given, Mapping):
        return {(n,): x for n, x in enumerate(read_sequence(given, argument, _MAX_ENTRIES))}
    table = {}
    for key, value in given.items():
        if not isinstance(key, tuple) or len(key) != len(next(iter(given))):
            raise InputError(
                argument, f"{show(key)} is not a key; use tuples of one length, like (2, 1)"
            )
        table[tuple(read_integer(power, argument, 0) for power in key)] = value
    for index in table:
        for i, power in enumerate(index):
            lower = (*index[:i], power - 1, *index[i + 1 :])
            if power and any(lower) and lower not in table:
                raise InputError(argument, f"{index} needs the entry {lower} too; add it")
    return table
