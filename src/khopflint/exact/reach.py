"""Which orders are in reach, and the refusal of the others."""

from bisect import bisect_left
from collections.abc import Callable
from math import inf
from typing import TypeAlias

from flint import fmpq_mpoly

from ..engines.question import Plan
from ..errors import ResourceLimitError
from ..runtime.cost import fits
from ..runtime.settings import Runtime
from .solving import carry_out

Planner: TypeAlias = Callable[[int], Plan]
"""The plan for one question, by its order."""


def in_reach(plan: Plan, runtime: Runtime, seconds: float = inf) -> bool:
    """Whether the plan is expected to end, in no more than about that time on one core."""
    return plan.cost.work <= seconds * 1e9 and fits(plan.cost, runtime)


def highest_order(planner: Planner, n: int, runtime: Runtime, seconds: float = inf) -> int:
    """The largest order up to n that is in reach, or 0. Low orders are the cheapest to plan."""

    def too_high(order: int) -> bool:
        return not in_reach(planner(order), runtime, seconds)

    low, high = 0, 1
    while high <= n and not too_high(high):
        low, high = high, high + high // 2 + 1
    return low + bisect_left(range(low + 1, min(high, n + 1)), True, key=too_high)


def within_reach(planner: Planner, n: int, runtime: Runtime) -> list[fmpq_mpoly]:
    """The answers at order n, or a refusal that names the highest order in reach."""
    plan = planner(n)
    try:
        return carry_out(plan, runtime)
    except ResourceLimitError as refusal:
        reason = str(refusal)  # the job's memory is freed with the error, before the search
    # If order n was expected to fit, then the estimates cannot say which order does.
    if not in_reach(plan, runtime) and (order := highest_order(planner, n - 1, runtime)):
        reason += f"; order {order} would fit"
    raise ResourceLimitError(f"{reason}; simulation works (HopCount.rvs, or khopflint simulate)")
