"""Plans in which names stand in for long numbers, which would take too many primes."""

from collections.abc import Callable, Sequence

from flint import fmpq_mpoly

from ...algebra.assembly import substituted
from ...algebra.rings import common_denominator
from ...algebra.scalars import Scalar, scalar_bits
from ...runtime.budget import Cost, Share
from ...runtime.progress import Report
from ...runtime.settings import Runtime
from ..effort import ROUGH, Effort, close_effort
from ..question import Plan, Question
from ..terms import Size

_LONG = 64  # bits


def plan_with_stand_ins(question: Question, planner: Callable[[Question], Plan]) -> Plan | None:
    """The planner's plan for those names, and then the substitution; None if no number is long."""
    names: dict[tuple[str, Scalar], str] = {}

    def short(role: str, x: Scalar) -> Scalar:
        return names.setdefault((role, x), f"#{len(names)}") if scalar_bits(x) > _LONG else x

    rates = tuple(tuple(short("rate", x) for x in rate) for rate in question.rates)
    factors = tuple(f._replace(tau=short("endpoint", f.tau)) for f in question.factors)
    if not names:
        return None
    variables = (*question.variables, *names.values())
    values = (*question.variables, *(x for _, x in names))
    named = question._replace(rates=rates, factors=factors, variables=variables)
    plan = planner(named)
    bits = question.order * sum(map(len, rates)) * max(map(scalar_bits, values))

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        polys = plan.run(share, runtime, report)
        return [_put_in(poly, values, question.variables, bits) for poly in polys]

    def closer() -> Cost:
        effort = close_effort(cost, lambda x: plan_with_stand_ins(x, planner) or planner(x))
        inner = plan.cost if plan.closer is None else plan.closer()
        return _with_substitution(question, named, inner, effort)

    cost = _with_substitution(question, named, plan.cost, ROUGH)
    return Plan(plan.method, cost, run, closer)


def _put_in(
    poly: fmpq_mpoly, values: Sequence[Scalar], names: Sequence[str], bits: int
) -> fmpq_mpoly:
    over = common_denominator(poly.coeffs())
    keys = (tuple(map(int, poly.monomial(i))) for i in range(len(poly)))
    terms = ((key, (poly.coefficient(i) * over).p) for i, key in enumerate(keys))
    return substituted(terms, values, names, bits) / over


def _with_substitution(question: Question, named: Question, cost: Cost, effort: Effort) -> Cost:
    """The inner plan's answers stay while the real ones are put together."""
    before, variables = _size(named, effort._replace(trials=None)), len(question.variables)
    after = _size(question, effort).stretched(effort.stretch(question))
    orders = 1 + question.order / (variables + 2) * question.lower
    held = (orders + 1.5) * after.held(variables) + 130 * before.terms
    held += orders * before.held(len(named.variables))
    held += Size(before.terms, after.bits).piece(len(named.variables))
    work = cost.work + int(orders * before.terms * (3000 + after.bits**1.3 / 10))
    return cost._replace(work=work, assembly=max(cost.assembly, int(held)))


def _size(question: Question, effort: Effort) -> Size:
    sizes = effort.sizes(question)
    return sizes.of(sizes.groups(question.factors, question.cumulant), 4 * effort.probes)
