"""Which algorithm answers a question. No other module chooses among them.

`ALGORITHMS` is for a question in the lenses, and `DISTANCE_ALGORITHMS` for one at any distance.
To add an algorithm, give it a folder and a row.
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

_MANY_PRIMES = 256  # past this, placeholders are weighed: the CRT's work grows like their square
_HOUR = 3600 * 10**9  # in units of work


def select(question: Question | DistanceQuestion, runtime: Runtime, method: str = "auto") -> Plan:
    """The plan to run, or to refuse. `method` is a choice for questions in the lenses."""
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

    `plans` gives one or more, the best first. They differ in what their batches hold.
    """

    methods: tuple[str, ...]
    accepts: Callable[[Question], bool]
    plans: Callable[[Question], list[Plan]]


def _one(planner: Callable[[Question], Plan]) -> Callable[[Question], list[Plan]]:
    return lambda question: [planner(question)]


def _in_new_time(question: Question) -> list[Plan]:
    return time_change.plans(question, _first_plans)


def partitions_are_faster(question: Question) -> bool:
    """The rule of `method="auto"`, which `bench/choice.py` judges."""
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
    Algorithm(_GENERATOR, time_change.accepts, _in_new_time),
    Algorithm(("auto",), partitions_are_faster, _one(plan_partitions)),
    Algorithm(_GENERATOR, _always, _one(sparse.plan)),
    Algorithm(("partitions",), _always, _one(plan_partitions)),
)


def _in_lenses(question: Question, runtime: Runtime, method: str = "auto") -> Plan:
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
    return next(_rows(question, method)).plans(question)


def _preferred(question: Question, method: str) -> Plan:
    plan = _first_plans(question, method)[0]
    if plan.cost.primes <= _MANY_PRIMES:
        return plan
    plans = [plan, *placeholders.plans(question, _first_plans)[:1]]
    return min(plans, key=lambda plan: (plan.cost.refusal is not None, plan.cost.work))


def _all_plans(question: Question) -> list[Plan]:
    """Those of every kernel that takes the question, also after a change of time."""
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
    """A row of `DISTANCE_ALGORITHMS`. The rows of the first rank that accepts a question compete.

    A plan with batches in the checkpoint folder wins, and otherwise the least work that fits.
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
    """Order 2 at a constant density. In cell 0 the fold is faster, with two variables at any k."""
    return question.constant and question.order == 2 and question.cells[-1] > 0


def _is_one_number(question: DistanceQuestion) -> bool:
    """Numbers only, so that the moments of a piece can be turned into cumulants at little cost."""
    return question.constant and not question.variables


DISTANCE_ALGORITHMS = (
    _row(1, lambda x: x.certain is not None, formulas.plan_certain_count),
    DistanceAlgorithm(2, last_cell.accepts, _plan_last_cell),
    _row(3, lambda x: x.order == 1 and x.constant, plan_spline),
    _row(4, lambda x: x.order == 1, plan_mean_by_phases),
    _row(5, _has_two_paths, partial(plan_two_paths, truncated=True)),
    _row(5, _has_two_paths, plan_two_paths),
    _row(6, _is_one_number, partial(plan_from_moments, plan_pieces)),
    _row(6, lambda x: x.constant, plan_pieces),
    _row(6, lambda x: x.phases is not None, partial(plan_from_moments, plan_phases)),
)


def _at_distance(question: DistanceQuestion, runtime: Runtime) -> Plan:
    """The last cell is planned apart from those before it. Order 0 has no answers to plan for.

    A fold of more than an hour is refused, unless it has a checkpoint folder or an executor.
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
    plans = _competing(question, runtime)
    # At a knot the nearer piece holds too. At k - 1 radii the lenses are cheaper than that piece,
    # so there it is planned only to resume its checkpoint.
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
    rows = [row for row in DISTANCE_ALGORITHMS if row.accepts(question)]
    return [row.plan(question, runtime) for row in rows if row.rank == rows[0].rank]
