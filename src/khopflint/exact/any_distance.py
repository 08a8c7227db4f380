"""Exact moments and cumulants of a `Line`, at any distance and for any relays."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import perm

from flint import fmpq, fmpq_mpoly

from ..algebra.conversion import cumulant_list
from ..algebra.rings import constant_of, substitute, terms_of
from ..engines.folding.question import DistanceQuestion
from ..engines.select import select
from ..errors import ResourceLimitError
from ..runtime.settings import Runtime
from .line import Line
from .reach import highest_order, in_reach, within_reach
from .solving import carry_out

_SPARE_SECONDS = 10  # a summary or a curve is of little use without its mean and variance


def exact_values(cumulant: bool, line: Line, n: int, runtime: Runtime) -> list[fmpq]:
    """The cumulants, or else the moments, of orders 0 to n."""
    question = _question(cumulant, line, n)
    return _numbers(cumulant, line, question, within_reach(question, runtime))


def order_in_reach(cumulant: bool, line: Line, n: int, seconds: float, runtime: Runtime) -> int:
    """The highest order up to n for which `exact_values` takes about so long, by its estimate.

    The mean at a constant density or in the lenses may always take `_SPARE_SECONDS`, and so may the
    variance at constant rates in the lenses.
    """
    question = _question(cumulant, line, n)
    order = highest_order(question, runtime, seconds)
    if order < min(n, 2) and (question.constant or line.lens_rates):
        lowest = min(n, 2 if line.lens_masses else 1)
        return highest_order(question.at_order(lowest), runtime, max(seconds, _SPARE_SECONDS))
    return order


def shared_cumulants(
    lines: Sequence[Line], n: int, seconds: float, runtime: Runtime
) -> dict[fmpq, list[fmpq]]:
    """The cumulants of orders 0 to n by distance, from pieces that are computed only once.

    The lines differ only in their distances. Those with a constant density share their pieces, if
    these need more than a formula, and all of them together take no longer than that.
    """
    sharing = [line for line in lines if line.certain is None and line.uniform is not None]
    if not sharing:
        return {}
    cells, one = [line.cell for line in sharing], _question(False, sharing[0], n)
    span = range(min(cells), max(cells) + 1)
    plan = select(replace(one, distance="t", cells=span, phases=None), runtime)
    rows, names = {}, one.variables
    if plan.cost.batches and in_reach(plan, runtime, seconds):
        with suppress(ResourceLimitError):
            polys = carry_out(plan, runtime)
            for line in sharing:
                piece = polys[(line.cell - span.start) * n :][:n]
                moments = [substitute(x, (line.distance, *names), names) for x in piece]
                rows[line.distance] = _numbers(True, line, one, moments)
    return rows


def _question(cumulant: bool, line: Line, n: int) -> DistanceQuestion:
    """For a fixed number of nodes, the engines give the moments as polynomials in a density."""
    if line.nodes and line.certain is None:
        return line.question(False, n, lower=True, name="lam")
    return line.question(cumulant, n, lower=True)


def _numbers(
    cumulant: bool, line: Line, asked: DistanceQuestion, answers: Sequence[fmpq_mpoly]
) -> list[fmpq]:
    """The cumulants or moments from order 0, given the answers to what the engines were asked."""
    values = [_value(poly, line) for poly in answers]
    if cumulant and not asked.cumulant:
        values = cumulant_list(values)
    return [fmpq(not cumulant), *values]


def _value(poly: fmpq_mpoly, line: Line) -> fmpq:
    """Among N nodes on a length L, m distinct ones have the density N (N - 1) ... / L^m."""
    if not line.nodes or poly.is_constant():
        return constant_of(poly)
    count, length = line.nodes
    return sum((x * perm(count, m) / length**m for (m,), x in terms_of(poly)), fmpq(0))
