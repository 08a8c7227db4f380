"""The report of `describe`: each figure exact where that is quick, and simulated otherwise."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..algebra.conversion import cumulant_list
from ..algebra.scalars import to_fraction
from ..errors import ResourceLimitError
from ..exact.line import Line
from ..stats.approximations.edgeworth import series_of, trusted_tail
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from ..stats.simulation.intervals import CONFIDENCE, Figure
from ..stats.summary import Summary
from .figures import in_a_table, in_words, known_digits, number, with_fraction
from .reports import DOMINATED, UNDEFINED, Report, label

_LEVELS = (0.05, 0.5, 0.95)
_SERIES_ORDER = 8


def description(summary: Summary, least: int | None, seed: str | None, insist: bool) -> Report:
    """The report for one distance; `insist` says that nothing may be simulated."""
    main = {
        "mean": summary.cumulant(1),
        "variance": summary.cumulant(2),
        "std": summary.deviation(),
        "skewness": summary.cumulant(3),
        "kurtosis": summary.cumulant(4),
        "connection_probability": summary.route(True),
        "outage_probability": summary.route(False),
    }
    quantiles = {q: summary.quantile(q) for q in _LEVELS}
    figures = main | {f"quantile_{q}": figure for q, figure in quantiles.items()}

    data: dict[str, Any] = {name: _exact_value(figure) for name, figure in main.items()}
    counts = {q: _exact_value(figure) for q, figure in quantiles.items()}
    data["quantiles"] = None if None in counts.values() else counts
    if least is not None:
        tail = figures["at_least"] = summary.tail(least)
        data["at_least"] = _tail_data(summary, least, tail)
    data["simulated"] = None
    if summary.drawn:
        run = {"size": summary.drawn, "seed": seed, "confidence": CONFIDENCE}
        data["simulated"] = run | _estimates(main) | {"quantiles": _estimates(quantiles)}

    headings = {x: x if x in ("std", "kurtosis") else label(x, least) for x in figures}
    entries = {
        headings[name]: in_a_table(figure, _ceiling(figures, name))
        for name, figure in figures.items()
        if name != "variance"
    }
    rows, notes = list(_rows(summary.line, figures, data, least)), _notes(summary, figures, insist)
    return Report("description", summary.line, data, rows, entries, _columns(figures), notes)


def _rows(
    line: Line, figures: dict[str, Figure | None], data: dict[str, Any], least: int | None
) -> Iterator[tuple[str, ...]]:
    if line.disjoint:
        yield "tau", with_fraction(to_fraction(line.tau))
    for name, figure in figures.items():
        if figure and not (name.startswith("quantile") and data["quantiles"]):
            yield label(name, least), in_words(figure, _ceiling(figures, name))
        elif name == f"quantile_{_LEVELS[0]}" and figure:  # exact ones share a line
            levels = ", ".join(f"{q:.0%}" for q in _LEVELS)
            yield f"quantiles {levels}", ", ".join(map(number, data["quantiles"].values()))
    if (approximation := data.get("at_least", {}).get("edgeworth")) is not None:
        yield label("at_least", least), f"about {approximation:.3g}  (Edgeworth)"


def _ceiling(figures: dict[str, Figure | None], name: str) -> Figure | None:
    """The figure that the one with this name cannot exceed, if there is one."""
    return figures["connection_probability"] if name == "at_least" else None


def _exact_value(figure: Figure | None) -> Any:
    return figure.value if figure and figure.method == "exact" else None


def _estimates(figures: dict[Any, Figure | None]) -> dict[Any, Any]:
    """The figures that are not exact. Counts are JSON's integers."""

    def entry(figure: Figure) -> dict[str, Any]:
        value, low, high = (int(x) if isinstance(x, Fraction) else x for x in figure[:3])
        return {"estimate": value, "low": low, "high": high}

    return {name: entry(x) for name, x in figures.items() if x and x.method != "exact"}


def _tail_data(summary: Summary, least: int, tail: Figure) -> dict[str, Any]:
    resolved = summary.exact_tail(least) is not None
    data: dict[str, Any] = {"count": least, "exact": tail.value if resolved else None}
    if not resolved:
        data |= {"bounds": summary.bounds(least)[1:3], "edgeworth": _from_series(summary, least)}
    method = "law" if tail.method == "exact" else tail.method
    return data | {"value": tail.value, "low": tail.low, "high": tail.high, "method": method}


def _from_series(summary: Summary, least: int) -> float | None:
    """The Edgeworth value, where its cumulants are at hand and it is to be trusted."""
    moments = summary.moments[: _SERIES_ORDER + 1]
    if len(moments) <= _SERIES_ORDER:
        return None
    cumulants = [fmpq(0), *cumulant_list(moments[1:])]
    try:
        return trusted_tail(series_of(summary.line, cumulants, _SERIES_ORDER), least - 1)
    except ResourceLimitError:
        return None


def _columns(figures: dict[str, Figure | None]) -> dict[str, str]:
    """The values, and after them all the method and the interval of each."""
    values: dict[str, str] = {}
    errors: dict[str, str] = {}
    for name, figure in figures.items():
        ceiling = _ceiling(figures, name)
        values[name], low, high = known_digits(figure, ceiling) if figure else ("", "", "")
        method = figure.method if figure else ""
        ends = ("", "") if method == "exact" else (low, high)
        errors |= {f"{name}_method": method, f"{name}_low": ends[0], f"{name}_high": ends[1]}
    return values | errors


def _notes(summary: Summary, figures: dict[str, Figure | None], insist: bool) -> list[str]:
    """Why some figures are not exact, and which options change that."""
    notes = list(summary.obstacles.values())
    if any(figure and figure.value == UNDERFLOW for figure in figures.values()):
        notes.append(f"a probability is positive, and below {TINY:g}")
    if summary.drawn:
        notes.append(
            f"the simulation has {summary.drawn:,} graphs, and its intervals are of"
            f" {CONFIDENCE:.0%}; see --size, --seed and --exact"
        )
        if any(figure and not figure.estimated for figure in figures.values()):
            notes.append(DOMINATED)
        if None in figures.values():
            notes.append(UNDEFINED)
    elif summary.obstacles:
        notes.append(f"{'leave out --exact' if insist else 'give --size'} to simulate the rest")
    return notes
