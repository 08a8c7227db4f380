"""Combines several plans into one plan, which runs them one after the other."""

from collections.abc import Iterable

from flint import fmpq_mpoly

from ..runtime.cost import Cost, share_out
from ..runtime.job import Execution
from ..runtime.progress import portion
from .question import Plan


def in_turn(plans: Iterable[Plan]) -> Plan:
    """A plan that runs `plans` in order, and returns all their answers in one list.

    If the cost of some plan carries a refusal, the first such plan is returned instead.
    """
    parts = []
    for plan in plans:
        if plan.cost.refusal is not None:
            return plan
        parts.append(plan)
    if len(parts) == 1:
        return parts[0]
    costs = [part.cost for part in parts] or [Cost(0, 0)]
    largest, work = max(costs, key=lambda x: x.peak(1)), sum(x.work for x in costs)
    cost = largest._replace(
        work=work,
        primes=max(x.primes for x in costs),
        batches=sum(x.batches for x in costs),
        residues=sum(x.residues + x.assembly for x in costs) - largest.assembly,
    )

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers, done = [], 0
        for part in parts:
            report = portion(how.report, done / (work + 1), part.cost.work / (work + 1))
            answers += part.run(Execution(share_out(part.cost, how.runtime), how.runtime, report))
            done += part.cost.work
        return answers

    drivers = tuple(driver for part in parts for driver in part.drivers)
    return Plan(parts[0].method if parts else "formula", cost, run, drivers)
