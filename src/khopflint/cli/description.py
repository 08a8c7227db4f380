"""The report of `describe`: each statistic is exact if that is quick, and estimated otherwise."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..algebra.conversion import cumulant_list
from ..algebra.scalars import to_fraction
from ..errors import ResourceLimitError
from ..exact.line import Line
from ..stats.approximations.edgeworth import series_of, trusted_tail
from ..stats.description import LEVELS, Statistics, columns_of, setting_of, statistics_of
from ..stats.floats import TINY
from ..stats.route.least_hops import UNDERFLOW
from ..stats.simulation.intervals import CONFIDENCE, Statistic
from ..stats.summary import Summary
from .reports import DOMINATED, UNDEFINED, Report, label
from .statistic_text import in_a_table, in_words, known_digits, number, with_fraction

_SERIES_ORDER = 8  # the number of cumulants in the Edgeworth series for a tail


def description(
    summary: Summary, least: int | None, at_most: bool, seed: str | None, insist: bool
) -> Report:
    """The report of `describe` for the line of `summary`.

    `least` is the value of --at-least. `insist` says that --exact was given, so that nothing may be
    simulated.
    """
    stats = statistics_of(summary, least, at_most)
    main = {name: x for name, x in stats.items() if not name.startswith(("quantile", "at_least"))}
    quantiles = {q: stats[f"quantile_{q}"] for q in LEVELS}
    # If `least` is 1 or more, P(at least that many routes) cannot exceed the probability of a route
    # of exactly k hops. That ceiling keeps the rounded numbers from suggesting otherwise.
    ceilings = {"at_least": summary.route(True)} if least else {}

    data: dict[str, Any] = {name: _exact_value(statistic) for name, statistic in main.items()}
    counts = {q: _exact_value(statistic) for q, statistic in quantiles.items()}
    data["quantiles"] = None if None in counts.values() else counts
    if least is not None and (tail := stats["at_least"]):
        data["at_least"] = _tail_data(summary, least, tail)
    data["simulated"] = None
    if size := summary.drawn or summary.drawn_at_most:
        run = {"size": size, "seed": seed, "confidence": CONFIDENCE}
        run |= {"at_most_size": summary.drawn_at_most} if summary.drawn_at_most else {}
        data["simulated"] = run | _estimates(main) | {"quantiles": _estimates(quantiles)}

    labels = {name: label(name, least, at_most) for name in stats}
    entries = {
        name if name in ("std", "kurtosis") else labels[name]: in_a_table(x, ceilings.get(name))
        for name, x in stats.items()
        if name != "variance"
    }
    return Report(
        "description",
        setting_of(summary.line, at_most),
        data,
        list(_rows(summary.line, stats, ceilings, labels, data)),
        entries,
        columns_of(stats, lambda name, x: known_digits(x, ceilings.get(name)), None),
        _notes(summary, stats, insist),
    )


def _rows(
    line: Line,
    stats: Statistics,
    ceilings: Statistics,
    labels: dict[str, str],
    data: dict[str, Any],
) -> Iterator[tuple[str, ...]]:
    """The label and the text of each row in the report for a single setting."""
    if line.disjoint:
        yield "tau", with_fraction(to_fraction(line.tau))
    for name, statistic in stats.items():
        if statistic and not (name.startswith("quantile") and data["quantiles"]):
            yield labels[name], in_words(statistic, ceilings.get(name))
        elif name == f"quantile_{LEVELS[0]}" and statistic:  # exact quantiles share one row
            levels = ", ".join(f"{q:.0%}" for q in LEVELS)
            yield f"quantiles {levels}", ", ".join(map(number, data["quantiles"].values()))
    if (approximation := data.get("at_least", {}).get("edgeworth")) is not None:
        yield labels["at_least"], f"about {approximation:.3g}  (Edgeworth)"


def _exact_value(statistic: Statistic | None) -> Any:
    return statistic.value if statistic and statistic.method == "exact" else None


def _estimates(stats: dict[Any, Statistic | None]) -> dict[Any, Any]:
    """The JSON entries of the statistics that are not exact, with counts as integers."""

    def entry(statistic: Statistic) -> dict[str, Any]:
        value, low, high = (int(x) if isinstance(x, Fraction) else x for x in statistic[:3])
        return {"estimate": value, "low": low, "high": high}

    return {name: entry(x) for name, x in stats.items() if x and x.method != "exact"}


def _tail_data(summary: Summary, least: int, tail: Statistic) -> dict[str, Any]:
    """The JSON entry for P(at least `least` routes), with its bounds if it is not known exactly."""
    resolved = summary.exact_tail(least) is not None
    data: dict[str, Any] = {"count": least, "exact": tail.value if resolved else None}
    if not resolved:
        data |= {"bounds": summary.bounds(least)[1:3], "edgeworth": _from_series(summary, least)}
    method = "law" if tail.method == "exact" else tail.method
    return data | {"value": tail.value, "low": tail.low, "high": tail.high, "method": method}


def _from_series(summary: Summary, least: int) -> float | None:
    """The Edgeworth approximation of P(at least `least` routes).

    It is None if the summary has too few exact moments, or the series is not to be trusted there.
    """
    moments = summary.moments[: _SERIES_ORDER + 1]
    if len(moments) <= _SERIES_ORDER:
        return None
    cumulants = [fmpq(0), *cumulant_list(moments[1:])]
    try:
        return trusted_tail(series_of(summary.line, cumulants, _SERIES_ORDER), least - 1)
    except ResourceLimitError:
        return None


def _notes(summary: Summary, stats: Statistics, insist: bool) -> list[str]:
    """Notes that say why some statistics are not exact, and which options change that."""
    notes = summary.obstacles
    if any(statistic and statistic.value == UNDERFLOW for statistic in stats.values()):
        notes.append(f"a probability is positive, and below {TINY:g}")
    if size := summary.drawn or summary.drawn_at_most:
        graphs = f"{size:,} graphs"
        if summary.drawn_at_most not in (0, size):
            graphs += f" ({summary.drawn_at_most:,} for ≤ k hops)"
        notes.append(
            f"the simulation has {graphs}, and its intervals are of"
            f" {CONFIDENCE:.0%}; see --size, --seed and --exact"
        )
        if any(statistic and not statistic.estimated for statistic in stats.values()):
            notes.append(DOMINATED)
        if None in stats.values():
            notes.append(UNDEFINED)
    elif summary.obstacles:
        notes.append(f"{'leave out --exact' if insist else 'give --size'} to simulate the rest")
    return notes
