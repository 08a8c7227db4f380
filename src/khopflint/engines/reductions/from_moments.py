"""Answers a numeric question of order n from the moments of all orders from 1 to n."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq_mpoly

from ...algebra.conversion import cumulant_list
from ...algebra.rings import constant_of, ring
from ...runtime.job import Execution
from ..distance_question import DistanceQuestion
from ..pieces import TERM
from ..question import Plan


def plan(question: DistanceQuestion, planner: Callable[[DistanceQuestion], Plan]) -> Plan:
    """A plan that gets the moments of orders 1 to n by the plan that `planner` makes.

    It converts them to cumulants if the question asks for those, and keeps the wanted orders.
    """
    moments = planner(replace(question, cumulant=False, lower=True))

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers = moments.run(how)
        if question.cumulant:
            answers = list(map(ring(0).constant, cumulant_list(map(constant_of, answers))))
        return answers[question.first - 1 :]

    cost = moments.cost.plus(question.cumulant * question.order**2 * TERM)
    return moments._replace(cost=cost, run=run)
