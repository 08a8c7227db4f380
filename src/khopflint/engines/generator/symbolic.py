"""Plans for what the compiled kernels do not take: densities, and names among several endpoints.

The moment equations are integrated slab by slab on FLINT's polynomials, in a variable x that
follows the question's own.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from math import comb, prod

from flint import fmpq, fmpq_mpoly

from ...algebra.conversion import Index, logarithm
from ...algebra.rings import element, move, ring
from ...algebra.scalars import Scalar
from ...runtime.budget import Cost, Share
from ...runtime.progress import Report, counter
from ...runtime.settings import Runtime
from ..question import Plan, Question
from ..terms import count_terms, term_bytes
from .costs import count_states

Table = dict[tuple[int, ...], fmpq_mpoly]
"""Mixed moments by their tails A_d <= ... <= A_1, in that order; a missing one is 0."""


def plan_symbolic(question: Question) -> Plan:
    """The generator on polynomials."""
    d, n = len(question.rates), question.order
    states, terms, size = count_states(d, n), count_terms(question, False), term_bytes(question)
    branching = question.cumulant or question.lower
    visits, branches, left = 0, 1, n
    for factor in question.factors[:64]:
        visits += branches * count_states(d, left)
        branches *= factor.copies + 1 if branching else 1
        left -= factor.power * factor.copies
    if question.single:
        held = states * terms // _thinning(question)
        work = held * (n + 8) * (25 + size // 4)
    else:
        held = (
            terms * (4 * d + 4) + states * count_terms(question, False, 1) + branches * terms // 64
        )
        work = (held + visits * 8) * (600 + 2 * size) * len(question.factors)
    work += visits * n * 1500
    if question.cumulant:
        splits = prod((f.copies + 1) * (f.copies + 2) // 2 for f in question.factors)
        work += splits * 3000 + terms * n * (50 + size) * min(terms, 10 * n) // 8

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        tick = counter(visits + question.cumulant * branches, report)
        start = {(0,) * d: ring(len(question.variables) + 1).constant(1)}
        results = dict(_moments(question, start, (), n, tick))
        if question.cumulant:
            results = logarithm(results, tick)
        if question.lower:
            return [results[order,] for order in range(1, n + 1)]
        return [results[tuple(factor.copies for factor in question.factors)]]

    return Plan("generator", Cost(work, (held + 4 * terms) * size + 900 * states, states), run)


def _thinning(question: Question) -> int:
    """By how much the average state has fewer terms than the last, at least."""
    return 1 + len(question.variables) // 2


def _moments(
    question: Question, table: Table, taken: Index, order: int, tick: Callable[[], None]
) -> Iterator[tuple[Index, fmpq_mpoly]]:
    """The joint moment for each way to take copies of the remaining factors."""
    names, d = question.variables, len(question.rates)
    stack = [(table, taken, order)]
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
                tails: _at(inside[tuple(tail + count * power for tail in tails)], tau, names)
                for tails in combinations_with_replacement(range(order + 1), d)
            }
            stack.append((after, (*taken, count), order))


def _integrate(
    question: Question, start: Table, low: Scalar, order: int, tick: Callable[[], None]
) -> Table:
    """The mixed moments at x, given those at `low`."""
    names = question.variables
    x = len(names)
    home = ring(x + 1)
    zero = home.constant(0)
    rates = [
        sum((element(c, names, x + 1) * home.gen(x) ** i for i, c in enumerate(rate)), zero)
        for rate in reversed(question.rates)
    ]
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
            integral -= _at(integral, low, names)
        table[tails] = integral + start.get(tails, zero)
        tick()
    return table


def _at(poly: fmpq_mpoly, value: Scalar, names: tuple[str, ...]) -> fmpq_mpoly:
    x = len(names)
    return move(poly, [*range(x), names.index(value) if isinstance(value, str) else value], x + 1)
