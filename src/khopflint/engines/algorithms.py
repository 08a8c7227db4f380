"""The table of all algorithms. select.py has the rule that chooses among them.

To add an algorithm, give it a folder and a row in `ALGORITHMS`. The row says what the algorithm can
do, and makes its plan. Whether it is the best choice follows from the plan's cost.
"""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

from ..runtime.settings import Runtime
from . import formulas, mean_field
from .distance_question import DistanceQuestion
from .folding.fold_by_phases import plan_phases
from .folding.fold_by_pieces import plan_pieces
from .folding.one_path import plan_mean_by_phases, plan_spline
from .folding.sizes import SizeTable
from .folding.two_paths import plan_two_paths
from .generator import poisson, time_change
from .generator.endpoints import plan as endpoints
from .generator.one_endpoint import plan as one_endpoint
from .generator.pointwise import plan as pointwise
from .generator.sparse import plan as sparse
from .partitions import recursions
from .question import Plan, Question
from .reductions import cells, from_moments, last_cell, placeholders, top_terms

METHODS = ("auto", "generator", "partitions")

LEAST_PLANNING = 30_000
"""About the nanoseconds that it takes to make a plan, for the rows that are quickest at that."""

AnyQuestion: TypeAlias = Question | DistanceQuestion


class Kind(Enum):
    """The kinds of question. An algorithm sees only the questions of its own kind."""

    CERTAIN = auto()  # a `Question` about a count that does not depend on chance
    LEADING = auto()  # any other `Question` for a leading term
    LENSES = auto()  # any other `Question`
    CERTAIN_AT_DISTANCE = auto()  # a `DistanceQuestion` whose count does not depend on chance
    DISTANCE = auto()  # any other `DistanceQuestion`


def kind_of(question: AnyQuestion) -> Kind:
    """The one kind that the question belongs to."""
    if isinstance(question, DistanceQuestion):
        return Kind.DISTANCE if question.certain is None else Kind.CERTAIN_AT_DISTANCE
    if formulas.is_certain(question):
        return Kind.CERTAIN
    return Kind.LEADING if question.leading else Kind.LENSES


class Context(Protocol):
    """What a row may use of the `Planner` that asks it."""

    runtime: Runtime
    method: str
    fold_sizes: SizeTable

    def choose(self, question: AnyQuestion) -> Plan:
        """The plan for another question, to which the row reduces its own."""


class Algorithm(NamedTuple):
    """A row of `ALGORITHMS`.

    can_do: whether the plan would be right for a question of this kind, however slow. It must hold
        for every question for which a release has saved batches of this algorithm.
    methods: the values of the user's `method` that allow the algorithm.
    outclassed: a rule of thumb that says that another row is faster, for an algorithm whose work is
        not known well enough. Retuning it is safe: saved batches and a fit still come first.
    planning: about the nanoseconds that `plan` takes for a small job; the section `estimates`
        of bench/planner.py measures it.
    """

    name: str
    can_do: Callable[[Any], bool]
    plan: Callable[[Any, Context], Plan]
    methods: tuple[str, ...] = METHODS
    outclassed: Callable[[Any, Context], bool] | None = None
    planning: int = LEAST_PLANNING


def _always(question: AnyQuestion) -> bool:
    return True


def _has_two_paths(question: DistanceQuestion) -> bool:
    """Whether the formula for two paths applies: the order is 2, and the density is constant."""
    return question.order == 2 and question.constant


def _direct(plan: Callable[..., Plan], *arguments: object) -> Callable[[Any, Context], Plan]:
    """A row's `plan`, for an algorithm that needs only the question and these `arguments`."""
    return lambda question, _: plan(question, *arguments)


def _reduction(plan: Callable[..., Plan]) -> Callable[[Any, Context], Plan]:
    """A row's `plan`, for an algorithm that answers by way of another question."""
    return lambda question, context: plan(question, context.choose)


def _by_pieces(question: DistanceQuestion, context: Context) -> Plan:
    return plan_pieces(question, context.fold_sizes)


def _moments_by_pieces(question: DistanceQuestion, context: Context) -> Plan:
    return from_moments.plan(question, partial(plan_pieces, sizes=context.fold_sizes))


def _moments_by_phases(question: DistanceQuestion, context: Context) -> Plan:
    return from_moments.plan(question, partial(plan_phases, sizes=context.fold_sizes))


def _partitions_beat_sparse(question: Question, context: Context) -> bool:
    """The rule of thumb between the two general engines, whose work is only a loose bound.

    `bench/choice.py` judges it. The partition recursion has no batches, so it is not
    preferred if there is an executor or a checkpoint folder.
    """
    if context.method != "auto":
        return context.method == "partitions"
    if context.runtime.executor or context.runtime.checkpoint:
        return False
    return question.named_endpoints >= 4 and 2 * question.named_endpoints >= question.order


def _others_beat_partitions(question: Question, context: Context) -> bool:
    return not _partitions_beat_sparse(question, context)


def _many_batches_win(question: Question, context: Context) -> bool:
    """The same work is better cut into many batches, which threads and workers can share.

    So batches by primes are taken only if some are saved, or if nothing else fits.
    """
    return True


def _mean_field_wins(question: Question, context: Context) -> bool:
    """The rule of thumb that the mean-field equations are the best at orders below k - 1.

    With several named rates, their estimated work is up to thirty times too high there.
    """
    return question.order < len(question.rates)


def _lenses_beat_fold(question: DistanceQuestion, context: Context) -> bool:
    """The rule of thumb that the algorithms for disjoint lenses are the best where they apply."""
    return last_cell.can_do(question)


def _others_beat_fold(question: DistanceQuestion, context: Context) -> bool:
    """The rule of thumb that the lenses, and the formulas for one and two paths, beat the fold.

    The exception is order 2 in cell 0, where the fold has only two variables at any k. Elsewhere
    the fold's work can be estimated only by building its low orders, which may take longer than the
    whole job by a formula. `bench/planner.py rows` judges this rule.
    """
    two_paths = _has_two_paths(question) and question.cells[-1] > 0
    return question.order == 1 or two_paths or _lenses_beat_fold(question, context)


_GENERATOR = ("auto", "generator")

# Within a kind, the rows that are best for the smallest jobs come first. The order matters only for
# those jobs, for which it does not pay to plan every row.
ALGORITHMS: dict[Kind, tuple[Algorithm, ...]] = {
    Kind.CERTAIN: (Algorithm("certain", _always, _direct(formulas.plan_certain)),),
    Kind.LEADING: (
        Algorithm(
            "leading variance",
            formulas.is_leading_variance,
            _direct(formulas.plan_leading_variance),
        ),
        Algorithm("mean field", _always, _direct(mean_field.plan)),
        Algorithm("top terms", _always, _reduction(top_terms.plan), outclassed=_mean_field_wins),
    ),
    Kind.LENSES: (
        Algorithm("low order", formulas.is_low_order, _direct(formulas.plan_low_order), ("auto",)),
        Algorithm("Poisson", poisson.can_do, _direct(poisson.plan), _GENERATOR),
        *(
            Algorithm(
                kernel,
                partial(one_endpoint.can_do, kernel=kernel),
                _direct(one_endpoint.plan, kernel),
                _GENERATOR,
            )
            for kernel in ("three hops", "univariate", "multivariate")
        ),
        Algorithm(
            "multivariate in the least memory",
            partial(one_endpoint.can_do, kernel="multivariate"),
            _direct(one_endpoint.plan, "multivariate", "least memory"),
            _GENERATOR,
        ),
        Algorithm(
            "multivariate by primes",
            partial(one_endpoint.can_do, kernel="multivariate"),
            _direct(one_endpoint.plan, "multivariate", "by primes"),
            _GENERATOR,
            _many_batches_win,
        ),
        Algorithm(
            "pointwise", pointwise.can_do, _direct(pointwise.plan), _GENERATOR, planning=200_000
        ),
        Algorithm(
            "univariate by sets",
            one_endpoint.can_do_by_sets,
            _direct(one_endpoint.plan_by_sets),
            _GENERATOR,
        ),
        Algorithm("endpoints", endpoints.can_do, _direct(endpoints.plan), _GENERATOR),
        Algorithm("time change", time_change.can_do, _reduction(time_change.plan), _GENERATOR),
        Algorithm("placeholders", placeholders.can_do, _reduction(placeholders.plan), _GENERATOR),
        Algorithm(
            "sparse",
            _always,
            _direct(sparse.plan),
            _GENERATOR,
            _partitions_beat_sparse,
            planning=300_000,
        ),
        Algorithm(
            "partitions",
            _always,
            _direct(recursions.plan),
            ("auto", "partitions"),
            _others_beat_partitions,
        ),
    ),
    Kind.CERTAIN_AT_DISTANCE: (
        Algorithm("certain at a distance", _always, _direct(formulas.plan_certain_count)),
    ),
    Kind.DISTANCE: (
        Algorithm("last cell", last_cell.can_do, _reduction(last_cell.plan)),
        Algorithm("spline", lambda x: x.order == 1 and x.constant, _direct(plan_spline)),
        Algorithm(
            "mean by phases",
            lambda x: x.order == 1 and x.phases is not None,
            _direct(plan_mean_by_phases),
        ),
        Algorithm(
            "truncated two paths",
            _has_two_paths,
            _direct(partial(plan_two_paths, truncated=True)),
        ),
        Algorithm("two paths", _has_two_paths, _direct(plan_two_paths)),
        Algorithm("end cell apart", cells.has_an_end_cell, _reduction(cells.plan_end_cell_apart)),
        Algorithm(
            "moments by phases",
            lambda x: x.phases is not None,
            _moments_by_phases,
            outclassed=_others_beat_fold,
        ),
        Algorithm("pieces", lambda x: x.constant, _by_pieces, outclassed=_others_beat_fold),
        Algorithm(
            "moments by pieces",
            lambda x: x.constant and not x.variables,
            _moments_by_pieces,
            outclassed=_others_beat_fold,
        ),
        Algorithm(
            "nearer cell",
            cells.is_at_a_knot,
            _reduction(cells.plan_nearer_cell),
            outclassed=_lenses_beat_fold,
        ),
    ),
}
