"""The report of `simulate`: estimates from random graphs, beside the exact values."""

from math import floor, inf, isfinite, log10
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..stats.description import setting_of
from ..stats.simulation.intervals import Statistic, Value, proportion, sample_cumulant
from ..stats.simulation.sample_statistics import Measured, measure
from ..stats.summary import Summary
from .figures import DIGITS, in_a_table, known_digits, number, with_fraction
from .reports import DOMINATED, UNDEFINED, Report, label

_CUMULANTS = ("mean", "variance", "skewness", "kurtosis")


class _Estimate(NamedTuple):
    """`figure` has the 99% interval. That of an `event` holds for any distribution."""

    measured: Measured
    figure: Statistic | None
    exact: Value | None
    event: bool = False

    def data(self) -> dict[str, Any]:
        value, error = self.measured
        low, high = self.figure[1:3] if self.figure else (None, None)
        row = {"estimate": value, "standard_error": error, "exact": self.exact}
        return row | {"low": low, "high": high}

    def columns(self, name: str) -> dict[str, str]:
        value, error = _with_error(*self.measured)
        exact = "" if self.exact is None else number(self.exact)
        row = {name: value, f"{name}_standard_error": error, f"{name}_exact": exact}
        return row | self.limits(name) if self.event else row

    def limits(self, name: str) -> dict[str, str]:
        _, low, high = known_digits(self.figure) if self.figure else ("", "", "")
        return {f"{name}_low": low, f"{name}_high": high}

    def row(self) -> tuple[str, str, str]:
        value, error = _with_error(*self.measured)
        if self.event and self.figure and not self.measured.error:  # in every graph, or in none
            _, low, high = known_digits(self.figure)
            value, error = f"at least {low}" if self.measured.value else f"at most {high}", "(99%)"
        elif self.figure and not self.figure.estimated:
            low = known_digits(self.figure)[1]
            value, error = (f"at least {low}", "(99%)") if low else ("", "")
        return value or "-", error or "-", "-" if self.exact is None else with_fraction(self.exact)

    def entry(self) -> str:
        return in_a_table(self.figure) if self.figure else self.row()[0]


def simulation(summary: Summary, least: int | None, at_most: bool, seed: str | None) -> Report:
    """The report for one setting, from a summary with a given size."""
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
    figures = {name: x.figure for name, x in estimates.items() if x.figure}
    if unlimited := [name for name, figure in figures.items() if figure.high == inf]:
        notes.append(f"the sample gives no upper limit for these: {', '.join(unlimited)}")
    if not all(figure.estimated for figure in figures.values()):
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


def _value(figure: Statistic | None) -> Value | None:
    """The value of a figure that is exact, or from the true law."""
    return figure.value if figure and figure.method in ("exact", "law") else None


def _event(happened: NDArray[np.bool_], exact: Statistic | None) -> _Estimate:
    figure = proportion(int(happened.sum()), len(happened))
    return _Estimate(measure(happened, "moment", 1), figure, _value(exact), event=True)


def _with_error(value: float, error: float) -> tuple[str, str]:
    """Both to the place of the error's second digit; empty if they are not finite."""
    if not (isfinite(value) and isfinite(error)):
        return "", ""
    digits = 2 + floor(log10(abs(value))) - floor(log10(error)) if value and error else DIGITS
    return f"{value:.{min(max(digits, 1), DIGITS)}g}", f"{error:.2g}"
