"""Cumulants, or the moment of one order, from the numeric moments of all orders up to it."""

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
    """`planner` is asked for the moments of orders 1 to n."""
    plan = planner(replace(question, cumulant=False, lower=True))

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers = plan.run(how)
        if question.cumulant:
            answers = list(map(ring(0).constant, cumulant_list(map(constant_of, answers))))
        return answers[question.first - 1 :]

    work = plan.cost.work + question.cumulant * question.order**2 * TERM
    return plan._replace(cost=plan.cost._replace(work=work), run=run)
