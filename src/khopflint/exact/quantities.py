"""Moments and cumulants of the k-hop count, single and joint.

The arguments that all of them share:

k: the number of hops. The two nodes are `k * radius - tau` apart, with `0 <= tau <= radius`.
tau: a number, or a name that stays a variable of the result.
lam: one rate for all lenses, or a sequence of k - 1; each a number, a name or a `Density`.
method: "generator", "partitions", or "auto" for the one that is expected to be faster.
runtime: a `Runtime`, for threads, limits, progress, checkpoints or a cluster.
"""

from collections.abc import Iterable, Sequence
from math import comb

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_poly

from ..algebra.polynomial import Polynomial
from ..algebra.scalars import Number
from ..algebra.sizes import check_copy, checked_product, sampled
from ..engines.select import select
from ..runtime.settings import Runtime, read_runtime
from .arguments import (
    Model,
    Rates,
    read_endpoints,
    read_method,
    read_model,
    read_order,
    read_powers,
    read_single,
)
from .reach import within_reach
from .solving import carry_out


def moment(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """E[σ^n], where σ is the number of k-hop paths.

    >>> print(moment(3, 2, lam=1))
    tau**2/2 + 2*tau**3/3 + tau**4/4
    """
    return answers("moment", read_single(k, tau, lam), n, False, method, runtime)[0]


def cumulant(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """The n-th cumulant of the number of k-hop paths.

    >>> print(cumulant(3, 2))
    tau**2*lam**2/2 + 2*tau**3*lam**3/3
    """
    return answers("cumulant", read_single(k, tau, lam), n, False, method, runtime)[0]


def moments(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> list[Polynomial]:
    """The moments of orders 0 to n, from one pass.

    >>> [int(m()) for m in moments(2, 5, tau=1, lam=1)]
    [1, 1, 2, 5, 15, 52]
    """
    return answers("moment", read_single(k, tau, lam), n, True, method, runtime)


def cumulants(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> list[Polynomial]:
    """The cumulants of orders 0 to n, from one pass; that of order 0 is 0.

    >>> [str(c) for c in cumulants(3, 3, tau=1, lam=1)]
    ['0', '1/2', '7/6', '17/4']
    """
    return answers("cumulant", read_single(k, tau, lam), n, True, method, runtime)


def central_moment(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """E[(σ - E σ)^n].

    >>> print(central_moment(2, 4, lam=1))
    tau + 3*tau**2
    """
    model, n = read_single(k, tau, lam), read_order(n)
    weights = [comb(n, i) for i in range(n + 1)]
    return model.result(_of_moments(model, weights, True, method, runtime), "central_moment", n=n)


def factorial_moment(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """E[σ (σ - 1) ... (σ - n + 1)].

    >>> print(factorial_moment(2, 4))
    tau**4*lam**4
    """
    model, n = read_single(k, tau, lam), read_order(n)
    falling = fmpz_poly([1])
    for i in range(n):
        falling *= fmpz_poly([-i, 1])
    total = _of_moments(model, falling.coeffs(), False, method, runtime)
    return model.result(total, "factorial_moment", n=n)


def joint_moment(
    k: int,
    taus: Iterable[Number],
    *,
    powers: Iterable[int] | None = None,
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """E[Π σ(taus[i]) ** powers[i]], for counts in the same graph.

    Numbers may come in any order. With a name among `taus`, the order as listed is the chamber.

    >>> print(joint_moment(2, ["s", "t"], lam=1))
    s + s*t  for s <= t
    """
    return _joint("joint_moment", k, taus, powers, lam, method, runtime)


def joint_cumulant(
    k: int,
    taus: Iterable[Number],
    *,
    powers: Iterable[int] | None = None,
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """The joint cumulant of the variables σ(taus[i]) ** powers[i]; see `joint_moment`.

    >>> joint_cumulant(4, ["1/4", "1/2", 1], powers=[2, 1, 1], lam=[1, 2, 3])()
    Fraction(53472701, 27525120)
    """
    return _joint("joint_cumulant", k, taus, powers, lam, method, runtime)


def _of_moments(
    model: Model, weights: Sequence[int | fmpz], centred: bool, method: str, runtime: Runtime | None
) -> fmpq_mpoly:
    """Σ_i weights[i] E[σ^i], with the factor (-E σ)^(n - i) if `centred`."""

    def combined(moments: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        moments.reverse()  # so that each can be let go once it is used
        total = model.element(fmpq(weights[0]))
        minus_mean = -moments[-1] if centred and moments else None
        for weight in weights[1:]:
            if minus_mean is not None:
                total = checked_product(total, minus_mean)
            check_copy("this sum", moments[-1], sampled(moments[-1]), weight.bit_length())
            total += moments.pop() * weight
        return [total]

    question = model.question(False, len(weights) - 1, lower=True)
    return within_reach(question, read_runtime(runtime), read_method(method), combined)[0]


def answers(
    quantity: str, model: Model, n: int, lower: bool, method: str, runtime: Runtime | None
) -> list[Polynomial]:
    """The "moment", "cumulant" or "asymptotic_cumulant" of order n; if `lower`, from order 0."""
    leading = quantity == "asymptotic_cumulant"
    question = model.question(quantity != "moment", read_order(n), lower, leading)
    polys = within_reach(question, read_runtime(runtime), read_method(method))
    if lower:
        polys.insert(0, model.element(fmpq(not question.cumulant)))
    first = 0 if lower else question.order
    return [model.result(poly, quantity, n=i) for i, poly in enumerate(polys, first)]


def _joint(
    quantity: str,
    k: int,
    taus: object,
    powers: object,
    lam: Rates,
    method: str,
    runtime: Runtime | None,
) -> Polynomial:
    model, runtime = read_model(k, read_endpoints(taus), lam), read_runtime(runtime)
    exponents = read_powers(powers, len(model.taus))
    question = model.joint_question(quantity == "joint_cumulant", exponents)
    [poly] = carry_out(select(question, runtime, read_method(method)), runtime)
    return model.result(poly, quantity, taus=list(map(str, model.taus)), powers=exponents)
