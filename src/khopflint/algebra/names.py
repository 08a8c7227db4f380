"""The names of variables.

Python normalises identifiers (NFKC), so that `p(ℓ=1)` passes the keyword `l`. Names are
normalised in the same way, or they would not work as keywords.
"""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError, KhopflintWarning, show
from .numerals import NOT_FINITE, character, trimmed

_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class _Respelt(str):
    """A name that normalising has changed, with its original spelling in `typed`.

    A pickle or JSON keeps only the normalised name.
    """

    typed: str

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def normalised(text: str) -> str:
    """The form in which a name is kept and looked up."""
    return unicodedata.normalize("NFKC", text)


def is_symbol(value: object) -> bool:
    """Whether `value` is a symbol of SymPy."""
    return getattr(value, "is_Symbol", False) is True


def read_name(value: object, argument: str) -> str:
    """Read a variable's name from text or a SymPy symbol, and normalise it.

    The name must be a Python identifier, except that it may have subscript digits.

    >>> read_name("λ₁", "lam")
    'λ1'
    """
    if type(value) is str and value.isascii() and value.isidentifier():
        if value.lower() not in NOT_FINITE:
            return value
    elif isinstance(value, _Respelt):
        return value
    if not isinstance(value, str) and not is_symbol(value):
        raise _not_a_name(value, argument)
    typed = trimmed(str(value))
    name = normalised(typed)
    # The typed form is what is tested, since a test of the normalised name would accept x² as x2.
    valid = typed.isidentifier() or typed.translate(_SUBSCRIPTS).isidentifier()
    if not valid or name.lower() in NOT_FINITE:
        stray = next((c for c in typed.translate(_SUBSCRIPTS) if not f"x{c}".isidentifier()), None)
        raise _not_a_name(value, argument, f", as it has {character(stray)}" if stray else "")
    if name != typed:
        name = _Respelt(name)
        name.typed = typed
    return name


def distinct(names: Iterable[str], argument: str | None = None) -> tuple[str, ...]:
    """The names without repeats, in the order in which they first occur.

    Two spellings of one name, such as ℓ and l, raise an `InputError` about `argument`. Without an
    `argument` they give only a warning. That is for names from different results, which may differ
    merely because a stored result has lost its spellings.
    """
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault(name, name)
        if first is not name and _typed(first) != _typed(name):
            problem = (
                f"{_spelling(first)} and {_spelling(name)} are one name, as they are to Python;"
                " spell them alike if they are one variable, and rename one if they are two"
            )
            if argument is not None:
                raise InputError(argument, problem)
            warnings.warn(problem, KhopflintWarning, stacklevel=2)
    return tuple(seen)


def by_variable(
    values: Mapping[Any, Any], names: Sequence[str], needed: Iterable[str] = ()
) -> dict[str, Any]:
    """`values` with its keys normalised.

    Raises `InputError` unless every key is in `names`, and every name in `needed` has a value.
    """
    given = {}
    for key, value in values.items():
        name = normalised(str(key))
        if name not in names:
            known = ", ".join(names) or "none"
            raise InputError(name, f"this is not a variable here; the variables are: {known}")
        if name in given:
            raise InputError(name, "it has two values, under two spellings; give one")
        given[name] = value
    for name in needed:
        if name not in given:
            raise InputError(name, f"no value was given; add {name}=..., or use subs to keep it")
    return given


def _not_a_name(value: object, argument: str, cause: str = "") -> InputError:
    return InputError(
        argument,
        f"{show(value)} is not a name{cause};"
        " use letters, digits and _, starting with a letter, like t1",
    )


def _typed(name: str) -> str:
    return name.typed if isinstance(name, _Respelt) else name


def _spelling(name: str) -> str:
    """A name as it was typed, for a message. Code points are added, as spellings may look alike."""
    typed = _typed(name)
    return repr(typed) if typed.isascii() else f"{typed!r} ({typed!a})"
