"""Finding the highest order that is in reach, and naming it when a job is refused."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly

from ..engines.folding import last_cell
from ..engines.folding.question import DistanceQuestion
from ..engines.question import Factor, Plan, Question
from ..engines.select import select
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


def highest_order(
    question: OneCount, runtime: Runtime, seconds: float = inf, method: str = "auto"
) -> int:
    """The highest order in reach that is at most the question's order, or 0 if there is none.

    The search climbs from order 1 in growing steps and then bisects, so it never plans an order far
    above the answer.
    """

    def too_high(order: int) -> bool:
        return not in_reach(select(question.at_order(order), runtime, method), runtime, seconds)

    low, high, n = 0, 1, question.order
    while high <= n and not too_high(high):
        low, high = high, high + high // 2 + 1
    return low + bisect_left(range(low + 1, min(high, n + 1)), True, key=too_high)


def within_reach(
    question: OneCount,
    runtime: Runtime,
    method: str = "auto",
    finish: Callable[[Answers], Answers] = lambda answers: answers,
) -> Answers:
    """Compute the answers to the question, and return `finish` of them.

    `finish` runs within the job's memory budget. If the job is refused or runs out of memory, the
    `ResourceLimitError` says what would work instead, such as the highest order in reach.
    """
    plan = select(question, runtime, method)
    try:
        return carry_out(plan._replace(run=lambda how: finish(plan.run(how))), runtime)
    except ResourceLimitError as refusal:
        reason = str(refusal)  # keeping the error would keep the job's memory during the search
    if in_reach(plan, runtime):
        if runtime.executor is not None:  # its workers' memory is unknown, so suggest no order
            raise ResourceLimitError(reason)
        # The job failed although its estimate fit. So suggest an order that needs at most half of
        # that estimate.
        runtime = replace(runtime, max_memory=plan.cost.peak(1) // 2)
    order = highest_order(question, runtime, inf, method)
    reason += f"; order {order} would fit" if order else "; no order is sure to fit"
    if (leading := _leading_term(question)) and in_reach(select(leading, runtime), runtime):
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
    return Question(True, rates, factors, (), leading=True) if last_cell.accepts(question) else None
