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
from ..stats.description import LEVELS, Statistics, columns_of, figures_of, setting_of
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from ..stats.simulation.intervals import CONFIDENCE, Statistic
from ..stats.summary import Summary
from .figures import in_a_table, in_words, known_digits, number, with_fraction
from .reports import DOMINATED, UNDEFINED, Report, label

_SERIES_ORDER = 8


def description(
    summary: Summary, least: int | None, at_most: bool, seed: str | None, insist: bool
) -> Report:
    """The report for one setting; `insist` says that nothing may be simulated."""
    figures = figures_of(summary, least, at_most)
    main = {name: x for name, x in figures.items() if not name.startswith(("quantile", "at_least"))}
    quantiles = {q: figures[f"quantile_{q}"] for q in LEVELS}
    # No tail from 1 on exceeds the probability of a route of exactly k hops.
    ceilings = {"at_least": summary.route(True)} if least else {}

    data: dict[str, Any] = {name: _exact_value(figure) for name, figure in main.items()}
    counts = {q: _exact_value(figure) for q, figure in quantiles.items()}
    data["quantiles"] = None if None in counts.values() else counts
    if least is not None and (tail := figures["at_least"]):
        data["at_least"] = _tail_data(summary, least, tail)
    data["simulated"] = None
    if size := summary.drawn or summary.drawn_at_most:
        run = {"size": size, "seed": seed, "confidence": CONFIDENCE}
        run |= {"at_most_size": summary.drawn_at_most} if summary.drawn_at_most else {}
        data["simulated"] = run | _estimates(main) | {"quantiles": _estimates(quantiles)}

    labels = {name: label(name, least, at_most) for name in figures}
    entries = {
        name if name in ("std", "kurtosis") else labels[name]: in_a_table(x, ceilings.get(name))
        for name, x in figures.items()
        if name != "variance"
    }
    return Report(
        "description",
        setting_of(summary.line, at_most),
        data,
        list(_rows(summary.line, figures, ceilings, labels, data)),
        entries,
        columns_of(figures, lambda name, x: known_digits(x, ceilings.get(name)), None),
        _notes(summary, figures, insist),
    )


def _rows(
    line: Line,
    figures: Statistics,
    ceilings: Statistics,
    labels: dict[str, str],
    data: dict[str, Any],
) -> Iterator[tuple[str, ...]]:
    if line.disjoint:
        yield "tau", with_fraction(to_fraction(line.tau))
    for name, figure in figures.items():
        if figure and not (name.startswith("quantile") and data["quantiles"]):
            yield labels[name], in_words(figure, ceilings.get(name))
        elif name == f"quantile_{LEVELS[0]}" and figure:  # exact ones share a line
            levels = ", ".join(f"{q:.0%}" for q in LEVELS)
            yield f"quantiles {levels}", ", ".join(map(number, data["quantiles"].values()))
    if (approximation := data.get("at_least", {}).get("edgeworth")) is not None:
        yield labels["at_least"], f"about {approximation:.3g}  (Edgeworth)"


def _exact_value(figure: Statistic | None) -> Any:
    return figure.value if figure and figure.method == "exact" else None


def _estimates(figures: dict[Any, Statistic | None]) -> dict[Any, Any]:
    """The figures that are not exact. Counts are JSON's integers."""

    def entry(figure: Statistic) -> dict[str, Any]:
        value, low, high = (int(x) if isinstance(x, Fraction) else x for x in figure[:3])
        return {"estimate": value, "low": low, "high": high}

    return {name: entry(x) for name, x in figures.items() if x and x.method != "exact"}


def _tail_data(summary: Summary, least: int, tail: Statistic) -> dict[str, Any]:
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


def _notes(summary: Summary, figures: Statistics, insist: bool) -> list[str]:
    """Why some figures are not exact, and which options change that."""
    notes = summary.obstacles
    if any(figure and figure.value == UNDERFLOW for figure in figures.values()):
        notes.append(f"a probability is positive, and below {TINY:g}")
    if size := summary.drawn or summary.drawn_at_most:
        graphs = f"{size:,} graphs"
        if summary.drawn_at_most not in (0, size):
            graphs += f" ({summary.drawn_at_most:,} for ≤ k hops)"
        notes.append(
            f"the simulation has {graphs}, and its intervals are of"
            f" {CONFIDENCE:.0%}; see --size, --seed and --exact"
        )
        if any(figure and not figure.estimated for figure in figures.values()):
            notes.append(DOMINATED)
        if None in figures.values():
            notes.append(UNDEFINED)
    elif summary.obstacles:
        notes.append(f"{'leave out --exact' if insist else 'give --size'} to simulate the rest")
    return notes
