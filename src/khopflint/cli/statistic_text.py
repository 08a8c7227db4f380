"""Writing a `Statistic` as text, with no more digits than are known."""

from decimal import Decimal
from fractions import Fraction
from math import inf

from flint import fmpq

from ..algebra.scalars import decimal_power, decimal_text, nearest, read_number, to_fmpq
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from ..stats.simulation.intervals import Statistic, Value

DIGITS = 6  # the significant digits that a value is shown with, if that many are known

_SHORT = 30  # the most characters in an exact fraction, or digits in a count, that is shown in full


def number(value: Value, digits: int = DIGITS) -> str:
    """A value of any size as text, rounded to `digits` significant digits.

    An `int` of up to `_SHORT` digits, or a whole float below 2^53, is written in full.
    """
    if isinstance(value, Fraction):
        return decimal_text(to_fmpq(value), digits)
    if isinstance(value, int):  # a count, which may be too large for a float
        return decimal_text(fmpq(value), _SHORT if value < 10**_SHORT else digits)
    if value == UNDERFLOW:
        return f"<{TINY:g}"
    if isinstance(value, Decimal) and 0 < value < TINY:
        return decimal_text(_rational(value), digits)
    x = float(value)
    return str(int(x)) if abs(x) < 2**53 and value == int(x) else f"{x:.{digits}g}"


def with_fraction(value: Value) -> str:
    """The value as a decimal, and beside it the exact fraction if that is short."""
    text = number(value)
    if not isinstance(value, Fraction):
        return text
    fraction = str(to_fmpq(value))
    return text if text == fraction or len(fraction) > _SHORT else f"{text}  (exactly {fraction})"


def known_digits(statistic: Statistic, ceiling: Statistic | None = None) -> tuple[str, str, str]:
    """The texts of a statistic's value and of the two ends of its interval; "" for any not known.

    The value is rounded at the first digit of half the interval's width, and the ends are rounded
    outward. `ceiling` is another statistic that is known to be at least as large as this one. If it
    is exact or comes from the same method, no text is rounded up past the ceiling's own text.
    """
    if statistic.method == "exact" or statistic.low == statistic.high:
        return (number(statistic.value),) * 3
    if statistic.high == inf:  # keep two digits of the value, and two of the lower end
        estimate = decimal_text(_rational(statistic.value), 2) if statistic.estimated else ""
        if statistic.low == -inf:
            return estimate, "", ""
        low = _rational(statistic.low)
        unit = _leading(low) / 10 or fmpq(1)
        return estimate, decimal_text((low / unit).floor() * unit, DIGITS), ""
    value, low, high = map(_rational, statistic[:3])
    unit = max(_leading((high - low) / 2), _leading(value) / 10 ** (DIGITS - 1))
    # A value or a lower end that is smaller than the unit of rounding still keeps one digit.
    fine, finest = (min(unit, _leading(x)) if x else unit for x in (value, low))
    texts = (
        decimal_text((value / fine + fmpq(1, 2)).floor() * fine, DIGITS),
        decimal_text((low / finest).floor() * finest, DIGITS + 1),
        decimal_text((high / unit).ceil() * unit, DIGITS + 1),
    )
    if ceiling is None or ceiling.method not in ("exact", statistic.method) or ceiling.value < TINY:
        return texts
    a, b, c = (min(pair, key=_read) for pair in zip(texts, known_digits(ceiling), strict=True))
    return a, b, c


def in_words(statistic: Statistic, ceiling: Statistic | None = None) -> str:
    """A statistic with its method and its interval in words. `ceiling` is as in `known_digits`.

    >>> in_words(Statistic(0.41234, 0.40831, 0.41637, "simulation"))
    '0.412  (simulated; 0.408 to 0.417)'
    >>> in_words(Statistic(5.3e-5, 0.0, 5.3e-5, "simulation"))
    'at most 0.00006  (simulated)'
    """
    if statistic.method == "exact":
        return with_fraction(statistic.value)
    value, low, high = known_digits(statistic, ceiling)
    how = {"simulation": "simulated", "bounds": "proven", "law": "true law"}[statistic.method]
    if not value:
        return f"at least {low}  ({how}; it may be far more)" if low else "not known"
    if not high:
        doubt = f"from {low}, and it may be far more" if low else "it may be far off"
        return f"{value}  ({how}; {doubt})"
    if _only_a_range(statistic) and low != high:
        if low == "0" or (high == "1" and statistic.high == 1):
            return f"at most {high}  ({how})" if low == "0" else f"at least {low}  ({how})"
        return f"between {low} and {high}  ({how})"
    return value if statistic.method == "law" else f"{value}  ({how}; {low} to {high})"


def in_a_table(statistic: Statistic | None, ceiling: Statistic | None = None) -> str:
    """A statistic as a short entry of a table. `ceiling` is as in `known_digits`.

    A simulated statistic is marked with ~, and is usually written as value±margin. The interval is
    written instead if the margin would cross 0, 1 or the ceiling while the interval does not, since
    a count or a probability cannot lie there. The interval is also written if the value is not an
    estimate, as with proven bounds.

    >>> in_a_table(Statistic(0.41234, 0.40831, 0.41637, "simulation"))
    '~0.412±0.005'
    >>> in_a_table(Statistic(1, 0, 3, "simulation"))
    '~[0,3]'
    """
    if statistic is None:
        return "-"
    value, low, high = known_digits(statistic, ceiling)
    mark = "~" * (statistic.method == "simulation")
    if not value:
        return f"{mark}≥{low}" if low else "-"
    if not high:
        return f"{mark}{value}?"
    if low == high or not (mark or _only_a_range(statistic)):
        return mark + value
    centre, below, above = map(_read, (value, low, high))
    margin = max(above - centre, centre - below)
    margin = (margin / _leading(margin)).ceil() * _leading(margin)
    most = float(ceiling.high) if ceiling else 1 if above <= 1 else inf
    if _only_a_range(statistic) or centre - margin < 0 <= below or nearest(centre + margin) > most:
        return f"{mark}[{low},{high}]"
    return f"~{value}±{decimal_text(margin, DIGITS)}"


def _only_a_range(statistic: Statistic) -> bool:
    """Whether the value is not an estimate, but only an end or the middle of the interval."""
    if statistic.method == "law":
        return not statistic.low
    return statistic.method == "bounds" or statistic.value == statistic.high


def _read(text: str) -> fmpq:
    return read_number(text, "statistic", signed=True)


def _rational(value: Value) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def _leading(value: fmpq) -> fmpq:
    """The place value of the first digit of `value`, such as 100 for 365. It is 0 for 0."""
    return fmpq(10) ** decimal_power(abs(value)) if value else fmpq(0)
