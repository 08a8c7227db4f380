"""The number that a binary float of mpmath, SymPy or gmpy2 stands for.

As for Python's own floats, that is the shortest decimal which rounds to the float. Their `str` will
not do: mpmath prints only as many digits as its current precision has, and too few even for that.
"""

from bisect import bisect_left
from typing import Any

from flint import fmpq, fmpz

from .numerals import MAX_DIGITS, in_digits

# An `mpf` that is wider than the current precision has lost the zeros at the end of its mantissa.
# A decimal is taken for the one that was typed only if it is shorter by this many digits more.
_LOST_DIGITS = 4


def decimal_of(value: Any) -> str:
    """The decimal that `value` stands for. It must have mpmath's attribute `_mpf_`.

    An `mpf` does not record its precision. So it is taken to be mpmath's current precision, or the
    length of the mantissa if that is more. A whole number stands for itself, unless the shortest
    decimal has so few digits that any such decimal would have survived the rounding, as 1e30 does.

    Any other `Float` of SymPy stands for its own text, which has all the digits that it claims. So
    does 0, a value that is not finite, and one that is far too long to be written out.
    """
    negative, mantissa, exponent = map(int, value._mpf_[:3])
    length, of_sympy, sign = mantissa.bit_length(), hasattr(value, "_prec"), "-" * negative
    if not mantissa or abs(exponent + length) > 4 * MAX_DIGITS or (of_sympy and exponent < 0):
        return str(value)
    stated = value._prec if of_sympy else getattr(value, "precision", None) or value.context.prec
    spare = max(stated - length, 0)
    digits, place = _shortest(mantissa << spare, exponent - spare)
    surviving = in_digits(length + spare - 1) - (_LOST_DIGITS if length > stated else 0)
    if exponent >= 0 and len(str(digits)) > surviving:
        digits, place = fmpz(mantissa) << exponent, 0
    return f"{sign}{digits}e{place}"


def _shortest(mantissa: int, exponent: int) -> tuple[fmpz, int]:
    """The shortest decimal digits · 10^place that rounds to mantissa · 2^exponent.

    The float's precision is the length of `mantissa`.
    """
    # The numbers that round to the float lie within half a unit of its last place. Below a power of
    # two the floats are twice as dense, and a tie is rounded to the even mantissa.
    unit = fmpq(2) ** exponent
    size = mantissa * unit
    low, high = size - unit / (4 if mantissa.bit_count() == 1 else 2), size + unit / 2

    def multiples(place: int) -> list[fmpz]:
        """The counts of 10^place next to the float that round to it, the nearest or even first."""
        step = fmpq(10) ** place
        below = (size / step).floor()
        near = sorted((below, below + 1), key=lambda x: (abs(x * step - size), x % 2))
        ends = (low, high) if mantissa % 2 == 0 else ()
        return [x for x in near if low < x * step < high or x * step in ends]

    # The places of the last digit to try, from above the whole number to well below its `unit`.
    places = range(in_digits(exponent + mantissa.bit_length()) + 2, in_digits(exponent) - 9, -1)
    place = places[bisect_left(places, True, key=lambda place: bool(multiples(place)))]
    return multiples(place)[0], place
