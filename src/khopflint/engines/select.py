"""The one rule that chooses among the rows of `ALGORITHMS` which can answer a question.

1. A plan that has batches in the checkpoint folder comes first.
2. Then comes a plan that fits the memory and the stated limits.
3. Of these, the plan with the least work is taken.

A row that a rule of thumb calls outclassed counts as more work than any other. A plan that would
take far longer than the fastest does not replace it for the sake of memory. If no plan fits, the
one that comes nearest is taken, and the caller refuses it or runs it within its budget.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import inf
from pathlib import Path

from ..runtime.checkpoint import has_batches
from ..runtime.cost import UNSIZED, expected_to_end, least_peak, refusal_of
from ..runtime.settings import Runtime
from .algorithms import ALGORITHMS, LEAST_PLANNING, Algorithm, AnyQuestion, kind_of
from .distance_question import DistanceQuestion
from .folding.sizes import SizeTable
from .in_turn import in_turn
from .question import Plan
from .reductions import last_cell

_HOUR = 3600 * 10**9  # in the units of `Cost.work`, which are about nanoseconds

# A row is planned only if the best plan so far takes this many times as long as that planning. So
# the search is a small share of any job, and a job that misses a better plan loses little time.
_PATIENCE = 30

# To save memory, a job may take this many times the work of its fastest plan, or else a minute.
# Past that, an error that asks for more memory serves the user better than a job of days.
_SLOWDOWN, _MINUTE = 30, 60 * 10**9


class Planner:
    """Chooses the plans for one caller. `method` is one of `METHODS`.

    It keeps the measured sizes of the fold, so a caller that asks many related questions should use
    one planner for all. No plan depends on what was asked before.
    """

    def __init__(self, runtime: Runtime, method: str = "auto") -> None:
        self.runtime, self.method, self.fold_sizes = runtime, method, SizeTable()

    def select(self, question: AnyQuestion) -> Plan:
        """The plan for a caller's question. The caller must still check whether it is refused.

        At any distance, a question of order 0 or without cells gets a plan with no answers. A plan
        of more than an hour is refused there, unless there is a checkpoint folder or an executor,
        or the lenses can answer the question.
        """
        if not isinstance(question, DistanceQuestion):
            return self.choose(question)
        if not (question.cells and question.order):
            return in_turn([])
        plan = self.choose(question)
        guarded = self.runtime.checkpoint is not None or self.runtime.executor is not None
        if plan.cost.work <= _HOUR or plan.cost.refusal or guarded or last_cell.can_do(question):
            return plan
        refusal = (
            f"this job would take about {plan.cost.work / _HOUR:,.0f} h of one core, and more than"
            " one hour needs a checkpoint folder or an executor"
        )
        return plan._replace(cost=plan.cost._replace(refusal=refusal))

    def rows(self, question: AnyQuestion) -> list[Algorithm]:
        """The rows that the method allows, and that can answer the question."""
        return [row for row in ALGORITHMS[kind_of(question)] if self._allows(row, question)]

    def choose(self, question: AnyQuestion) -> Plan:
        """The best plan by the rule of this module."""
        if not has_batches(self.runtime.checkpoint):
            return self._afresh(question, lambda row: row.plan(question, self))
        plans = {row: row.plan(question, self) for row in self.rows(question)}
        if begun := self._begun(plans.values()):
            return self._first_that_fits(begun)
        return self._afresh(question, plans.__getitem__)

    def _afresh(self, question: AnyQuestion, plan_of: Callable[[Algorithm], Plan]) -> Plan:
        """The best plan for a job without saved batches. `plan_of` makes the plan of a row."""
        plans, outclassed = [], []
        best, least = None, inf  # of the plans that are sure to fit, the fastest and its work
        for row in ALGORITHMS[kind_of(question)]:
            if least < _PATIENCE * row.planning or not self._allows(row, question):
                continue
            if row.outclassed and row.outclassed(question, self):
                outclassed.append(row)
                continue
            plans.append(plan := plan_of(row))
            if plan.cost.work < least and expected_to_end(plan.cost, self.runtime):
                best, least = plan, plan.cost.work
                if least < _PATIENCE * LEAST_PLANNING:  # every further row would be skipped
                    return plan
        plans.sort(key=_work)
        if plans[0] is best or self._fits(plans[0], True):
            return plans[0]
        if best is None:  # only then can an outclassed row win
            plans += sorted(map(plan_of, outclassed), key=_work)
        return self._first_that_fits(plans)

    def _allows(self, row: Algorithm, question: AnyQuestion) -> bool:
        return self.method in row.methods and row.can_do(question)

    def _fits(self, plan: Plan, fastest: bool) -> bool:
        """Whether the plan is expected to end within the memory and the stated limits.

        An upper bound on memory may be thousands of times too high. So the `fastest` plan, if it
        has only bounds, fits unless its lower bound rules it out. A slower plan must fit by its
        upper bound. Otherwise a job that is too large would be started on it, and fail much later.
        """
        if fastest and plan.cost.at_least is not None:
            return refusal_of(plan.cost, self.runtime) is None
        return expected_to_end(plan.cost, self.runtime)

    def _begun(self, plans: Iterable[Plan]) -> list[Plan]:
        """The plans that have saved batches, with the least work that is left first."""
        shares = [(plan, self._saved_share(plan)) for plan in plans if not plan.cost.refusal]
        shares.sort(key=lambda pair: pair[0].cost.work * (1 - pair[1]))
        return [plan for plan, share in shares if share]

    def _saved_share(self, plan: Plan) -> Fraction:
        """The share of the plan's batches that the checkpoint folder holds."""
        folder = Path(self.runtime.checkpoint or "", plan.subfolder)
        saved = sum(len(driver.saved(folder)) for driver in plan.drivers)
        return Fraction(saved, plan.cost.batches or 1)

    def _first_that_fits(self, plans: list[Plan]) -> Plan:
        """The first plan that fits, of `plans` that are sorted with the fastest first.

        If none fits, the result is the plan that comes nearest. Only the fastest plan and those
        with estimated sizes are considered for that, since a bound says too little.
        """
        fastest = plans[0]
        if fastest.cost.refusal is None:
            plans = [x for x in plans if _work(x) <= max(_SLOWDOWN * _work(fastest), _MINUTE)]
        for plan in plans:
            if self._fits(plan, plan is fastest):
                return plan
        return min([fastest, *(x for x in plans if x.cost.at_least is None)], key=self._misfit)

    def _misfit(self, plan: Plan) -> tuple[bool, bool, bool, int]:
        """A key that sorts plans which do not fit, from the nearest miss to the worst."""
        cost = plan.cost
        refused, past_a_limit = refusal_of(cost, self.runtime) is not None, cost.refusal is not None
        return refused, past_a_limit, cost.work == UNSIZED, least_peak(cost, self.runtime)


def _work(plan: Plan) -> int:
    return plan.cost.work
