"""Format specifications for rational numbers of any size, rounded exactly with ties to even."""

import re

from flint import fmpq, fmpz

from ...errors import InputError, show
from ..numerals import MAX_DIGITS
from ..scalars import decimal_power

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<z>z?)(?P<point>#?)(?P<zero>0?)"
    r"(?P<width>[0-9]*)(?P<group>[,_]?)(?:\.(?P<precision>[0-9]{1,9}))?(?P<kind>[eEfFgG%]?)",
    re.DOTALL,
)


def formatted(value: fmpq, spec: str) -> str:
    """Write a rational number as `format` would write a float with this `spec`.

    A whole number also takes the format types of an int, such as "d" and "x". If `spec` has neither
    a type nor a precision, the number is written as the fraction p/q.

    >>> [formatted(fmpq(7, 6), spec) for spec in (".3f", "+.2e", ">5")]
    ['1.167', '+1.17e+00', '  7/6']
    """
    parts = _SPEC.fullmatch(spec)
    if parts is None:
        try:
            if value.q == 1:
                return format(int(value.p), spec)
        except ValueError:
            pass
        raise InputError("format", f"{show(spec)} does not fit this number; give one like .3f")
    kind, precision = parts["kind"].lower(), int(parts["precision"] or 6)
    if precision > 100 * MAX_DIGITS:
        raise InputError("format", f"the precision is too high; give at most {100 * MAX_DIGITS}")
    if kind or parts["precision"]:
        whole, rest = _decimal(abs(value), kind, precision, bool(parts["point"]))
    else:
        whole, rest = str(abs(value.p)), "" if value.q == 1 else f"/{value.q}"
    vanishes = parts["z"] and not (whole + rest).strip("0.%")
    sign = "-" if value < 0 and not vanishes else parts["sign"].strip("-")
    fill = parts["fill"] or parts["zero"] or " "
    align, width = parts["align"] or ("=" if parts["zero"] else ">"), int(parts["width"] or 0)
    if group := parts["group"]:
        if (fill, align) == ("0", "="):  # the zeros are grouped too
            room = width - len(sign + rest)
            whole = whole.zfill(room - (room - 1) // 4)
        whole = group.join(_threes(whole))
    body = whole + (rest.upper() if parts["kind"].isupper() else rest)
    if align == "=":
        return sign + body.rjust(width - len(sign), fill)
    return format(sign + body, f"{fill}{align}{width or ''}")


def _threes(digits: str) -> list[str]:
    """The digits in groups of three, counted from the right."""
    return [digits[max(end - 3, 0) : end] for end in range(len(digits), 0, -3)][::-1]


def _decimal(size: fmpq, kind: str, precision: int, keep_point: bool) -> tuple[str, str]:
    """Write `size` >= 0 in the format type `kind`, as the digits before the point and the rest."""
    places, suffix = precision, "%" * (kind == "%")
    if kind in ("f", "%"):
        digits = _nearest(size * 100 if suffix else size, places)
    else:
        count = precision + 1 if kind == "e" else max(precision, 1)
        power = decimal_power(size) if size else 0
        digits = _nearest(size, count - 1 - power)
        if digits == fmpz(10) ** count:  # rounded up to the next power of ten
            digits, power = digits // 10, power + 1
        # With no type, a float keeps a digit after its point, and so turns to an exponent sooner.
        if kind != "e" and -4 <= power < count - (not kind):
            places = count - 1 - power
        else:
            places, suffix = count - 1, f"e{power:+03d}"
    text = str(digits).zfill(places + 1)
    whole, part = text[: len(text) - places], text[len(text) - places :]
    if kind in ("g", "") and not keep_point:
        part = part.rstrip("0") or ("" if kind or suffix else "0")
    return whole, ("." if part or keep_point else "") + part + suffix


def _nearest(size: fmpq, places: int) -> fmpz:
    """size · 10^places, rounded to the nearest integer with ties to even."""
    shifted = size * fmpq(10) ** places + fmpq(1, 2)
    nearest = shifted.floor()
    return nearest - nearest % 2 if shifted.q == 1 else nearest
