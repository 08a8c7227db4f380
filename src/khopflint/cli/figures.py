"""Figures as text, with no more digits than are known."""

from decimal import Decimal
from fractions import Fraction
from math import floor, inf, log10

from flint import fmpq

from ..algebra.scalars import decimal_text, read_number, to_fmpq
from ..stats.floats import TINY
from ..stats.intervals import Figure, Value
from ..stats.least_hops import UNDERFLOW

DIGITS = 6

_SHORT = 30  # characters of a fraction that is still worth showing


def number(value: Value, digits: int = DIGITS) -> str:
    """A value of any size that is known to that many digits."""
    if isinstance(value, Fraction):
        return decimal_text(to_fmpq(value), digits)
    if value == UNDERFLOW:
        return f"<{TINY:g}"
    if isinstance(value, Decimal) and 0 < value < TINY:
        return decimal_text(_rational(value), digits)
    x = float(value)
    return str(int(x)) if abs(x) < 1e15 and value == int(x) else f"{x:.{digits}g}"


def with_fraction(value: Value) -> str:
    """That, and beside it the fraction, if there is a short one."""
    text = number(value)
    if not isinstance(value, Fraction):
        return text
    fraction = str(to_fmpq(value))
    return text if text == fraction or len(fraction) > _SHORT else f"{text}  (exactly {fraction})"


def known_digits(figure: Figure) -> tuple[str, str, str]:
    """The value, to the place of its error's first digit, and the interval rounded outward."""
    if figure.method == "exact" or figure.low == figure.high:
        return (number(figure.value),) * 3
    value, low = _rational(figure.value), _rational(figure.low)
    high = 2 * value - low if figure.high == inf else _rational(figure.high)
    unit = max(_leading((high - low) / 2), _leading(value) / 10 ** (DIGITS - 1)) or fmpq(1)
    # A small value or lower end keeps one digit.
    fine, finest = (min(unit, _leading(x)) if x else unit for x in (value, low))
    return (
        decimal_text((value / fine + fmpq(1, 2)).floor() * fine, DIGITS),
        decimal_text((low / finest).floor() * finest, DIGITS + 1),
        "" if figure.high == inf else decimal_text((high / unit).ceil() * unit, DIGITS + 1),
    )


def in_words(figure: Figure) -> str:
    """A figure on a line of its own.

    >>> in_words(Figure(0.41234, 0.40831, 0.41637, "simulation"))
    '0.412  (simulated; 0.408 to 0.417)'
    >>> in_words(Figure(5.3e-5, 0.0, 5.3e-5, "simulation"))
    'at most 0.00006  (simulated)'
    """
    if figure.method == "exact":
        return with_fraction(figure.value)
    value, low, high = known_digits(figure)
    how = {"simulation": "simulated", "bounds": "proven", "law": "true law"}[figure.method]
    if not high:
        return f"{value}  ({how}; from {low}, and it may be far more)"
    if _only_a_range(figure) and low != high:
        if low == "0" or (high == "1" and figure.high == 1):
            return f"at most {high}  ({how})" if low == "0" else f"at least {low}  ({how})"
        return f"between {low} and {high}  ({how})"
    return value if figure.method == "law" else f"{value}  ({how}; {low} to {high})"


def in_a_cell(figure: Figure | None) -> str:
    """A figure in a table, where ~ marks a simulation.

    >>> in_a_cell(Figure(0.41234, 0.40831, 0.41637, "simulation"))
    '~0.412±0.005'
    """
    if figure is None:
        return "-"
    value, low, high = known_digits(figure)
    mark = "~" * (figure.method == "simulation")
    if low == high or not high:
        return mark + value + "?" * (not high)
    if _only_a_range(figure):
        return f"{mark}[{low},{high}]"
    if not mark:
        return value
    centre, below, above = (read_number(x, "figure", signed=True) for x in (value, low, high))
    margin = max(above - centre, centre - below)
    return f"~{value}±{decimal_text((margin / _leading(margin)).ceil() * _leading(margin))}"


def _only_a_range(figure: Figure) -> bool:
    """Whether the value is no estimate, but an end of the interval or its middle."""
    return figure.method == "bounds" or figure.value == figure.high


def _rational(value: Value) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def _leading(value: fmpq) -> fmpq:
    """The power of ten of the first digit; 0 for 0."""
    if not value:
        return fmpq(0)
    return fmpq(10) ** floor(log10(abs(int(value.p))) - log10(int(value.q)))
