"""Integrals over a box and sums over set partitions, for a symmetric function that the user gives.

Let f be a symmetric function of u_1, ..., u_n, and λ a density. `partition_sum` computes

    Σ_π ∫ f Π_(B in π) λ(s_B) ds_B.

Here π runs over the partitions of {1, ..., n}. The variables u_i of each part B of π, which is
called a block, all equal s_B, and s_B runs from 0 to the least τ_i with i in B. `box_integral` is
the one term in which every block is a single variable. Both run on the partition engine.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import factorial

from flint import fmpq_mpoly

from ..algebra.domain import Domain
from ..algebra.evaluation import substitute
from ..algebra.names import distinct, read_name
from ..algebra.parts import Parts
from ..algebra.polynomial import Polynomial, align, wrap
from ..algebra.rings import move
from ..algebra.scalars import Number
from ..algebra.sequences import read_sequence
from ..engines.partitions.costs import too_high
from ..engines.partitions.exchange import pack, unpack
from ..engines.partitions.recursions import ties
from ..engines.partitions.sweep import intensity, sweep
from ..engines.question import Plan
from ..errors import InputError
from ..runtime.cost import Cost
from ..runtime.job import Execution
from ..runtime.settings import Runtime, read_runtime
from .arguments import MAX_ORDER, read_endpoints, read_model
from .density import Density
from .solving import carry_out


def box_integral(
    f: Polynomial | Number,
    variables: Iterable[str],
    taus: Iterable[Number],
    *,
    lam: Number | Density = 1,
    runtime: Runtime | None = None,
) -> Polynomial:
    """Integrate a symmetric function over a box, against Π λ(u_j) du_j.

    Parameters
    ----------
    f : Polynomial or number
        A symmetric function, given by its formula where the `variables` ascend. Its other names are
        parameters, and stay in the result.
    variables : list of names
        The variables of integration.
    taus : list of numbers or names
        The upper limit of each variable; the lower limit is 0. Numbers may come in any order. If
        one is a name, list them in ascending order, since the result holds only there.
    lam : number, name or Density, default 1
        The density λ of the measure λ(u) du for each integral.
    runtime : Runtime, optional
        A memory limit or a progress bar for the computation, which runs on one thread.

    Returns
    -------
    Polynomial
        An exact polynomial in the names that are not integrated.

    Examples
    --------
    Where u <= v the minimum of the two is u, so this is the integral of min(u, v):

    >>> print(box_integral(Polynomial("u"), ["u", "v"], ["s", "t"]))
    -s**3/6 + s**2*t/2  for s <= t
    """
    return _integrate(f, variables, taus, lam, runtime, 1)


def partition_sum(
    f: Polynomial | Number,
    variables: Iterable[str],
    taus: Iterable[Number],
    *,
    lam: Number | Density = 1,
    runtime: Runtime | None = None,
) -> Polynomial:
    """Sum the integrals of a symmetric function over all set partitions of its variables.

    For each partition, the variables of a block are set equal, and are integrated together against
    λ(u) du from 0 to the least of their `taus`. This is one step of the paper's recursion: it takes
    the joint moment for k hops to that for k + 1 hops.

    Parameters
    ----------
    f : Polynomial or number
        A symmetric function, given by its formula where the `variables` ascend. Its other names are
        parameters, and stay in the result.
    variables : list of names
        The variables of integration.
    taus : list of numbers or names
        The upper limit of each variable; the lower limit is 0. Numbers may come in any order. If
        one is a name, list them in ascending order, since the result holds only there.
    lam : number, name or Density, default 1
        The density λ of the measure λ(u) du for each integral.
    runtime : Runtime, optional
        A memory limit or a progress bar for the computation, which runs on one thread.

    Returns
    -------
    Polynomial
        An exact polynomial in the names that are not integrated.

    Examples
    --------
    >>> from khopflint import joint_moment
    >>> two_hops = joint_moment(2, ["u", "v"], lam=1)
    >>> partition_sum(two_hops, ["u", "v"], ["s", "t"]) == joint_moment(3, ["s", "t"], lam=1)
    True
    >>> print(partition_sum(1, ["u", "v"], ["s", "t"]))
    s + s*t  for s <= t
    """
    return _integrate(f, variables, taus, lam, runtime, None)


def _integrate(
    f: Polynomial | Number,
    variables: object,
    taus: object,
    lam: object,
    runtime: Runtime | None,
    largest_block: int | None,
) -> Polynomial:
    """The sum over the partitions whose blocks have at most `largest_block` variables.

    If `largest_block` is None, the sum is over all partitions.
    """
    runtime = read_runtime(runtime)
    try:
        [poly], names, domain = align([Polynomial(f)])
    except InputError as error:
        raise InputError("f", error.problem) from None
    integrated = [
        read_name(x, "variables") for x in read_sequence(variables, "variables", MAX_ORDER)
    ]
    distinct(integrated, "variables")
    model = read_model(2, read_endpoints(taus), [lam])
    (rate,), n = model.rates, len(integrated)
    if len(set(integrated)) != n or n != len(model.taus):
        raise InputError(
            "variables", f"give {len(model.taus)} different names, one for each endpoint"
        )
    if any(x in integrated for x in rate):
        raise InputError("lam", "a name here is also integrated; give the rate a name of its own")
    domain = _without(domain, integrated).meet(model.domain)
    free = [x for x in names if x not in integrated]
    parameters = list(dict.fromkeys([*free, *(x for x in rate if isinstance(x, str))]))
    result_names = tuple(dict.fromkeys([*model.variables, *free]))
    every = [*integrated, *parameters]
    integrand = move(poly, [every.index(x) for x in names], len(every))
    degree = max(int(integrand.total_degree()), 0) + n * len(rate)
    numeric = not any(isinstance(x, str) for x in model.taus)
    endpoints, copies = ties(sorted(model.taus) if numeric else model.taus)

    def run(how: Execution) -> list[fmpq_mpoly]:
        if not n:
            return [substitute(integrand, parameters, result_names)]
        steps, (terms, scale) = intensity(rate, parameters, n), pack(integrand, factorial(degree))
        terms = sweep({(): terms}, copies, steps, how.report, largest_block)
        scale *= steps.denominator**n
        return [unpack(terms, copies, endpoints, parameters, result_names, degree, scale)]

    # Terms may cancel, so the result has no certain size to refuse the job on. The plan therefore
    # claims no memory, and the budget stops the job if it outgrows the limit.
    plan = Plan("partitions", Cost(0, 0, refusal=too_high(degree)), run)
    [result] = carry_out(plan, runtime)
    return wrap(Parts(result, result_names, domain))


def _without(domain: Domain, integrated: list[str]) -> Domain:
    """The integrand's `domain` without its conditions on the `integrated` variables.

    The integrand is used wherever those variables ascend in the given order. So a chain of
    inequalities that has one of them must follow from that order, or it is an error.
    """
    for chain in domain.chains:
        inside = [integrated.index(x) for x in map(str, chain) if x in integrated]
        if inside and (len(inside) < len(chain) or inside != sorted(inside)):
            raise InputError(
                "variables",
                f"f holds only for {' <= '.join(map(str, chain))}; list exactly such variables,"
                " in that order",
            )
    chains = tuple(chain for chain in domain.chains if chain[0] not in integrated)
    return Domain(domain.nonnegative - set(integrated), chains)
