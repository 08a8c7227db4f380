"""Which orders are in reach at any distance, and the refusal of the others."""

from bisect import bisect_left
from collections.abc import Callable
from typing import TypeAlias

from flint import fmpq_mpoly

from ..engines.question import Plan
from ..errors import ResourceLimitError
from ..machine import memory
from ..runtime.cost import share_out
from ..runtime.settings import Runtime
from .solving import carry_out

HOUR = 3600 * 10**9
"""The most work for a fold that has neither checkpoints nor an executor."""

Planner: TypeAlias = Callable[[int], Plan]
"""The plan for one question, by its order, which is 1 or more."""


def limited(plan: Plan, runtime: Runtime) -> Plan:
    """The plan, with a refusal if it is a fold that would keep its caller waiting for hours."""
    prepared = runtime.checkpoint is not None or runtime.executor is not None
    if plan.method != "folding" or plan.cost.work <= HOUR or plan.cost.refusal or prepared:
        return plan
    refusal = (
        f"it would take about {plan.cost.work / HOUR:,.0f} h of one core, and more than one hour"
        " needs a checkpoint folder or an executor"
    )
    return plan._replace(cost=plan.cost._replace(refusal=refusal))


def obstacle(plan: Plan, runtime: Runtime) -> str | None:
    """Why the plan cannot run, if so."""
    share = share_out(plan.cost, runtime)
    if plan.cost.refusal is None and (limit := share.exceeded()) is not None:
        return (
            f"it needs about {memory.size_text(share.bytes)} of memory, and the limit is"
            f" {memory.size_text(limit)} (see max_memory)"
        )
    return limited(plan, runtime).cost.refusal


def highest(n: int, fits: Callable[[int], bool]) -> int:
    """The largest order up to n that fits, or 0. Low orders are the cheapest to plan."""
    low, high = 0, 1
    while high <= n and fits(high):
        low, high = high, high + high // 2 + 1
    return low + bisect_left(range(low + 1, min(high, n + 1)), True, key=lambda j: not fits(j))


def within_reach(planner: Planner, n: int, runtime: Runtime) -> list[fmpq_mpoly]:
    """The answers at order n, or a refusal that names the highest order in reach."""
    plan = planner(n)
    if (reason := obstacle(plan, runtime)) is None:
        return carry_out(plan, share_out(plan.cost, runtime), runtime)
    order = highest(n - 1, lambda j: obstacle(planner(j), runtime) is None)
    raise ResourceLimitError(
        f"order {n} is out of reach here, as {reason};"
        f" {f'order {order} would fit' if order else 'no order would fit'}, and simulation works"
        " (HopCount.rvs, or khopflint simulate)"
    )
