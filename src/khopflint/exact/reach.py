"""Finding the highest order that is in reach, and naming it when a job is refused."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

from ..engines.distance_question import DistanceQuestion
from ..engines.question import Factor, Plan, Question
from ..engines.reductions import last_cell
from ..engines.select import Planner
from ..errors import ResourceLimitError
from ..runtime.cost import expected_to_end
from ..runtime.settings import Runtime
from .solving import carry_out

Answers: TypeAlias = list[fmpq_mpoly]
OneCount: TypeAlias = Question | DistanceQuestion
"""A question about one count, which can be asked at any order."""


def in_reach(plan: Plan, runtime: Runtime, seconds: float = inf) -> bool:
    """Whether the plan is expected to fit its limits, and to take at most `seconds` on one core."""
    return plan.cost.work <= seconds * 1e9 and expected_to_end(plan.cost, runtime)


def highest_order(question: OneCount, planner: Planner, seconds: float = inf) -> int:
    """The highest order in reach that is at most the question's order, or 0 if there is none.

    The search climbs from order 1 in growing steps and then bisects, so it never plans an order far
    above the answer.
    """

    def too_high(order: int) -> bool:
        return not in_reach(planner.select(question.at_order(order)), planner.runtime, seconds)

    low, high, n = 0, 1, question.order
    while high <= n and not too_high(high):
        low, high = high, high + high // 2 + 1
    return low + bisect_left(range(low + 1, min(high, n + 1)), True, key=too_high)


def within_reach(
    question: OneCount,
    planner: Planner,
    finish: Callable[[Answers], Answers] | None = None,
) -> Answers:
    """Compute the answers to the question, and return them, or `finish` of them if it is given.

    `finish` runs within the job's memory budget. If the job is refused or runs out of memory, the
    `ResourceLimitError` says what would work instead, such as the highest order in reach.
    """
    plan, runtime = planner.select(question), planner.runtime
    whole = plan._replace(run=lambda how: finish(plan.run(how))) if finish else plan
    try:
        return carry_out(whole, runtime)
    except ResourceLimitError as refusal:
        reason = str(refusal)  # keeping the error would keep the job's memory during the search
    if in_reach(plan, runtime):
        if runtime.executor is not None:  # its workers' memory is unknown, so suggest no order
            raise ResourceLimitError(reason)
        # The job failed although its estimate fit. So suggest an order that needs at most half of
        # that estimate.
        runtime = replace(runtime, max_memory=plan.cost.peak(1) // 2)
        planner = Planner(runtime, planner.method)
    order = highest_order(question, planner)
    reason += f"; order {order} would fit" if order else "; no order is sure to fit"
    if (leading := _leading_term(question)) and in_reach(planner.select(leading), runtime):
        reason += "; its leading term is in reach (asymptotic_cumulant, or --leading)"
    raise ResourceLimitError(f"{reason}; simulation works (HopCount.rvs, or khopflint simulate)")


def _leading_term(question: OneCount) -> Question | None:
    """A question for the leading term of the cumulant that `question` asks for, to judge its cost.

    It is None unless `question` is for a whole cumulant, at constant rates and from k - 1 radii on.
    """
    if not (question.cumulant and question.constant):
        return None
    if isinstance(question, Question):
        return None if question.leading else question._replace(leading=True)
    rates, factors = ((fmpq(1),),) * (question.k - 1), (Factor(fmpq(1), 1, question.order),)
    return Question(True, rates, factors, (), leading=True) if last_cell.can_do(question) else None
