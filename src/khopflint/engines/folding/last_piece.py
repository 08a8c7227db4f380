"""The last piece, k - 1 <= t <= k, needs no fold: it is the polynomial in λτ at τ = k - t."""

from collections.abc import Callable
from math import factorial

from flint import fmpq, fmpq_mpoly, fmpz_poly

from ...algebra.rings import terms_of
from ...runtime.job import Execution
from ..question import Factor, Plan, Question
from .pieces import Request


def plan_last_piece(request: Request, planner: Callable[[Question], Plan]) -> Plan:
    """`planner` gives the plan for that polynomial at rate 1."""
    k, factors = request.k, (Factor("tau", 1, request.n),)
    rates, lower = ((fmpq(1),),) * (k - 1), request.first < request.n
    plan = planner(Question(request.cumulant, rates, factors, ("tau",), lower))

    def run(how: Execution) -> list[fmpq_mpoly]:
        tau = fmpz_poly([k, -1])
        return [
            request.polynomial({m: (x * factorial(m)).p * tau**m for (m,), x in terms_of(poly)})
            for poly in plan.run(how)
        ]

    results = request.result_cost(request.terms)
    work, assembly = plan.cost.work + results.work, plan.cost.assembly + results.assembly
    return plan._replace(cost=plan.cost._replace(work=work, assembly=assembly), run=run)
