"""The plan for some pieces at a constant density: the generator's for the last, else the fold's."""

from collections.abc import Callable, Iterator
from math import factorial

from flint import fmpq_mpoly, fmpz_poly

from ..algebra.rings import terms_of
from ..engines.folding.pieces import Request
from ..engines.folding.plans import in_turn, plan_pieces
from ..engines.folding.sizes import Sizes
from ..engines.question import Factor, Plan
from ..runtime.job import Execution
from ..runtime.settings import Runtime
from .arguments import read_single
from .solving import prepare


def plan_cells(
    request: Request, cells: range, sizes: Callable[[int], Sizes], runtime: Runtime
) -> Plan:
    """The plan for the pieces of these cells; `sizes` has the fold of each."""
    return in_turn(_plans(request, cells, sizes, runtime))


def _plans(
    request: Request, cells: range, sizes: Callable[[int], Sizes], runtime: Runtime
) -> Iterator[Plan]:
    if folded := range(cells.start, min(cells.stop, request.k - 1)):
        yield from plan_pieces(request, folded, sizes)
    if request.k - 1 in cells:
        yield _plan_last(request, runtime)


def _plan_last(request: Request, runtime: Runtime) -> Plan:
    """The last piece is the generator's polynomial in λτ, at τ = k - t."""
    k, model = request.k, read_single(request.k, "tau", 1)
    factors, lower = (Factor("tau", 1, request.n),), request.first < request.n
    plan, _ = prepare(model, request.cumulant, factors, lower, "auto", runtime)

    def run(how: Execution) -> list[fmpq_mpoly]:
        tau = fmpz_poly([k, -1])
        return [
            request.polynomial({m: (x * factorial(m)).p * tau**m for (m,), x in terms_of(poly)})
            for poly in plan.run(how)
        ]

    results = request.result_cost(request.terms)
    work, assembly = plan.cost.work + results.work, plan.cost.assembly + results.assembly
    return plan._replace(cost=plan.cost._replace(work=work, assembly=assembly), run=run)
