"""The report of `simulate`: estimates from random graphs, beside the exact values."""

from math import floor, inf, isfinite, log10
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..stats.description import setting_of
from ..stats.simulation.intervals import Statistic, Value, proportion, sample_cumulant
from ..stats.simulation.sample_statistics import Measured, measure
from ..stats.summary import Summary
from .reports import DOMINATED, UNDEFINED, Report, label
from .statistic_text import DIGITS, in_a_table, known_digits, number, with_fraction

_CUMULANTS = ("mean", "variance", "skewness", "kurtosis")


class _Estimate(NamedTuple):
    """One simulated statistic, with a method for each form that a `Report` needs.

    measured: the estimate and its standard error.
    statistic: the estimate with its 99% interval, or None if the sample gives no interval.
    exact: the true value, if it is known.
    event: whether this is a probability, whose interval holds for any distribution.
    """

    measured: Measured
    statistic: Statistic | None
    exact: Value | None
    event: bool = False

    def data(self) -> dict[str, Any]:
        value, error = self.measured
        low, high = self.statistic[1:3] if self.statistic else (None, None)
        row = {"estimate": value, "standard_error": error, "exact": self.exact}
        return row | {"low": low, "high": high}

    def columns(self, name: str) -> dict[str, str]:
        value, error = _with_error(*self.measured)
        exact = "" if self.exact is None else number(self.exact)
        row = {name: value, f"{name}_standard_error": error, f"{name}_exact": exact}
        return row | self.limits(name) if self.event else row

    def limits(self, name: str) -> dict[str, str]:
        _, low, high = known_digits(self.statistic) if self.statistic else ("", "", "")
        return {f"{name}_low": low, f"{name}_high": high}

    def row(self) -> tuple[str, str, str]:
        value, error = _with_error(*self.measured)
        if self.event and self.statistic and not self.measured.error:  # always seen, or never
            _, low, high = known_digits(self.statistic)
            value, error = f"at least {low}" if self.measured.value else f"at most {high}", "(99%)"
        elif self.statistic and not self.statistic.estimated:
            low = known_digits(self.statistic)[1]
            value, error = (f"at least {low}", "(99%)") if low else ("", "")
        return value or "-", error or "-", "-" if self.exact is None else with_fraction(self.exact)

    def entry(self) -> str:
        return in_a_table(self.statistic) if self.statistic else self.row()[0]


def simulation(summary: Summary, least: int | None, at_most: bool, seed: str | None) -> Report:
    """The report of `simulate` for the line of `summary`, which must have a sample size."""
    samples = summary.samples
    assert samples is not None
    estimates = {
        name: _Estimate(
            measure(samples, "cumulant" if n < 3 else "standardised", n),
            sample_cumulant(samples, n),
            _value(summary.cumulant(n)),
        )
        for n, name in enumerate(_CUMULANTS, 1)
    }
    routes = summary.routes_at_most if at_most else samples
    assert routes is not None
    known = summary.route_at_most() if at_most else summary.exact_tail(1)
    estimates["connection_probability"] = _event(routes >= 1, known)
    if least is not None:
        estimates["at_least"] = _event(samples >= least, summary.exact_tail(least))
    rows = {name: estimate.data() for name, estimate in estimates.items()}
    if least is not None:
        rows["at_least"]["count"] = least

    notes = summary.obstacles
    if not all(isfinite(x.measured.value) for x in estimates.values()):
        notes.append(UNDEFINED)
    stats = {name: x.statistic for name, x in estimates.items() if x.statistic}
    if unlimited := [name for name, statistic in stats.items() if statistic.high == inf]:
        notes.append(f"the sample gives no upper limit for these: {', '.join(unlimited)}")
    if not all(statistic.estimated for statistic in stats.values()):
        notes.append(DOMINATED)
    labelled = {label(name, least, at_most): estimate for name, estimate in estimates.items()}
    columns = {key: x for name, row in estimates.items() for key, x in row.columns(name).items()}
    for name in _CUMULANTS:
        columns |= estimates[name].limits(name)
    return Report(
        "simulation",
        setting_of(summary.line, at_most),
        {"size": len(samples), "seed": seed, "estimates": rows},
        [("", "estimate", "standard error", "exact")]
        + [(heading, *estimate.row()) for heading, estimate in labelled.items()],
        {heading: estimate.entry() for heading, estimate in labelled.items()},
        columns,
        notes,
        f"; {len(samples):,} graphs",
    )


def _value(statistic: Statistic | None) -> Value | None:
    """The statistic's value if it is exact or comes from the true law, and otherwise None."""
    return statistic.value if statistic and statistic.method in ("exact", "law") else None


def _event(happened: NDArray[np.bool_], exact: Statistic | None) -> _Estimate:
    """The estimate of an event's probability, from whether it `happened` in each graph."""
    statistic = proportion(int(happened.sum()), len(happened))
    return _Estimate(measure(happened, "moment", 1), statistic, _value(exact), event=True)


def _with_error(value: float, error: float) -> tuple[str, str]:
    """The texts of a value and its standard error, both rounded at the error's second digit.

    The value keeps from 1 to `DIGITS` digits. Both texts are empty if either number is not finite.
    """
    if not (isfinite(value) and isfinite(error)):
        return "", ""
    digits = 2 + floor(log10(abs(value))) - floor(log10(error)) if value and error else DIGITS
    return _rounded(value, min(max(digits, 1), DIGITS)), _rounded(error, 2)


def _rounded(value: float, digits: int) -> str:
    """`value` with this many significant digits, and without an exponent from 1 up to a million."""
    return f"{float(f'{value:.{digits}g}'):g}"
