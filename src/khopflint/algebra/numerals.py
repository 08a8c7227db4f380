"""Reading exact numbers from text, whether it was typed or pasted from a typeset document."""

import re
import unicodedata

from flint import fmpq, fmpz

from ..errors import InputError, show

MAX_DIGITS = 10_000
FORMS = "write it like 3, 1/2, 0.5 or 5e-1"
NOT_FINITE = frozenset({"nan", "snan", "inf", "infinity", "oo", "zoo", "∞"})

_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_MIXED = re.compile(r"([+-]?)([0-9]*)\s*([¼-¾⅐-⅞])")

# Spaces, and the marks of width 0 that come along when text is copied.
_BLANK = re.compile(r"[\s\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]*")

# A translation to ASCII of typeset minus signs, slashes and full-width characters. Unicode's normal
# forms go too far for numbers: they turn 10² into 102, and 1½ into 11/2.
_TYPESET = (
    dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2212, 0xFE63], "-")
    | dict.fromkeys([0x2044, 0x2215], "/")
    | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
)


def trimmed(text: str) -> str:
    """`text` without the spaces and invisible marks at its ends."""
    if text.isascii():
        return text.strip()
    start, end = (len(blank[0]) if (blank := _BLANK.match(x)) else 0 for x in (text, text[::-1]))
    return text[start : len(text) - end]


def in_ascii(text: str) -> str:
    """Trimmed text, with ASCII for the digits of any script and for typeset signs.

    >>> in_ascii(" −１⁄２")
    '-1/2'
    """
    text = trimmed(text)
    if text.isascii():
        return text
    return "".join(str(unicodedata.decimal(c, c)) for c in text.translate(_TYPESET))


def is_numeral(text: str) -> bool:
    """Whether `text` is meant as a number, and not as a name."""
    if not text.isidentifier():
        text = in_ascii(text)
        first = text[:1]
        if first in ("+", "-", ".") or (first.isnumeric() and not first.isalpha()):
            return True
    return text.lower() in NOT_FINITE


def read_numeral(given: str, argument: str) -> fmpq:
    """The exact value of a ratio, a decimal or a typeset fraction.

    >>> [read_numeral(text, "tau") for text in ("3/6", "5e-1", "−1½")]
    [1/2, 1/2, -3/2]
    """
    text = in_ascii(given)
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
    if mixed := _MIXED.fullmatch(text):
        parts = (mixed[2] or "0", unicodedata.normalize("NFKD", mixed[3]))
        size = read_numeral(parts[0], argument) + read_numeral(parts[1], argument)
        return -size if mixed[1] == "-" else size
    raise InputError(argument, f"{show(trimmed(given))} {_fault(text)}")


def _fault(text: str) -> str:
    """The end of an error message, which says why `text` is not a number and how to fix it."""
    if text.lstrip("+-").lower() in NOT_FINITE:
        return "is not finite; give a finite number"
    if "," in text:
        return (
            "has a comma; write a decimal with a point, like 0.5,"
            " and give several values one by one"
        )
    if re.fullmatch(r"[-+0-9./]+(\s+[-+0-9./]+)+", text):
        return "has a space; write one number without any, and give several values one by one"
    if stray := next((c for c in text if not c.isascii()), None):
        return f"is not a number, as it has {character(stray)}; {FORMS}"
    return f"is not a number; {FORMS}"


def character(letter: str) -> str:
    """A character for a message. Outside ASCII it gets its name, as it may be hard to recognise."""
    if letter.isascii():
        return "a space" if letter == " " else repr(letter)
    return f"{letter!r} ({unicodedata.name(letter, 'unnamed').lower()})"


def _check_digits(digits: int | fmpz, text: str, argument: str) -> None:
    if digits > MAX_DIGITS:
        raise InputError(
            argument,
            f"{show(text)} has more than {MAX_DIGITS:,} digits when written out;"
            " give a shorter number",
        )


def in_digits(bits: int) -> int:
    """bits · log10(2), rounded down, with 0.30103 for the logarithm, which is slightly too high."""
    return bits * 30103 // 10**5
