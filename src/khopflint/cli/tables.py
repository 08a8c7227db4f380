"""Running a report for one setting, or for every combination of the parameters that vary."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, TypeAlias

import click

from ..engines.select import Planner
from ..errors import KhopflintError
from ..exact.line import Line
from ..machine.memory import shortage
from ..runtime.progress import counter, reporting
from ..runtime.settings import Runtime
from ..stats.arguments import read_line
from ..stats.shared_work import SharedWork
from . import options, ranges, road
from .messages import for_command
from .output import deliver, destination
from .reports import Report, failed, parameter_text, written

MakeReport: TypeAlias = Callable[[Line, Runtime, SharedWork], Report]

_LISTED = 5  # the most failed rows that the error message lists


def answer(
    report: MakeReport,
    threads: str | None,
    max_memory: str | None,
    form: str,
    output: str | None,
    **given: Any,
) -> None:
    """Write one report, or a table of them. `given` has the options of the road, as typed.

    A row that fails stays in the table without its statistics, and an error is raised after the
    table is written. If every row fails, nothing is written, and the first row's error is raised.
    """
    path, runtime = destination(output), options.local_runtime(threads, max_memory)
    varied = ranges.varied(given)
    rows = ranges.combinations(varied)
    densities = ["0"] if "density" in varied else given["density"]  # each row replaces the 0
    fixed = {"k": given["k"], "distance": given["distance"][0], "radius": given["radius"]}
    fixed |= road.relays(densities, given["nodes"], given["length"])
    outcomes = _outcomes(report, [fixed | row for row in rows], runtime, table=bool(varied))

    command = click.get_current_context().command
    errors = {i: x for i, x in enumerate(outcomes) if isinstance(x, KhopflintError)}
    if len(errors) == len(rows):
        raise errors[0]
    messages = {i: str(for_command(error, command)) for i, error in errors.items()}
    template = next(x for x in outcomes if isinstance(x, Report))
    reports = [
        x if isinstance(x, Report) else failed(template, row, given["length"] is None, messages[i])
        for i, (x, row) in enumerate(zip(outcomes, rows, strict=True))
    ]
    deliver(path, written(reports, form, list(varied)))
    if errors:
        lines = [f"{len(errors):,} of {len(rows):,} rows failed, and the others are written"]
        for i in list(errors)[:_LISTED]:
            place = ", ".join(f"{name} {parameter_text(x)}" for name, x in rows[i].items())
            lines.append(f"  at {place}: {messages[i]}")
        raise KhopflintError("\n".join(lines + ["  ..."] * (len(errors) > _LISTED)))


def _outcomes(
    report: MakeReport, settings: Sequence[dict[str, Any]], runtime: Runtime, table: bool
) -> list[Report | KhopflintError]:
    """The report or the error for each of `settings`, which are arguments for `read_line`.

    Consecutive rows with the same k have one `SharedWork`. A `table` shows one progress bar for all
    its rows, in place of a bar for each job.
    """
    outcomes: list[Any] = [_attempt(read_line, **setting) for setting in settings]
    readable = [i for i, x in enumerate(outcomes) if isinstance(x, Line)]
    groups = [list(group) for _, group in groupby(readable, lambda i: outcomes[i].k)]
    row_runtime = replace(runtime, progress=False) if table else runtime
    with reporting(runtime.progress and table, "the table") as progress:
        tick = counter(len(readable), progress)
        for group in groups:
            shared = SharedWork([outcomes[i] for i in group], Planner(row_runtime))
            for i in group:
                outcomes[i] = _attempt(report, outcomes[i], row_runtime, shared)
                tick()
    return outcomes


def _attempt(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Call `function`, and return its result, or the error if it fails.

    The error loses its traceback, which would keep the failed job's memory alive.
    """
    try:
        return function(*arguments, **keywords)
    except KhopflintError as error:
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)
    except MemoryError:
        return shortage()
