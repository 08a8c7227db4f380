"""Numbers, or names in their place: reading them from users, and handing numbers back."""

import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any, SupportsFloat, TypeAlias

from flint import fmpq, fmpz

from ..errors import InputError, show
from .binary_floats import decimal_of
from .names import is_symbol, read_name
from .numerals import FORMS, is_numeral, read_numeral

Number: TypeAlias = SupportsFloat | fmpq | fmpz | str
"""What a user may give for a number; where a name is allowed, text may be a name."""

Scalar: TypeAlias = fmpq | str
"""A number or a name that has been read."""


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
    """Read a number, or a name that stays a variable."""
    named = not is_numeral(value) if isinstance(value, str) else is_symbol(value)
    if named:
        return read_name(value, argument)
    return read_number(value, argument, signed=signed)


def read_integer(value: object, argument: str, low: int, high: int | None = None) -> int:
    """Read a whole number from `low` to `high` inclusive."""
    if type(value) is not int:
        try:
            number = _exact(value, argument)
        except InputError:
            if not isinstance(value, (str, numbers.Number)) and hasattr(value, "__float__"):
                raise  # it may well be a whole number, but of a type that is not read
            number = None
        if number is None or number.q != 1:
            raise InputError(argument, f"{show(value)} is not a whole number; give one, like 4")
        value = int(number.p)
    if value < low:
        raise InputError(argument, f"{show(value)} is too small; give {low} or more")
    if high is not None and value > high:
        raise InputError(argument, f"{show(value)} is past the limit; give at most {high}")
    return value


def read_choice(value: object, argument: str, choices: Sequence[str]) -> str:
    """Read an argument that must be one of the words in `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(argument, f"{show(value)} is unknown; give one of {', '.join(choices)}")
    return value


def _exact(value: Any, argument: str) -> fmpq:
    """The exact value of a number of any accepted type, whatever its sign."""
    if isinstance(value, str):
        return read_numeral(value, argument)
    if isinstance(value, (int, fmpz, fmpq)) and not isinstance(value, bool):
        return fmpq(value)
    if type(value) is Fraction:
        return to_fmpq(value)
    # NumPy registers its time spans as integers.
    if not isinstance(value, bool) and type(value).__name__ != "timedelta64":
        if isinstance(value, numbers.Rational):
            return fmpq(int(value.numerator), int(value.denominator))
        if isinstance(value, (float, Decimal, numbers.Number)):
            return read_numeral(_printed(value), argument)
    if getattr(type(value), "is_Rational", None) and value.is_Rational is True:  # SymEngine's
        return fmpq(int(value.p), int(value.q))
    refuse_units(value, argument)
    if hasattr(type(value), "_as_number") and (constant := value._as_number()) is not None:
        return fmpq(constant)
    if getattr(value, "shape", None) == () and hasattr(value, "__len__"):  # a 0-d array
        entry = value[()]
        if type(entry) is not type(value):  # unlike a masked entry
            return _exact(entry, argument)
    library = type(value).__module__.partition(".")[0]
    kind = f"{library}.{type(value).__name__}".removeprefix("builtins.")
    raise InputError(
        argument, f"{show(value)}, of the type {kind}, is not a number that is read; {FORMS}"
    )


def refuse_units(value: Any, argument: str) -> None:
    """Raise an error for a number or an array that has a unit, as in Astropy, Pint or unyt.

    NumPy would drop the unit, and so take kilometres for metres.
    """
    for name in ("unit", "units"):
        # A table has attributes for its columns, so only the types and NumPy's arrays are asked.
        asked = hasattr(type(value), name) or hasattr(type(value), "__array_finalize__")
        unit = getattr(value, name, None) if asked else None
        if unit is not None and str(unit) not in ("", "dimensionless"):
            raise InputError(
                argument,
                f"it has the unit {unit}, and only plain numbers are read; convert all lengths to"
                " one unit, and give their values, as with x.to_value('m') or x.m_as('m')",
            )


def _printed(value: Any) -> str:
    """A number's digits; for a float, the fewest that identify it among the floats of its width.

    `str` would give fewer for NumPy's floats where the caller has chosen a legacy print mode.
    """
    if isinstance(value, float):
        return float.__repr__(value)
    if hasattr(value, "_mpf_"):
        return decimal_of(value)
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(value, numpy.floating):
        return str(numpy.format_float_scientific(value, trim="-"))
    return str(value)


def scalar_bits(value: Scalar) -> int:
    """The most bits that multiplying by `value` adds to a numerator and a denominator together.

    A name adds no bits.
    """
    if isinstance(value, str) or not value:
        return 0
    return int((abs(value.p) - 1).bit_length() + (value.q - 1).bit_length())


@numbers.Rational.register
class _LowestTerms:
    """A numerator and a denominator that are already in lowest terms, to be passed to `Fraction`.

    `Fraction` copies any `Rational` as it is. Given two integers, it would run Python's gcd, which
    takes quadratic time.
    """

    __slots__ = ("denominator", "numerator")

    def __init__(self, value: fmpq) -> None:
        self.numerator = int(value.p)
        self.denominator = int(value.q)


def to_fraction(value: fmpq) -> Fraction:
    """Convert an `fmpq` to a `Fraction`."""
    rational: Any = _LowestTerms(value)
    return Fraction(rational)


def to_fmpq(value: Fraction) -> fmpq:
    """Convert a `Fraction` to an `fmpq`. A user's `Fraction` may hold NumPy's integers."""
    return fmpq(int(value.numerator), int(value.denominator))


def nearest(value: fmpq) -> float:
    """The float nearest to `value`, or an infinity if `value` is beyond the range of floats."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return inf if value > 0 else -inf


def exactly(value: float) -> fmpq:
    """The exact binary value of a finite float, not the decimal that it prints as."""
    return fmpq(*float(value).as_integer_ratio())


def decimal_power(size: fmpq) -> int:
    """The exponent of the leading decimal digit of a positive number."""
    power = (size.p.bit_length() - size.q.bit_length()) * 301_029_995_664 // 10**12 - 1
    top, bottom = size.p * fmpz(10) ** max(-power, 0), size.q * fmpz(10) ** max(power, 0)
    while top >= (bottom := 10 * bottom):
        power += 1
    return power


def decimal_text(value: fmpq, digits: int = 15) -> str:
    """A number of any size, rounded to `digits` significant decimal digits.

    >>> decimal_text(fmpq(2, 3)), decimal_text(fmpq(10) ** 400 / 8)
    ('0.666666666666667', '1.25e+399')
    >>> decimal_text(fmpq(234), 2), decimal_text(fmpq(2345678), 2)
    ('230', '2.3e+6')
    """
    if not value:
        return "0"
    size = abs(value)
    power = decimal_power(size)
    text = str((size * fmpq(10) ** (digits - 1 - power) + fmpq(1, 2)).floor())
    power += len(text) - digits
    text, sign = text.rstrip("0"), "-" if value < 0 else ""
    if -5 <= power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{text}"
    plain = 0 <= power < max(digits, 6)
    point = power + 1 if plain else 1
    body = f"{text[:point].ljust(point, '0')}.{text[point:]}".rstrip(".")
    return sign + body + ("" if plain else f"e{power:+d}")
