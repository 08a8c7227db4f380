"""What `describe` and `simulate` report, as JSON data and as text."""

import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from math import isfinite
from typing import Any

from flint import fmpq

from ..algebra.scalars import decimal_text, to_fmpq
from ..errors import ApproximationWarning, InputError, ResourceLimitError
from ..exact.density import Density
from ..stats.hopcount import HopCount
from ..stats.law import ACCURACY
from ..stats.sample_statistics import measure
from .output import aligned

_LEVELS = (0.05, 0.5, 0.95)
_SHORT = 30  # characters of a fraction that is still worth showing
_SUMMARY = (
    "mean",
    "variance",
    "std",
    "skewness",
    "kurtosis",
    "connection_probability",
    "outage_probability",
)
_LABELS = {
    "std": "standard deviation",
    "kurtosis": "excess kurtosis",
    "connection_probability": "P(any route)",
    "outage_probability": "P(no route)",
}


class _Findings:
    """Values that may be unavailable, with the reason for each kind of gap once."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._causes: set[object] = set()

    def of(self, function: Callable[[], Any]) -> Any:
        try:
            return _plain(function())
        except (InputError, ResourceLimitError) as error:
            cause = error.argument if isinstance(error, InputError) else str(error)
            if cause not in self._causes:
                self._causes.add(cause)
                self.notes.append(error.problem if isinstance(error, InputError) else str(error))
            return None


def description(h: HopCount, least: int | None) -> dict[str, Any]:
    """The report of `describe`."""
    found = _Findings()
    values = {x: found.of(getattr(h, "var" if x == "variance" else x)) for x in _SUMMARY}
    report = _heading("description", h) | values
    report["quantiles"] = found.of(lambda: {str(q): _plain(h.ppf(q)) for q in _LEVELS})
    if least is not None:
        tail = report["at_least"] = {
            "count": least,
            "exact": found.of(lambda: _exact_tail(h, least)),
        }
        if tail["exact"] is None:
            tail["bounds"] = found.of(lambda: list(h.sf_bounds(least - 1)))
            tail["edgeworth"] = found.of(lambda: _if_trusted(h, least))
    return report | {"notes": found.notes}


def described(report: dict[str, Any]) -> Iterator[str]:
    """That report, for people."""
    yield _title(report)
    names = ("tau", *_SUMMARY)
    rows = [(_LABELS.get(x, x), _shown(report[x])) for x in names if report[x] is not None]
    if report["quantiles"]:
        counts = ", ".join(f"{x:.15g}" for x in report["quantiles"].values())
        rows.append((f"quantiles {', '.join(f'{q:.0%}' for q in _LEVELS)}", counts))
    tail = report.get("at_least", {})
    label = f"P(at least {tail.get('count')})"
    if tail.get("exact") is not None:
        rows.append((label, _shown(tail["exact"])))
    if tail.get("bounds"):
        rows.append((label, "between {!r} and {!r} (proven)".format(*tail["bounds"])))
    if tail.get("edgeworth") is not None:
        rows.append((label, f"about {tail['edgeworth']:.4g} (Edgeworth)"))
    yield from aligned(rows)
    yield from (f"Note: {note}." for note in report["notes"])


def simulation(h: HopCount, size: int, seed: Any) -> dict[str, Any]:
    """The report of `simulate`."""
    samples, found = h.rvs(size, seed), _Findings()
    rows = {
        "mean": (measure(samples, "cumulant", 1), h.mean),
        "variance": (measure(samples, "cumulant", 2), h.var),
        "skewness": (measure(samples, "standardised", 3), h.skewness),
        "kurtosis": (measure(samples, "standardised", 4), h.kurtosis),
        "connection_probability": (measure(samples > 0, "moment", 1), h.connection_probability),
    }
    estimates = {
        name: {"estimate": _plain(value), "standard_error": _plain(error), "exact": found.of(exact)}
        for name, ((value, error), exact) in rows.items()
    }
    if any(row["estimate"] is None for row in estimates.values()):
        found.notes.append("an estimate is left out if the counts are all equal, or too large")
    run = {"size": size, "seed": seed, "estimates": estimates, "notes": found.notes}
    return _heading("simulation", h) | run


def simulated(report: dict[str, Any]) -> Iterator[str]:
    """That report, for people."""
    yield f"{_title(report)}; {report['size']:,} graphs"
    rows = [("", "estimate", "standard error", "exact")]
    for name, row in report["estimates"].items():
        error = _shown(row["standard_error"], 2)
        rows.append((_LABELS.get(name, name), _shown(row["estimate"]), error, _shown(row["exact"])))
    yield from aligned(rows)
    yield from (f"Note: {note}." for note in report["notes"])


def _exact_tail(h: HopCount, least: int) -> Any:
    """P(σ >= least), or None if the law's absolute error would show in its digits."""
    if least <= 1:
        return h.connection_probability() if least else 1.0
    tail = h.sf(least - 1)
    return tail if tail > 10**4 * ACCURACY or not h.var() else None


def _if_trusted(h: HopCount, least: int) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("error", ApproximationWarning)
        try:
            return h.edgeworth().sf(least - 1)
        except ApproximationWarning:
            return None


def _heading(kind: str, h: HopCount) -> dict[str, Any]:
    density = (
        {"polynomial": h.density.coefficients} if isinstance(h.density, Density) else h.density
    )
    setting = {
        "k": h.k,
        "distance": h.distance,
        "radius": h.radius,
        "density": density,
        "tau": h.tau,
    }
    return {"format": f"khopflint.{kind}", "version": 1, **_plain(setting)}


def _title(report: dict[str, Any]) -> str:
    density = report["density"]
    if isinstance(density, dict):
        density = "poly:" + ",".join(density["polynomial"])
    return (
        f"{report['k']}-hop routes at distance {report['distance']}, radius {report['radius']},"
        f" density {', '.join(density) if isinstance(density, list) else density}"
    )


def _plain(value: Any) -> Any:
    """JSON data: fractions as text, and null for a float that is not finite."""
    if isinstance(value, Fraction):
        return str(to_fmpq(value))
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(x) for key, x in value.items()}
    return [_plain(x) for x in value] if isinstance(value, (list, tuple)) else value


def _shown(value: str | float | None, digits: int = 6) -> str:
    if not isinstance(value, str):
        return "-" if value is None else f"{value:.{digits}g}"
    decimal = decimal_text(fmpq(value), digits)
    return decimal if decimal == value or len(value) > _SHORT else f"{decimal}  (exactly {value})"
