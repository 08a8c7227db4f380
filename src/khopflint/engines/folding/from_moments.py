"""Answers a numeric question of order n from the moments of all orders from 1 to n."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq_mpoly

from ...algebra.conversion import cumulant_list
from ...algebra.rings import constant_of, ring
from ...runtime.job import Execution
from ..question import Plan
from .question import TERM, DistanceQuestion


def plan_from_moments(
    planner: Callable[[DistanceQuestion], Plan], question: DistanceQuestion
) -> Plan:
    """A plan that gets the moments of orders 1 to n by the plan that `planner` makes.

    It converts them to cumulants if the question asks for those, and keeps the wanted orders.
    """
    plan = planner(replace(question, cumulant=False, lower=True))

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers = plan.run(how)
        if question.cumulant:
            answers = list(map(ring(0).constant, cumulant_list(map(constant_of, answers))))
        return answers[question.first - 1 :]

    work = plan.cost.work + question.cumulant * question.order**2 * TERM
    return plan._replace(cost=plan.cost._replace(work=work), run=run)
