"""Numbers and names: reading them from users, and handing numbers back."""

import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

from flint import fmpq, fmpz

from ..errors import InputError, show

MAX_DIGITS = 10_000

Number: TypeAlias = SupportsFloat | fmpq | fmpz | str
"""What a user may give for a number; where a name is allowed, text may be a name."""

Scalar: TypeAlias = fmpq | str
"""A number or a name that has been read."""

_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_NOT_FINITE = frozenset({"nan", "snan", "inf", "infinity", "oo", "zoo"})
_FORMS = "write it like 3, 1/2, 0.5 or 5e-1"


def read_number(value: object, argument: str, *, signed: bool = False) -> fmpq:
    """The exact value of a number; a float means the decimal that it prints as.

    >>> read_number(0.1, "tau"), read_number("5e-1", "tau")
    (1/10, 1/2)
    """
    number = _exact(value, argument)
    if not signed and number < 0:
        raise InputError(argument, f"{show(value)} is negative; give a number that is 0 or more")
    return number


def read_scalar(value: object, argument: str, *, signed: bool = False) -> Scalar:
    """A number, or a name that stays a variable."""
    if getattr(value, "is_Symbol", False):
        value = str(value)
    if isinstance(value, str):
        text = value.strip()
        if text.lower() not in _NOT_FINITE and text[:1] not in tuple("0123456789+-."):
            return read_name(text, argument)
    return read_number(value, argument, signed=signed)


def read_name(value: object, argument: str) -> str:
    """An identifier, normalised as Python does, so that it works as a keyword argument."""
    if getattr(value, "is_Symbol", False):
        value = str(value)
    if isinstance(value, str) and value.isidentifier():
        name = unicodedata.normalize("NFKC", str(value))
        if name.lower() not in _NOT_FINITE:
            return name
    raise InputError(
        argument,
        f"{show(value)} is not a name; use letters, digits and _, starting with a letter, like t1",
    )


def read_integer(value: object, argument: str, low: int, high: int | None = None) -> int:
    """A whole number between `low` and `high`."""
    if type(value) is not int:
        try:
            number = _exact(value, argument)
        except InputError:
            number = None
        if number is None or number.q != 1:
            raise InputError(argument, f"{show(value)} is not a whole number; give one, like 4")
        value = int(number.p)
    if value < low:
        raise InputError(argument, f"{show(value)} is too small; give {low} or more")
    if high is not None and value > high:
        raise InputError(argument, f"{show(value)} is past the limit; give at most {high}")
    return value


def is_sequence(value: object) -> bool:
    """Whether `value` lists several things in a definite order."""
    return (
        not isinstance(value, (str, bytes, bytearray, Set, Mapping))
        and isinstance(value, Iterable)
        and getattr(value, "ndim", 1) != 0
    )


def read_sequence(value: Any, argument: str, limit: int) -> list[Any]:
    """The items of a list, tuple, array or iterator, at most `limit` of them."""
    if not is_sequence(value):
        raise InputError(argument, f"{show(value)} is not a sequence; give a list, like [1, 2]")
    items = [item for _, item in zip(range(limit + 1), value, strict=False)]
    if len(items) > limit:
        raise InputError(argument, f"there are too many entries; give at most {limit}")
    return items


def by_variable(
    values: Mapping[Any, Any], names: Sequence[str], needed: Sequence[str] = ()
) -> dict[str, Any]:
    """`values` under their normalised names, which must be among `names` and cover `needed`."""
    given = {unicodedata.normalize("NFKC", str(name)): value for name, value in values.items()}
    for name in given:
        if name not in names:
            known = ", ".join(names) or "none"
            raise InputError(name, f"this is not a variable here; the variables are: {known}")
    for name in needed:
        if name not in given:
            raise InputError(name, f"no value was given; add {name}=..., or use subs to keep it")
    return given


def read_floats(value: Any, argument: str) -> Any:
    """A NumPy array of floats."""
    import numpy as np

    if isinstance(value, str):
        value = to_fraction(read_number(value, argument, signed=True))
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            argument, f"{show(value)} cannot be read as floats; give a real number or an array"
        ) from error


def _exact(value: Any, argument: str) -> fmpq:
    if isinstance(value, (int, fmpz, fmpq)) and not isinstance(value, bool):
        return fmpq(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, (str, Decimal, numbers.Number)) and not isinstance(value, bool):
        return _parse(str(value).strip(), argument)
    if getattr(value, "shape", None) == () and hasattr(value, "__len__"):  # a 0-d array
        return _exact(value[()], argument)
    raise InputError(argument, f"{show(value)} is not a number; {_FORMS}")


def _parse(text: str, argument: str) -> fmpq:
    if ratio := _RATIO.fullmatch(text):
        top, bottom = ratio[1].lstrip("+"), ratio[2]
        _check_digits(max(len(top.lstrip("-")), len(bottom)), text, argument)
        if not bottom.strip("0"):
            raise InputError(argument, f"{show(text)} divides by zero; give another denominator")
        return fmpq(fmpz(top), fmpz(bottom))
    if decimal := _DECIMAL.fullmatch(text):
        sign, whole, part, power = decimal.groups("")
        shift = fmpz(power.lstrip("+") or "0") - len(part)
        digits = len(whole + part)
        _check_digits(-shift, text, argument)
        _check_digits(digits + shift if shift > 0 else digits, text, argument)
        return fmpz(sign.lstrip("+") + whole + part) * fmpq(10) ** int(shift)
    if text.lstrip("+-").lower() in _NOT_FINITE:
        raise InputError(argument, f"{show(text)} is not finite; give a finite number")
    if "," in text:
        raise InputError(
            argument,
            f"{show(text)} has a comma; write a decimal with a point, like 0.5,"
            " and give several values one by one",
        )
    raise InputError(argument, f"{show(text)} is not a number; {_FORMS}")


def _check_digits(digits: int | fmpz, text: str, argument: str) -> None:
    if digits > MAX_DIGITS:
        raise InputError(
            argument,
            f"{show(text)} has more than {MAX_DIGITS:,} digits when written out;"
            " give a shorter number",
        )


def scalar_bits(value: Scalar) -> int:
    """The bits that one factor of `value` can add to a fraction; a name adds none."""
    if isinstance(value, str) or not value:
        return 0
    return int((abs(value.p) - 1).bit_length() + (value.q - 1).bit_length())


@numbers.Rational.register
class _LowestTerms:
    """`Fraction` copies a `Rational` as it is, which spares Python's quadratic gcd."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, value: fmpq) -> None:
        self.numerator = int(value.p)
        self.denominator = int(value.q)


def to_fraction(value: fmpq) -> Fraction:
    """The same number as a `Fraction`."""
    rational: Any = _LowestTerms(value)
    return Fraction(rational)


def to_fmpq(value: Fraction) -> fmpq:
    """The inverse of `to_fraction`."""
    return fmpq(value.numerator, value.denominator)


def decimal_text(value: fmpq, digits: int = 15) -> str:
    """A number of any size, rounded to `digits` significant decimal digits.

    >>> decimal_text(fmpq(2, 3)), decimal_text(fmpq(10) ** 400 / 8)
    ('0.666666666666667', '1.25e+399')
    """
    if not value:
        return "0"
    size = abs(value)
    power = (size.p.bit_length() - size.q.bit_length()) * 301_029_995_664 // 10**12 - 1
    size /= fmpq(10) ** power
    while size >= 10:
        size, power = size / 10, power + 1
    text = str((size * 10 ** (digits - 1) + fmpq(1, 2)).floor())
    power += len(text) - digits
    text, sign = text.rstrip("0"), "-" if value < 0 else ""
    if -5 <= power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{text}"
    point = power + 1 if 0 <= power < digits else 1
    body = f"{text[:point].ljust(point, '0')}.{text[point:]}".rstrip(".")
    return sign + body + ("" if 0 <= power < digits else f"e{power:+d}")
