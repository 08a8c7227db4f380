"""Exact moments and cumulants of a `Line`, at any distance and for any relays.

The engines know only Poisson relays, of a density λ. For N nodes that are uniform on a length L,
take the Poisson moment as a polynomial in λ, and replace each λ^m by the joint density of m
distinct nodes, N (N - 1) ... (N - m + 1) / L^m. This holds for moments only, so with a fixed number
of nodes the cumulants are computed from the moments.
"""

from collections.abc import Sequence
from math import perm

from flint import fmpq, fmpq_mpoly

from ..algebra.conversion import cumulant_list
from ..algebra.rings import constant_of, terms_of
from ..engines.distance_question import DistanceQuestion
from ..engines.select import Planner
from .line import Line
from .reach import highest_order, within_reach

# The time allowed for the mean and the variance, without which a summary or curve is of little use.
_SPARE_SECONDS = 10


def exact_values(cumulant: bool, line: Line, n: int, planner: Planner) -> list[fmpq]:
    """The moments of orders 0 to n of the line's count, or the cumulants if `cumulant` is set."""
    question = question_of(cumulant, line, n)
    return numbers_from(cumulant, line, question, within_reach(question, planner))


def order_in_reach(cumulant: bool, line: Line, n: int, seconds: float, planner: Planner) -> int:
    """The highest order up to n that `exact_values` is estimated to compute within `seconds`.

    Two results are allowed at least `_SPARE_SECONDS`: the mean, if the density is constant or the
    line has `lens_rates`, and the variance, if the line has `lens_rates` that are constant.
    """
    question = question_of(cumulant, line, n)
    order = highest_order(question, planner, seconds)
    if order < min(n, 2) and (question.constant or line.lens_rates):
        lowest = min(n, 2 if line.lens_masses else 1)
        return highest_order(question.at_order(lowest), planner, max(seconds, _SPARE_SECONDS))
    return order


def question_of(cumulant: bool, line: Line, n: int) -> DistanceQuestion:
    """The question to the engines for the line's moments or cumulants of orders 1 to n.

    If the count is random and the number of nodes is fixed, the question is always for moments, as
    polynomials in a named density. `numbers_from` turns them into what was wanted.
    """
    if line.nodes and line.certain is None:
        return line.question(False, n, lower=True, name="lam")
    return line.question(cumulant, n, lower=True)


def numbers_from(
    cumulant: bool, line: Line, asked: DistanceQuestion, answers: Sequence[fmpq_mpoly]
) -> list[fmpq]:
    """The line's cumulants or moments from order 0 up, from the engines' `answers` to `asked`."""
    values = [_value(poly, line) for poly in answers]
    if cumulant and not asked.cumulant:
        values = cumulant_list(values)
    return [fmpq(not cumulant), *values]


def _value(poly: fmpq_mpoly, line: Line) -> fmpq:
    """An engine's answer as a number. For N nodes, each λ^m becomes N! / ((N - m)! L^m)."""
    if not line.nodes or poly.is_constant():
        return constant_of(poly)
    count, length = line.nodes
    return sum((x * perm(count, m) / length**m for (m,), x in terms_of(poly)), fmpq(0))
