"""Statistics as text, with no more digits than are known."""

from decimal import Decimal
from fractions import Fraction
from math import inf

from flint import fmpq

from ..algebra.scalars import decimal_power, decimal_text, nearest, read_number, to_fmpq
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from ..stats.simulation.intervals import Statistic, Value

DIGITS = 6

_SHORT = 30  # characters of a fraction or a count that is still worth showing


def number(value: Value, digits: int = DIGITS) -> str:
    """A value of any size that is known to that many digits."""
    if isinstance(value, Fraction):
        return decimal_text(to_fmpq(value), digits)
    if isinstance(value, int):  # a count that is past the floats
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


def known_digits(figure: Statistic, ceiling: Statistic | None = None) -> tuple[str, str, str]:
    """The value, to the place of its error's first digit, and the interval rounded outward.

    What is not known is empty. `ceiling` is a figure that is known to be no less than this one, so
    rounding must not take this one's numbers above those of the ceiling.
    """
    if figure.method == "exact" or figure.low == figure.high:
        return (number(figure.value),) * 3
    if figure.high == inf:  # two digits of each, the lower limit's rounded down
        estimate = decimal_text(_rational(figure.value), 2) if figure.estimated else ""
        if figure.low == -inf:
            return estimate, "", ""
        low = _rational(figure.low)
        unit = _leading(low) / 10 or fmpq(1)
        return estimate, decimal_text((low / unit).floor() * unit, DIGITS), ""
    value, low, high = map(_rational, figure[:3])
    unit = max(_leading((high - low) / 2), _leading(value) / 10 ** (DIGITS - 1))
    # A small value or lower end keeps one digit.
    fine, finest = (min(unit, _leading(x)) if x else unit for x in (value, low))
    texts = (
        decimal_text((value / fine + fmpq(1, 2)).floor() * fine, DIGITS),
        decimal_text((low / finest).floor() * finest, DIGITS + 1),
        decimal_text((high / unit).ceil() * unit, DIGITS + 1),
    )
    if ceiling is None or ceiling.method not in ("exact", figure.method) or ceiling.value < TINY:
        return texts
    a, b, c = (min(pair, key=_read) for pair in zip(texts, known_digits(ceiling), strict=True))
    return a, b, c


def in_words(figure: Statistic, ceiling: Statistic | None = None) -> str:
    """A figure on a line of its own; see `known_digits` for the ceiling.

    >>> in_words(Statistic(0.41234, 0.40831, 0.41637, "simulation"))
    '0.412  (simulated; 0.408 to 0.417)'
    >>> in_words(Statistic(5.3e-5, 0.0, 5.3e-5, "simulation"))
    'at most 0.00006  (simulated)'
    """
    if figure.method == "exact":
        return with_fraction(figure.value)
    value, low, high = known_digits(figure, ceiling)
    how = {"simulation": "simulated", "bounds": "proven", "law": "true law"}[figure.method]
    if not value:
        return f"at least {low}  ({how}; it may be far more)" if low else "not known"
    if not high:
        doubt = f"from {low}, and it may be far more" if low else "it may be far off"
        return f"{value}  ({how}; {doubt})"
    if _only_a_range(figure) and low != high:
        if low == "0" or (high == "1" and figure.high == 1):
            return f"at most {high}  ({how})" if low == "0" else f"at least {low}  ({how})"
        return f"between {low} and {high}  ({how})"
    return value if figure.method == "law" else f"{value}  ({how}; {low} to {high})"


def in_a_table(figure: Statistic | None, ceiling: Statistic | None = None) -> str:
    """A figure in a table, where ~ marks a simulation; see `known_digits` for the ceiling.

    A margin gives way to the interval where it would cross 0, 1 or the ceiling and the interval
    does not, since a count or a probability cannot lie there.

    >>> in_a_table(Statistic(0.41234, 0.40831, 0.41637, "simulation"))
    '~0.412±0.005'
    >>> in_a_table(Statistic(1, 0, 3, "simulation"))
    '~[0,3]'
    """
    if figure is None:
        return "-"
    value, low, high = known_digits(figure, ceiling)
    mark = "~" * (figure.method == "simulation")
    if not value:
        return f"{mark}≥{low}" if low else "-"
    if not high:
        return f"{mark}{value}?"
    if low == high or not (mark or _only_a_range(figure)):
        return mark + value
    centre, below, above = map(_read, (value, low, high))
    margin = max(above - centre, centre - below)
    margin = (margin / _leading(margin)).ceil() * _leading(margin)
    most = float(ceiling.high) if ceiling else 1 if above <= 1 else inf
    if _only_a_range(figure) or centre - margin < 0 <= below or nearest(centre + margin) > most:
        return f"{mark}[{low},{high}]"
    return f"~{value}±{decimal_text(margin, DIGITS)}"


def _only_a_range(figure: Statistic) -> bool:
    """Whether the value is no estimate, but an end of the interval or its middle."""
    if figure.method == "law":
        return not figure.low
    return figure.method == "bounds" or figure.value == figure.high


def _read(text: str) -> fmpq:
    return read_number(text, "figure", signed=True)


def _rational(value: Value) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def _leading(value: fmpq) -> fmpq:
    """The power of ten of the first digit; 0 for 0."""
    return fmpq(10) ** decimal_power(abs(value)) if value else fmpq(0)
