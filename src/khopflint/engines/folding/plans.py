"""Which algorithm gives which pieces, and one plan from those of several."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from flint import fmpq_mpoly

from ...runtime.cost import Cost, share_out
from ...runtime.job import Execution
from ...runtime.progress import Report
from ..question import Plan
from .constant import plan_piece
from .one_path import plan_mean_pieces
from .pieces import Request
from .sizes import Sizes
from .two_paths import plan_two_paths


def plan_pieces(request: Request, cells: range, sizes: Callable[[int], Sizes]) -> Iterator[Plan]:
    """Plans that together give the pieces of these cells, of which there is at least one."""
    if request.n == 1:
        yield plan_mean_pieces(request, cells)
    elif request.n == 2 and cells[-1] > 0:  # in cell 0 the fold has two variables at every k
        yield plan_two_paths(request, cells)
    else:
        yield from (plan_piece(request, sizes(cell)) for cell in cells)


def in_turn(plans: Iterable[Plan]) -> Plan:
    """One plan that runs these, and keeps their answers. Planning ends at the first refusal."""
    parts = []
    for plan in plans:
        parts.append(plan)
        if plan.cost.refusal is not None:
            break
    if len(parts) == 1:
        return parts[0]
    costs = [part.cost for part in parts] or [Cost(0, 0)]
    largest, work = max(costs, key=lambda x: x.peak(1)), sum(x.work for x in costs)
    cost = largest._replace(
        work=work,
        primes=max(x.primes for x in costs),
        batches=sum(x.batches for x in costs),
        residues=sum(x.residues + x.assembly for x in costs) - largest.assembly,
        refusal=costs[-1].refusal,
    )

    def run(how: Execution) -> list[fmpq_mpoly]:
        answers, done = [], 0
        for part in parts:
            report = partial(_within, how.report, done / (work + 1), part.cost.work / (work + 1))
            answers += part.run(Execution(share_out(part.cost, how.runtime), how.runtime, report))
            done += part.cost.work
        return answers

    return Plan("folding" if any(x.method == "folding" for x in parts) else "formula", cost, run)


def _within(report: Report, start: float, length: float, done: float) -> None:
    report(start + length * done)
