"""Which algorithm answers a question. No other module chooses among the algorithms.

The table `ALGORITHMS` is for a `Question`, in which the lenses are disjoint. The table
`DISTANCE_ALGORITHMS` is for a `DistanceQuestion`, which may be at any distance. To add an
algorithm, give it a folder, and a row in one of the tables.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..runtime.checkpoint import has_batches
from ..runtime.cost import memory_limit, refusal_of
from ..runtime.settings import Runtime
from . import formulas, mean_field
from .folding import last_cell
from .folding.fold_by_phases import plan_phases
from .folding.fold_by_pieces import plan_pieces
from .folding.from_moments import plan_from_moments
from .folding.one_path import plan_mean_by_phases, plan_spline
from .folding.question import DistanceQuestion
from .folding.two_paths import plan_two_paths
from .generator import placeholders, poisson, time_change
from .generator.endpoints import plan as endpoints
from .generator.one_endpoint import plan as one_endpoint
from .generator.pointwise import plan as pointwise
from .generator.sparse import plan as sparse
from .in_turn import in_turn
from .partitions.recursions import plan as plan_partitions
from .question import Plan, Question

METHODS = ("auto", "generator", "partitions")

# The CRT's work grows like the square of the number of primes. So a plan with more primes than this
# is compared with a plan in which names stand in for the long numbers.
_MANY_PRIMES = 256
_HOUR = 3600 * 10**9  # in the units of `Cost.work`, which are about nanoseconds


def select(question: Question | DistanceQuestion, runtime: Runtime, method: str = "auto") -> Plan:
    """The plan for a question. The caller must still check whether its cost is to be refused.

    `method` is one of `METHODS`, and has no effect on a `DistanceQuestion`.
    """
    if isinstance(question, Question):
        return _in_lenses(question, runtime, method)
    return _at_distance(question, runtime)


def _first_saved(plans: list[Plan], runtime: Runtime) -> Plan | None:
    """The first of these plans that has batches in the checkpoint folder, if there is one."""
    folder = runtime.checkpoint
    for plan in plans:
        if folder and plan.driver and not plan.cost.refusal and any(plan.driver.saved(folder)):
            return plan
    return None


def _accepted(plan: Plan, runtime: Runtime) -> bool:
    return refusal_of(plan.cost, runtime) is None


def _always(question: object) -> bool:
    return True


class Algorithm(NamedTuple):
    """A row of `ALGORITHMS`. The first row that serves the method and accepts a question is used.

    `plans` gives one or more plans, the best first. These plans differ in what their batches hold.
    """

    methods: tuple[str, ...]
    accepts: Callable[[Question], bool]
    plans: Callable[[Question], list[Plan]]


def _one(planner: Callable[[Question], Plan]) -> Callable[[Question], list[Plan]]:
    return lambda question: [planner(question)]


def _after_time_change(question: Question) -> list[Plan]:
    return time_change.plans(question, _first_plans)


def partitions_are_faster(question: Question) -> bool:
    """Whether `method="auto"` prefers the partition recursion to the generator's sparse kernel.

    This is a rule of thumb, which `bench/choice.py` tests against timings.
    """
    return question.named_endpoints >= 4 and 2 * question.named_endpoints >= question.order


_GENERATOR = ("auto", "generator")

ALGORITHMS = (
    Algorithm(METHODS, formulas.is_certain, _one(formulas.plan_certain)),
    Algorithm(METHODS, formulas.is_leading_variance, _one(formulas.plan_leading_variance)),
    Algorithm(METHODS, mean_field.accepts, _one(mean_field.plan)),
    Algorithm(("auto",), formulas.is_low_order, _one(formulas.plan_low_order)),
    Algorithm(_GENERATOR, poisson.accepts, _one(poisson.plan)),
    Algorithm(_GENERATOR, pointwise.accepts, _one(pointwise.plan)),
    Algorithm(_GENERATOR, one_endpoint.accepts, one_endpoint.plans),
    Algorithm(_GENERATOR, endpoints.accepts, _one(endpoints.plan)),
    Algorithm(_GENERATOR, time_change.accepts, _after_time_change),
    Algorithm(("auto",), partitions_are_faster, _one(plan_partitions)),
    Algorithm(_GENERATOR, _always, _one(sparse.plan)),
    Algorithm(("partitions",), _always, _one(plan_partitions)),
)


def _in_lenses(question: Question, runtime: Runtime, method: str = "auto") -> Plan:
    """The plan for disjoint lenses. With "auto", it may come from the engine of second choice."""
    plan = _resumed(question, runtime, method) or _preferred(question, method)
    if method != "auto" or plan.method not in METHODS:
        return plan
    # Only the generator has batches for an executor or a checkpoint.
    wants_batches = plan.method == "partitions" and (runtime.executor or runtime.checkpoint)
    if (accepted := _accepted(plan, runtime)) and not wants_batches:
        return plan
    other = _preferred(question, "generator" if plan.method == "partitions" else "partitions")
    # A refused job switches engines only if the other one's upper bound on memory fits.
    if _accepted(other, runtime) and (accepted or other.cost.peak(1) <= memory_limit(runtime)):
        return other
    return plan


def _rows(question: Question, method: str) -> Iterator[Algorithm]:
    return (row for row in ALGORITHMS if method in row.methods and row.accepts(question))


def _first_plans(question: Question, method: str = "generator") -> list[Plan]:
    """The plans of the first row that serves the method and accepts the question."""
    return next(_rows(question, method)).plans(question)


def _preferred(question: Question, method: str) -> Plan:
    """The first row's best plan, or its version with names for long numbers if that is better."""
    plan = _first_plans(question, method)[0]
    if plan.cost.primes <= _MANY_PRIMES:
        return plan
    plans = [plan, *placeholders.plans(question, _first_plans)[:1]]
    return min(plans, key=lambda plan: (plan.cost.refusal is not None, plan.cost.work))


def _all_plans(question: Question) -> list[Plan]:
    """The plans of every row of the generator that accepts the question.

    They include the plans of every such row after a change of time.
    """
    plans = [plan for row in _rows(question, "generator") for plan in row.plans(question)]
    if time_change.accepts(question):
        plans += time_change.plans(question, _all_plans)
    return plans


def _resumed(question: Question, runtime: Runtime, method: str) -> Plan | None:
    """The best plan that has batches in the checkpoint folder, perhaps from an earlier release."""
    if not has_batches(runtime.checkpoint) or method == "partitions":
        return None
    if formulas.is_certain(question) or question.leading:
        return None
    return _first_saved(_all_plans(question) + placeholders.plans(question, _all_plans), runtime)


class DistanceAlgorithm(NamedTuple):
    """A row of `DISTANCE_ALGORITHMS`.

    Of the rows that accept a question, those of the lowest rank compete, and `_best` picks among
    their plans.
    """

    rank: int
    accepts: Callable[[DistanceQuestion], bool]
    plan: Callable[[DistanceQuestion, Runtime], Plan]


def _row(
    rank: int, accepts: Callable[[DistanceQuestion], bool], plan: Callable[[DistanceQuestion], Plan]
) -> DistanceAlgorithm:
    """The row of an algorithm whose plan does not depend on the runtime."""
    return DistanceAlgorithm(rank, accepts, lambda question, _: plan(question))


def _plan_last_cell(question: DistanceQuestion, runtime: Runtime) -> Plan:
    return last_cell.plan(question, partial(_in_lenses, runtime=runtime))


def _has_two_paths(question: DistanceQuestion) -> bool:
    """Whether to use the formula for two paths: at order 2 and a constant density, past cell 0.

    In cell 0 the fold is faster, since it has only two variables there, at any k.
    """
    return question.constant and question.order == 2 and question.cells[-1] > 0


def _is_constant_and_numeric(question: DistanceQuestion) -> bool:
    """Whether the density is constant, and neither it nor the distance is a name.

    The moments are then numbers, which can be turned into cumulants at little cost.
    """
    return question.constant and not question.variables


DISTANCE_ALGORITHMS = (
    _row(1, lambda x: x.certain is not None, formulas.plan_certain_count),
    DistanceAlgorithm(2, last_cell.accepts, _plan_last_cell),
    _row(3, lambda x: x.order == 1 and x.constant, plan_spline),
    _row(4, lambda x: x.order == 1, plan_mean_by_phases),
    _row(5, _has_two_paths, partial(plan_two_paths, truncated=True)),
    _row(5, _has_two_paths, plan_two_paths),
    _row(6, _is_constant_and_numeric, partial(plan_from_moments, plan_pieces)),
    _row(6, lambda x: x.constant, plan_pieces),
    _row(6, lambda x: x.phases is not None, partial(plan_from_moments, plan_phases)),
)


def _at_distance(question: DistanceQuestion, runtime: Runtime) -> Plan:
    """The plan for a question at any distance.

    The last cell, k - 1, is planned separately from the cells before it. A question of order 0, or
    without cells, gets a plan with no answers. A plan of more than an hour is refused, unless there
    is a checkpoint folder or an executor, or the lenses answer the whole question.
    """
    cells, last = question.cells, question.k - 1
    before = range(cells.start, min(cells.stop, last))
    if not (cells and question.order):
        return in_turn([])
    if before and last in cells:
        parts = (replace(question, cells=x) for x in (before, range(last, last + 1)))
        plan = in_turn(_best(part, runtime) for part in parts)
    else:
        plan = _best(question, runtime)
    guarded = runtime.checkpoint is not None or runtime.executor is not None
    if plan.cost.work <= _HOUR or plan.cost.refusal or guarded or last_cell.accepts(question):
        return plan
    refusal = (
        f"this job would take about {plan.cost.work / _HOUR:,.0f} h of one core, and more than one"
        " hour needs a checkpoint folder or an executor"
    )
    return plan._replace(cost=plan.cost._replace(refusal=refusal))


def _best(question: DistanceQuestion, runtime: Runtime) -> Plan:
    """The best of the competing plans. A plan with batches in the checkpoint folder comes first.

    Otherwise the plans without a refusal are preferred. Of these, the best has the least work among
    those that fit the memory, or the least memory if none fits.
    """
    plans = _competing(question, runtime)
    # At a knot, the piece that ends there gives the answer too. At k - 1 radii the lenses are
    # cheaper than that piece, so there it is planned only if a checkpoint might be resumed.
    if question.at_knot and (not last_cell.accepts(question) or has_batches(runtime.checkpoint)):
        plans += _competing(question.in_nearer_cell(), runtime)
    if len(plans) == 1:
        return plans[0]
    by_work = sorted(plans, key=lambda plan: plan.cost.work)
    limit = memory_limit(runtime, max(plan.cost.peak(1) for plan in plans))
    return _first_saved(by_work, runtime) or min(
        by_work, key=lambda plan: (plan.cost.refusal is not None, max(plan.cost.peak(1), limit))
    )


def _competing(question: DistanceQuestion, runtime: Runtime) -> list[Plan]:
    """The plans of the rows of the lowest rank among those that accept the question."""
    rows = [row for row in DISTANCE_ALGORITHMS if row.accepts(question)]
    return [row.plan(question, runtime) for row in rows if row.rank == rows[0].rank]
