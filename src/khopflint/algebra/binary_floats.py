"""The decimal that a binary float of any precision stands for.

As for Python's own floats, that is the shortest decimal which rounds to the float. The floats of
mpmath, SymPy and gmpy2 print other digits: often too few to tell them from their neighbours.
"""

from bisect import bisect_left
from typing import Any

from flint import fmpq, fmpz

from .numerals import MAX_DIGITS


def shortest_decimal(value: Any) -> str:
    """The shortest decimal that rounds to `value`, which has mpmath's attribute `_mpf_`.

    An `mpf` does not record its precision. So it is taken to be mpmath's current precision, or the
    length of the mantissa if that is more. For 0, for a value that is not finite, and for one that
    is far too long to be written out, the result is the value's own text.
    """
    negative, mantissa, exponent = map(int, value._mpf_[:3])
    length = mantissa.bit_length()
    if not mantissa or abs(exponent + length) > 4 * MAX_DIGITS:
        return str(value)
    stated = getattr(value, "_prec", None) or getattr(value, "precision", None)
    spare = max((stated or value.context.prec) - length, 0)
    mantissa, exponent = mantissa << spare, exponent - spare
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
    top, bottom = (x * 30103 // 10**5 for x in (exponent + mantissa.bit_length(), exponent))
    places = range(top + 2, bottom - 9, -1)
    place = places[bisect_left(places, True, key=lambda place: bool(multiples(place)))]
    return f"{'-' * negative}{multiples(place)[0]}e{place}"
