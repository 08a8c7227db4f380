"""Exact moments and cumulants of a `Line`, at any distance and for any relays."""

from collections.abc import Sequence
from math import perm

from flint import fmpq, fmpq_mpoly

from ..algebra.conversion import cumulant_list
from ..algebra.rings import constant_of, terms_of
from ..engines.folding.question import DistanceQuestion
from ..runtime.settings import Runtime
from .line import Line
from .reach import highest_order, within_reach

_SPARE_SECONDS = 10  # a summary or a curve is of little use without its mean and variance


def exact_values(cumulant: bool, line: Line, n: int, runtime: Runtime) -> list[fmpq]:
    """The cumulants, or else the moments, of orders 0 to n."""
    question = question_of(cumulant, line, n)
    return numbers_from(cumulant, line, question, within_reach(question, runtime))


def order_in_reach(cumulant: bool, line: Line, n: int, seconds: float, runtime: Runtime) -> int:
    """The highest order up to n for which `exact_values` takes about so long, by its estimate.

    The mean at a constant density or in the lenses may always take `_SPARE_SECONDS`, and so may the
    variance at constant rates in the lenses.
    """
    question = question_of(cumulant, line, n)
    order = highest_order(question, runtime, seconds)
    if order < min(n, 2) and (question.constant or line.lens_rates):
        lowest = min(n, 2 if line.lens_masses else 1)
        return highest_order(question.at_order(lowest), runtime, max(seconds, _SPARE_SECONDS))
    return order


def question_of(cumulant: bool, line: Line, n: int) -> DistanceQuestion:
    """For a fixed number of nodes, the engines give the moments as polynomials in a density."""
    if line.nodes and line.certain is None:
        return line.question(False, n, lower=True, name="lam")
    return line.question(cumulant, n, lower=True)


def numbers_from(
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
