"""From a request to its answer: the trivial cases, the choice of engine, and the run."""

import warnings
from collections.abc import Iterator
from itertools import groupby

from flint import fmpq, fmpq_mpoly

from .. import memory
from ..engines.generator.choice import plan_generator
from ..engines.partitions.costs import least_work
from ..engines.partitions.recursions import plan_partitions
from ..engines.question import Factor, Plan, Question
from ..errors import InputError, KhopflintWarning, show
from ..runtime.budget import Share, share_out
from ..runtime.progress import reporting
from ..runtime.settings import Runtime, read_runtime
from .arguments import Model
from .formulas import plan_constant, plan_low_order

METHODS = ("auto", "generator", "partitions")

# Work below which a second plan is not worth making. That takes a millisecond or two, and the
# partition engine beats the dense kernels only on enormous numbers.
_QUICK, _QUICK_IF_DENSE = 200_000, 100_000_000
_ROUGH = 16  # more than the factor by which a rough cost errs
_ANY_WORKER = 10**8  # bytes; what a worker has beyond that is not known here
_LONG = 30 * 10**9  # work that is worth a checkpoint or a cluster


def answers(
    cumulant: bool, model: Model, n: int, lower: bool, method: str, runtime: Runtime | None
) -> list[fmpq_mpoly]:
    """The moment or cumulant of order n at the one endpoint, or those of 0 to n if `lower`."""
    runtime = read_runtime(runtime)
    factors = (Factor(model.taus[0], 1, n),)
    polys = carry_out(*prepare(model, cumulant, factors, lower, method, runtime), runtime)
    return [model.element(fmpq(int(not cumulant))), *polys] if lower else polys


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
    formula = plan_constant(question) or (plan_low_order(question) if method == "auto" else None)
    if formula is not None:
        return formula, share_out(formula.cost, runtime)
    if method != "auto":
        planner = plan_partitions if method == "partitions" else plan_generator
        return _weighed(planner(question), runtime)
    refused = []
    for plan in _by_preference(question, runtime):
        plan, share = _weighed(plan, runtime)
        if share.exceeded() is None:
            return plan, share
        refused.append((plan, share))
    return min(refused, key=lambda pair: pair[1].bytes)


def closely(plan: Plan, runtime: Runtime) -> tuple[Plan, Share]:
    """The plan with its best cost, and its share of the machine."""
    if plan.closer is not None:
        plan = plan._replace(cost=plan.closer(), closer=None)
    return plan, share_out(plan.cost, runtime)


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
    look = memory.watch(plan.cost.assembly // 16)
    try:
        with reporting(runtime.progress, plan.method) as report:

            def watched(done: float) -> None:
                look()
                report(done)

            # The kernels are told if there is no memory, which FLINT would not survive.
            return plan.run(share, runtime, report if plan.cost.batches else watched)
    except MemoryError as error:
        raise memory.exhausted() from error


def _weighed(plan: Plan, runtime: Runtime) -> tuple[Plan, Share]:
    """A rough cost will do, unless an error in it could decide whether the job fits."""
    share = share_out(plan.cost, runtime)
    if _ROUGH * share.remote > _ANY_WORKER:
        return closely(plan, runtime)
    if share.limit is not None and share.limit < _ROUGH * share.bytes < _ROUGH**2 * share.limit:
        return closely(plan, runtime)
    return plan, share


def _by_preference(question: Question, runtime: Runtime) -> Iterator[Plan]:
    """Both engines' plans, the faster first. The second is made only if it is needed."""
    plan = plan_generator(question)
    quick = _QUICK if plan.closer else _QUICK_IF_DENSE  # only a dense kernel's cost is not sampled
    wants_batches = runtime.executor is not None or runtime.checkpoint is not None
    if (wants_batches and plan.cost.batches) or plan.cost.work < max(quick, least_work(question)):
        yield plan
        yield plan_partitions(question)
    else:
        yield from sorted((plan, plan_partitions(question)), key=lambda x: x.cost.work)


def _multiplied_out(factors: tuple[Factor, ...]) -> tuple[Factor, ...]:
    """In a moment, only the total power at each endpoint matters."""
    groups = groupby(factors, lambda factor: factor.tau)
    totals = [(tau, sum(f.power * f.copies for f in group)) for tau, group in groups]
    return tuple(Factor(tau, 1, total) for tau, total in totals if total)
