"""The leading term of a cumulant, read off the whole cumulant.

With d lenses and constant rates, the leading term of order n is the part of the cumulant that has
the degree (d - 1) n + 1 in τ. No term has a higher degree.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from flint import fmpq_mpoly

from ...algebra.rings import element
from ...runtime.job import Execution
from ..assembly import put_in, term_bytes
from ..question import Plan, Question
from ..sizes import RESULT, binomial_bound, number_bits

# The batches are kept apart from those of a job that asked for the whole cumulant. Otherwise a
# leading term of seconds would resume such a job, which may have days of work left.
_SUBFOLDER = "leading"


def plan(question: Question, planner: Callable[[Question], Plan]) -> Plan:
    """The plan that computes the whole cumulant with a name for τ, and keeps its top terms."""
    [factor], d, n = question.factors, len(question.rates), question.order
    others = tuple(name for name in question.variables if name != factor.tau)
    named = question._replace(
        factors=(factor._replace(tau="#tau"),), variables=("#tau", *others), leading=False
    )
    whole, orders = planner(named), range(1 if question.lower else n, n + 1)

    def top(poly: fmpq_mpoly, order: int) -> fmpq_mpoly:
        power = element("#tau", named.variables) ** ((d - 1) * order + 1)
        return put_in(poly // power * power, (factor.tau, *others), question.variables)

    def run(how: Execution) -> list[fmpq_mpoly]:
        if (folder := how.runtime.checkpoint) is not None:
            how = how._replace(runtime=replace(how.runtime, checkpoint=Path(folder, _SUBFOLDER)))
        return [top(poly, order) for poly, order in zip(whole.run(how), orders, strict=True)]

    term = term_bytes(len(named.variables), 2 * d * n * n.bit_length() + number_bits(question))
    results = (len(orders) + 4) * (binomial_bound(n - 1, len(others)) * term + RESULT)
    return whole._replace(cost=whole.cost.plus(0, results), run=run, subfolder=_SUBFOLDER)
