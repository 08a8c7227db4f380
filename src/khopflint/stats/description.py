"""The statistics that describe a line, and their row in a table.

`HopCount.describe` fills a row with floats, and the command fills the same row with decimal text.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from math import isfinite, nan
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from ..algebra.scalars import nearest, to_fmpq, to_fraction
from ..exact.density import Density
from ..exact.line import Line
from .floats import TINY, in_float_range
from .simulation.intervals import Statistic, Value
from .summary import Summary

LEVELS = (0.05, 0.5, 0.95)  # the probabilities at which a row gives quantiles

Statistics: TypeAlias = dict[str, Statistic | None]
"""Statistics by the name of their column. An entry is None if no method gives that statistic."""


class Setting(NamedTuple):
    """The parameters of a row. They may be a combination that is not valid for a `Line`."""

    k: int
    distance: fmpq
    radius: fmpq
    density: Fraction | tuple[Fraction, ...] | Density | None
    nodes: int | None
    length: fmpq | None
    at_most: bool

    def row(self, columns: dict[str, Any], write: Callable[[Any], Any]) -> dict[str, Any]:
        """The distance, then `columns`, then the other parameters, each as `write` gives it.

        A parameter that is not one number, such as a density that varies, is written as None.
        """
        constant = to_fmpq(self.density) if isinstance(self.density, Fraction) else None
        own = {name: write(x) for name, x in (self._asdict() | {"density": constant}).items()}
        return {"distance": own.pop("distance"), **columns, **own}


def setting_of(line: Line, at_most: bool) -> Setting:
    """The parameters of this line."""
    nodes, length = line.nodes or (None, None)
    return Setting(line.k, line.distance, line.radius, line.density, nodes, length, at_most)


def statistics_of(summary: Summary, least: int | None, at_most: bool) -> Statistics:
    """The cumulants, the probabilities of a route, the quantiles, and a tail if `least` is given.

    `at_most` changes only the probabilities of a route.
    """
    route = summary.route_at_most if at_most else summary.route
    statistics = {
        "mean": summary.cumulant(1),
        "variance": summary.cumulant(2),
        "std": summary.deviation(),
        "skewness": summary.cumulant(3),
        "kurtosis": summary.cumulant(4),
        "connection_probability": route(True),
        "outage_probability": route(False),
    }
    statistics |= {f"quantile_{q}": summary.quantile(q) for q in LEVELS}
    return statistics if least is None else statistics | {"at_least": summary.tail(least)}


def columns_of(
    statistics: Statistics, write: Callable[[str, Statistic], tuple[Any, Any, Any]], missing: Any
) -> dict[str, Any]:
    """The columns of a row: first all the values, then the method and the interval of each.

    `write` takes a name and its statistic, and gives the entries for the value and for the two ends
    of the interval. `missing` is the entry where there is no number: for a statistic that is not
    known, and for the ends of an exact statistic.
    """
    values: dict[str, Any] = {}
    errors: dict[str, Any] = {}
    for name, statistic in statistics.items():
        values[name], low, high = write(name, statistic) if statistic else (missing,) * 3
        if statistic and statistic.method == "exact":
            low = high = missing
        method = statistic.method if statistic else None
        errors |= {f"{name}_method": method, f"{name}_low": low, f"{name}_high": high}
    return values | errors


def in_numbers(summary: Summary, least: int | None, at_most: bool) -> dict[str, Any]:
    """The row of `HopCount.describe`."""

    def numbers(name: str, statistic: Statistic) -> tuple[Any, Any, Any]:
        value, low, high = (_number(x, name.startswith("quantile")) for x in statistic[:3])
        return value, low, high

    def parameter(value: Any) -> Any:
        if isinstance(value, fmpq):
            return _number(to_fraction(value), False)
        return nan if value is None else value

    statistics = statistics_of(summary, least, at_most)
    columns = columns_of({name: _bounded(x) for name, x in statistics.items()}, numbers, nan)
    return setting_of(summary.line, at_most).row(columns, parameter)


def _bounded(statistic: Statistic | None) -> Statistic | None:
    """The statistic, or bounds in its place if it is a positive probability that no float holds."""
    value = statistic.value if statistic else None
    if isinstance(value, Decimal) and value and not in_float_range(float(value)):
        return Statistic(TINY, 0.0, TINY, "bounds")
    return statistic


def _number(value: Value, is_count: bool) -> Any:
    """An integer for a count, and otherwise a float; NaN for a float that is not finite.

    A fraction that is too large or too small for a float is returned as it is.
    """
    if isinstance(value, float) and not isfinite(value):
        return nan
    if is_count:
        return int(value)
    if isinstance(value, Fraction) and value and not in_float_range(nearest(to_fmpq(value))):
        return value
    return float(value)
