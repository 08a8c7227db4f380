"""Plans for what the compiled kernels do not take: densities, and names among several endpoints.

The moment equations are integrated slab by slab on FLINT's polynomials, in a variable x that
follows the question's own.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement
from math import comb

from flint import fmpq, fmpq_mpoly

from ...algebra.conversion import Index, logarithm
from ...algebra.rings import at_last, in_last, move, ring
from ...algebra.scalars import Scalar
from ...runtime.budget import Share
from ...runtime.progress import Report, counter
from ...runtime.settings import Runtime
from ..effort import sampled_plan
from ..question import Plan, Question
from .symbolic_costs import count_steps, small_work, symbolic_cost

Table = dict[tuple[int, ...], fmpq_mpoly]
"""Mixed moments by their tails A_d <= ... <= A_1, in that order; a missing one is 0."""


def plan_symbolic(question: Question) -> Plan:
    """The generator on polynomials."""
    d, n = len(question.rates), question.order

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        tick = counter(count_steps(question), report)
        start = {(0,) * d: ring(len(question.variables) + 1).constant(1)}
        results = dict(_moments(question, start, tick))
        if question.cumulant:
            results = logarithm(results, tick)
        if question.lower:
            return [results[order,] for order in range(1, n + 1)]
        return [results[tuple(factor.copies for factor in question.factors)]]

    small, model = partial(small_work, question), partial(symbolic_cost, question)
    return sampled_plan("generator", question, small, model, run)


def _moments(
    question: Question, start: Table, tick: Callable[[], None]
) -> Iterator[tuple[Index, fmpq_mpoly]]:
    """The joint moment for each way to take copies of the remaining factors."""
    names, d = question.variables, len(question.rates)
    stack: list[tuple[Table, Index, int]] = [(start, (), question.order)]
    while stack:
        table, taken, order = stack.pop()
        if not order:
            yield taken, move(table[(0,) * d], [*range(len(names)), fmpq(0)], len(names))
            continue
        tau, power, copies = question.factors[len(taken)]
        low = question.factors[len(taken) - 1].tau if taken else fmpq(0)
        inside = _integrate(question, table, low, order, tick)
        order -= power * copies
        for count in range(0 if question.cumulant or question.lower else copies, copies + 1):
            after = {
                tails: at_last(inside[tuple(tail + count * power for tail in tails)], tau, names)
                for tails in combinations_with_replacement(range(order + 1), d)
            }
            stack.append((after, (*taken, count), order))
        del inside


def _integrate(
    question: Question, start: Table, low: Scalar, order: int, tick: Callable[[], None]
) -> Table:
    """The mixed moments at x, given those at `low`, which are used up."""
    names = question.variables
    x = len(names)
    zero = ring(x + 1).constant(0)
    rates = [in_last(rate, names) for rate in reversed(question.rates)]
    table: Table = {}
    for tails in combinations_with_replacement(range(order + 1), len(rates)):
        slope = zero
        for j, own in enumerate(tails):
            below = tails[j - 1] if j else 0
            if below < own:
                inflow = zero
                for tail in range(below, own):
                    source = table[(*tails[:j], tail, *tails[j + 1 :])]
                    inflow += source * comb(own - below, own - tail)
                slope += rates[j] * inflow
        integral = slope.integral(x)
        if low != 0:
            integral -= at_last(integral, low, names)
        table[tails] = integral + start.pop(tails, zero)
        tick()
    return table
