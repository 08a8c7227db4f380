"""The last cell, which holds the distances t from k - 1 to k radii.

The lenses are disjoint there. So if the rate in each lens is one polynomial, no fold is needed: the
algorithms for disjoint lenses give the answer, at τ = kr - t for the radius r.
"""

from collections.abc import Callable
from math import factorial

from flint import fmpq, fmpq_mpoly, fmpz_poly

from ...algebra.rings import terms_of
from ...runtime.job import Execution
from ..distance_question import DistanceQuestion
from ..pieces import answer_cost, answer_from, count_terms
from ..question import Factor, Plan, Question


def can_do(question: DistanceQuestion) -> bool:
    """Whether only the last cell is wanted, at a constant density or with a rate for each lens."""
    return question.cells[0] == question.k - 1 and bool(question.constant or question.lenses)


def plan(question: DistanceQuestion, planner: Callable[[Question], Plan]) -> Plan:
    """The plan for the last cell. `planner` makes the plan for a `Question` about the lenses."""
    k, distance = question.k, question.distance

    def in_lenses(tau: fmpq | str, lam: fmpq | str, variables: tuple[str, ...]) -> Plan:
        rates, factors = question.lenses or ((lam,),) * (k - 1), (Factor(tau, 1, question.order),)
        return planner(Question(question.cumulant, rates, factors, variables, question.lower))

    if not isinstance(distance, str):
        return in_lenses(k * question.radius - distance, question.lam, question.variables)
    at_rate_1 = in_lenses("tau", fmpq(1), ("tau",))

    def run(how: Execution) -> list[fmpq_mpoly]:
        tau = fmpz_poly([k, -1])
        pieces = (
            {m: (x * factorial(m)).p * tau**m for (m,), x in terms_of(poly)}
            for poly in at_rate_1.run(how)
        )
        return [answer_from(question, piece) for piece in pieces]

    results = answer_cost(question, count_terms(question))
    return at_rate_1._replace(cost=at_rate_1.cost.plus(results.work, results.assembly), run=run)
