"""From a request to its answer: the trivial cases, the choice of engine, and the run."""

import warnings
from itertools import groupby

from flint import fmpq, fmpq_mpoly

from ..algebra.rings import ring
from ..engines.generator.choice import plan_generator
from ..engines.partitions.recursions import plan_partitions
from ..engines.question import Factor, Plan, Question
from ..errors import InputError, KhopflintWarning, ResourceLimitError, show
from ..runtime.budget import Cost, Share, share_out
from ..runtime.progress import ignore, progress_bar
from ..runtime.settings import Runtime
from .arguments import Model

METHODS = ("auto", "generator", "partitions")

_QUICK = 200_000  # work that is done sooner than a second plan is made and weighed
_LONG = 30 * 10**9  # work that is worth a checkpoint or a cluster


def prepare(
    model: Model,
    cumulant: bool,
    factors: tuple[Factor, ...],
    lower: bool,
    method: object,
    runtime: Runtime,
) -> tuple[Plan, Share]:
    """The plan for a moment or cumulant of `factors`, and its share of the machine."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError("method", f"{show(method)} is unknown; give one of {', '.join(METHODS)}")
    if not cumulant and (len(factors) != 1 or factors[0].power != 1):
        factors = _multiplied_out(factors)
    question = Question(cumulant, model.rates, factors, model.variables, lower)
    plan = _constant(question) or (plan_partitions if method == "partitions" else plan_generator)(
        question
    )
    share = share_out(plan.cost, runtime)
    wants_batches = runtime.executor is not None or runtime.checkpoint is not None
    if method != "auto" or plan.cost.work < _QUICK or (wants_batches and plan.cost.batches):
        return plan, share
    other = plan_partitions(question)
    return min((plan, share), (other, share_out(other.cost, runtime)), key=_preference)


def carry_out(plan: Plan, share: Share, runtime: Runtime) -> list[fmpq_mpoly]:
    """Run a plan, or refuse it."""
    share.require()
    if (
        plan.cost.work > _LONG
        and not plan.cost.batches
        and (runtime.executor or runtime.checkpoint)
    ):
        warnings.warn(
            "this job has no batches of primes, so it runs here in one piece, without the"
            " executor or checkpoints",
            KhopflintWarning,
            stacklevel=4,
        )
    try:
        if not runtime.progress:
            return plan.run(share, runtime, ignore)
        with progress_bar(plan.method) as report:
            return plan.run(share, runtime, report)
    except MemoryError as error:
        raise ResourceLimitError(
            "the system refused memory that this job needs; ask for a lower k or n, or lower"
            " max_memory so that fewer threads are used"
        ) from error


def _preference(candidate: tuple[Plan, Share]) -> tuple[bool, int]:
    """The faster of those that fit, or else the smaller."""
    plan, share = candidate
    if share.limit is not None and share.bytes > share.limit:
        return True, share.bytes
    return False, plan.cost.work


def _multiplied_out(factors: tuple[Factor, ...]) -> tuple[Factor, ...]:
    """In a moment, only the total power at each endpoint matters."""
    groups = groupby(factors, lambda factor: factor.tau)
    totals = [(tau, sum(f.power * f.copies for f in group)) for tau, group in groups]
    return tuple(Factor(tau, 1, total) for tau, total in totals if total)


def _constant(question: Question) -> Plan | None:
    """The plan for a question in which some count is certain: 0, or the 1 of k = 1 or power 0."""
    arguments = sum(factor.copies for factor in question.factors)
    if not arguments:
        values = [] if question.lower else [int(not question.cumulant)]
    elif not question.rates or any(not factor.power for factor in question.factors):
        counts = range(1 if question.lower else arguments, arguments + 1)
        values = [int(count == 1 or not question.cumulant) for count in counts]
    elif (fmpq(0),) in question.rates or any(factor.tau == 0 for factor in question.factors):
        values = [0] * (arguments if question.lower else 1)
    else:
        return None
    home = ring(len(question.variables))
    return Plan("generator", Cost(0, 0), lambda *_: [home.constant(x) for x in values])
