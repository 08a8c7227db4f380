"""Which algorithm answers a question: the first row that accepts it.

`ALGORITHMS` is for questions in the lenses, and `PIECE_ALGORITHMS` for polynomials in the distance.
To add an algorithm, give it a folder and a row.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from ..runtime.cost import Share, share_out
from ..runtime.settings import Runtime
from . import formulas
from .folding.fold_by_pieces import plan_piece
from .folding.last_piece import plan_last_piece
from .folding.one_path import plan_mean_pieces
from .folding.pieces import Request
from .folding.sizes import Sizes
from .folding.two_paths import plan_two_paths
from .generator import placeholders, poisson, time_change
from .generator.endpoints import plan as endpoints
from .generator.one_endpoint import plan as one_endpoint
from .generator.sparse import plan as sparse
from .in_turn import in_turn
from .partitions.recursions import plan as plan_partitions
from .question import Plan, Question

METHODS = ("auto", "generator", "partitions")

_MANY_PRIMES = 256  # past this, placeholders are weighed: the CRT's work grows like their square


class Algorithm(NamedTuple):
    """`plans` gives one or more, the best first. They differ in what their batches hold."""

    methods: tuple[str, ...]
    accepts: Callable[[Question], bool]
    plans: Callable[[Question], list[Plan]]


def _one(planner: Callable[[Question], Plan]) -> Callable[[Question], list[Plan]]:
    return lambda question: [planner(question)]


def _in_new_time(question: Question) -> list[Plan]:
    return time_change.plans(question, _first_plans)


def _always(question: object) -> bool:
    return True


def partitions_are_faster(question: Question) -> bool:
    """The rule of `method="auto"`, which `bench/choice.py` judges."""
    named = len({factor.tau for factor in question.factors if isinstance(factor.tau, str)})
    return named >= 4 and 2 * named >= question.order


_GENERATOR = ("auto", "generator")

ALGORITHMS = (
    Algorithm(METHODS, formulas.is_certain, _one(formulas.plan_certain)),
    Algorithm(("auto",), formulas.is_low_order, _one(formulas.plan_low_order)),
    Algorithm(_GENERATOR, poisson.accepts, _one(poisson.plan)),
    Algorithm(_GENERATOR, one_endpoint.accepts, one_endpoint.plans),
    Algorithm(_GENERATOR, endpoints.accepts, _one(endpoints.plan)),
    Algorithm(_GENERATOR, time_change.accepts, _in_new_time),
    Algorithm(("auto",), partitions_are_faster, _one(plan_partitions)),
    Algorithm(_GENERATOR, _always, _one(sparse.plan)),
    Algorithm(("partitions",), _always, _one(plan_partitions)),
)


class Pieces(NamedTuple):
    """A request for the pieces of some cells, with the sizes of each cell's fold."""

    request: Request
    cells: range
    sizes: Callable[[int], Sizes]
    runtime: Runtime


class PieceAlgorithm(NamedTuple):
    """`plans` together give all the pieces."""

    accepts: Callable[[Pieces], bool]
    plans: Callable[[Pieces], Iterable[Plan]]


def _last_piece(x: Pieces) -> list[Plan]:
    return [plan_last_piece(x.request, lambda question: select(question, "auto", x.runtime)[0])]


def _two_paths(x: Pieces) -> list[Plan]:
    """With the series cut or whole: as the checkpoint folder has it, or else the less work."""
    plans = [plan_two_paths(x.request, x.cells, cut) for cut in (True, False)]
    return [_first_saved(plans, x.runtime) or min(plans, key=lambda plan: plan.cost.work)]


def _two_paths_are_faster(x: Pieces) -> bool:
    return x.request.n == 2 and x.cells[-1] > 0  # in cell 0 the fold has two variables at every k


PIECE_ALGORITHMS = (
    PieceAlgorithm(lambda x: x.cells[0] == x.request.k - 1, _last_piece),
    PieceAlgorithm(lambda x: x.request.n == 1, lambda x: [plan_mean_pieces(x.request, x.cells)]),
    PieceAlgorithm(_two_paths_are_faster, _two_paths),
    PieceAlgorithm(_always, lambda x: (plan_piece(x.request, x.sizes(cell)) for cell in x.cells)),
)


def select_pieces(pieces: Pieces) -> Plan:
    """The plan for them all. The last cell is taken apart from those before it."""
    start, stop, last = pieces.cells.start, pieces.cells.stop, pieces.request.k - 1
    groups = (range(start, min(stop, last)), range(max(start, last), stop))
    parts = (pieces._replace(cells=cells) for cells in groups if cells)
    chosen = (next(row for row in PIECE_ALGORITHMS if row.accepts(x)).plans(x) for x in parts)
    return in_turn(chain.from_iterable(chosen))


def select(question: Question, method: str, runtime: Runtime) -> tuple[Plan, Share]:
    """The plan to run, or to refuse, and its share of the machine."""
    plan = _resumed(question, method, runtime) or _preferred(question, method)
    share = share_out(plan.cost, runtime)
    if method != "auto" or plan.method == "formula":
        return plan, share
    # Only the generator has batches for an executor or a checkpoint.
    batches = plan.method == "partitions" and (runtime.executor or runtime.checkpoint)
    if batches or not _accepted(plan, share):
        other = _preferred(question, "generator" if plan.method == "partitions" else "partitions")
        its_share = share_out(other.cost, runtime)
        # A job that one engine cannot hold is not begun on the other on a mere chance.
        sure = other.cost.peak(1) <= its_share.room()
        if _accepted(other, its_share) and (sure or _accepted(plan, share)):
            return other, its_share
    return plan, share


def _accepted(plan: Plan, share: Share) -> bool:
    return plan.cost.refusal is None and share.exceeded() is None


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
    return [plan for row in _rows(question, "generator") for plan in row.plans(question)]


def _resumed(question: Question, method: str, runtime: Runtime) -> Plan | None:
    """The best plan that has batches in the checkpoint folder, perhaps from an earlier release."""
    if runtime.checkpoint is None or method == "partitions" or formulas.is_certain(question):
        return None
    return _first_saved(_all_plans(question) + placeholders.plans(question, _all_plans), runtime)


def _first_saved(plans: list[Plan], runtime: Runtime) -> Plan | None:
    """The first of these plans that has batches in the checkpoint folder, if there is one."""
    folder = runtime.checkpoint
    for plan in plans:
        if folder and plan.driver and not plan.cost.refusal and plan.driver.saved(folder):
            return plan
    return None
