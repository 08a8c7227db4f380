"""Cumulants, or the moment of one order, from the numeric moments of all orders up to it."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq_mpoly

from ...algebra.conversion import cumulant_list
from ...runtime.job import Execution
from ..question import Plan
from .question import DistanceQuestion


def plan_from_moments(
    planner: Callable[[DistanceQuestion], Plan], question: DistanceQuestion
) -> Plan:
    """`planner` is asked for the moments of orders 1 to n."""
    plan = planner(replace(question, cumulant=False, lower=True))

    def run(how: Execution) -> list[fmpq_mpoly]:
        moments = plan.run(how)
        return (cumulant_list(moments) if question.cumulant else moments)[question.first - 1 :]

    return plan._replace(run=run)
