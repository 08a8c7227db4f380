"""The public functions for moments and cumulants from k - 1 radii on, single and joint.

Each reads its arguments into a `Model`, puts a `Question` to the engines, and wraps their answer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from flint import fmpq, fmpq_mpoly, fmpz_poly

from ..algebra.polynomial import Polynomial
from ..algebra.scalars import Number
from ..algebra.sizes import check_copy, checked_product, require_numbers, sampled
from ..runtime.settings import Runtime
from .arguments import (
    Model,
    Rates,
    read_endpoints,
    read_model,
    read_order,
    read_planner,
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
    """Compute the moment E[σ^n] of the number σ of k-hop paths.

    The two ends are between k - 1 and k radii apart. For shorter distances use `piecewise_moment`
    or `HopCount`.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Raises
    ------
    InputError
        If an argument cannot be used. The message says how to fix it.
    ResourceLimitError
        If the job is too large. The message names an order that fits, if one is known.

    See Also
    --------
    moments : All orders up to n, from one computation.
    estimate : The time and the memory that a call would take.

    Notes
    -----
    The numbers of paths that reach each lens form a Markov process, so their mixed moments obey a
    triangular system of linear differential equations. The "generator" method solves it modulo many
    primes, and rebuilds the coefficients by Chinese remaindering. The "partitions" method is the
    recursion over set partitions from the paper. Both are derived in :doc:`/method`.

    Examples
    --------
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
    """Compute the cumulant of order n of the number of k-hop paths.

    The first two cumulants are the mean and the variance. The two ends are between k - 1 and k
    radii apart, where relay j of every path lies in the j-th *lens*, the interval from
    ``j * radius - tau`` to ``j * radius``. For shorter distances use `piecewise_cumulant` or
    `HopCount`.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Raises
    ------
    InputError
        If an argument cannot be used. The message says how to fix it.
    ResourceLimitError
        If the job is too large. The message names an order that fits, if one is known.

    See Also
    --------
    cumulants : All orders up to n, from one computation.
    asymptotic_cumulant : Only the term that leads at a high density.
    estimate : The time and the memory that a call would take.

    Notes
    -----
    The "generator" method computes the moments as for `moment`, and takes the logarithm of their
    generating series. The "partitions" method has a recursion for the cumulants themselves. With
    one constant density the result is a polynomial of degree (k - 2) n + 1 in the product of `lam`
    and `tau`. See :doc:`/method` for the algorithms, and :doc:`/performance` for measured times.

    References
    ----------
    N. Privault, "Asymptotic analysis of k-hop connectivity in the 1D unit disk random graph model",
    https://arxiv.org/abs/2203.14535.

    Examples
    --------
    >>> c = cumulant(3, 2)
    >>> print(c)
    tau**2*lam**2/2 + 2*tau**3*lam**3/3

    With a radius of 100 m and 0.06 relays per metre, at a distance of 250 m:

    >>> c(tau=3 * 100 - 250, lam=0.06)
    Fraction(45, 2)

    Each lens may have a density of its own, with the one nearest to the source first:

    >>> print(cumulant(3, 2, tau=1, lam=["a", 2]))
    7*a/3 + 2*a**2/3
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
    """Compute the moments of orders 0 to n of the number of k-hop paths, all at once.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The highest order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    list of Polynomial
        Entry j is what `moment` gives at order j. Entry 0 is 1.

    Examples
    --------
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
    """Compute the cumulants of orders 0 to n of the number of k-hop paths, all at once.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The highest order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    list of Polynomial
        Entry j is what `cumulant` gives at order j. Entry 0 is 0.

    Examples
    --------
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
    """Compute the central moment E[(σ - E σ)^n] of the number σ of k-hop paths.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
    >>> print(central_moment(2, 4, lam=1))
    tau + 3*tau**2
    """
    model, n = read_single(k, tau, lam), read_order(n)
    total = _of_moments(model, n, _binomials, True, method, runtime)
    return model.result(total, "central_moment", n=n)


def factorial_moment(
    k: int,
    n: int,
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    method: str = "auto",
    runtime: Runtime | None = None,
) -> Polynomial:
    """Compute the factorial moment of order n of the number σ of k-hop paths.

    That is the mean of σ (σ - 1) ... (σ - n + 1).

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
    >>> print(factorial_moment(2, 4))
    tau**4*lam**4
    """
    model, n = read_single(k, tau, lam), read_order(n)
    total = _of_moments(model, n, _falling, False, method, runtime)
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
    """Compute a joint moment of the numbers of k-hop paths to several distances in one graph.

    With σ(τ) for the count at the distance ``k * radius - τ``, this is the mean of the product of
    all ``σ(taus[i]) ** powers[i]``.

    Parameters
    ----------
    k : int
        The number of hops.
    taus : list of numbers or names
        The value of ``k * radius - distance`` for each count, a length from 0 to the radius.
        Numbers may come in any order. If one is a name, list them in ascending order: the result
        holds only there, which is its `Polynomial.chamber`.
    powers : list of int, optional
        The power of each count. By default all are 1.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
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
    """Compute a joint cumulant of the numbers of k-hop paths to several distances in one graph.

    With σ(τ) for the count at the distance ``k * radius - τ``, this is the joint cumulant of the
    variables ``σ(taus[i]) ** powers[i]``. For two variables it is their covariance.

    Parameters
    ----------
    k : int
        The number of hops.
    taus : list of numbers or names
        The value of ``k * radius - distance`` for each count, a length from 0 to the radius.
        Numbers may come in any order. If one is a name, list them in ascending order: the result
        holds only there, which is its `Polynomial.chamber`.
    powers : list of int, optional
        The power of each count. By default all are 1.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    method : {"auto", "generator", "partitions"}, default "auto"
        The algorithm. "auto" takes the one that is expected to be faster.
    runtime : Runtime, optional
        Threads, a memory limit, a checkpoint folder or a cluster for the computation.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
    >>> print(joint_cumulant(3, ["s", "t"], lam=1))
    s**2/2 + s**3/6 + s**2*t/2  for s <= t
    >>> joint_cumulant(4, ["1/4", "1/2", 1], powers=[2, 1, 1], lam=[1, 2, 3])()
    Fraction(53472701, 27525120)
    """
    return _joint("joint_cumulant", k, taus, powers, lam, method, runtime)


def _binomials(n: int) -> fmpz_poly:
    """The polynomial (1 + x)^n."""
    return fmpz_poly([1, 1]) ** n


def _falling(n: int, first: int = 0) -> fmpz_poly:
    """The product of the n factors x - first, x - first - 1, ..., taken in two halves."""
    if n < 2:
        return fmpz_poly([-first, 1]) ** n
    # The halves, the product, and the temporaries of FLINT's multiplication are held together.
    require_numbers("the falling factorial", 8 * n, n * (first + n).bit_length())
    return _falling(n // 2, first) * _falling(n - n // 2, first + n // 2)


def _of_moments(
    model: Model,
    n: int,
    weighting: Callable[[int], fmpz_poly],
    centred: bool,
    method: str,
    runtime: Runtime | None,
) -> fmpq_mpoly:
    """The sum of w_i E[σ^i] over i from 0 to n, where σ is the number of paths.

    The w_i are the coefficients of `weighting(n)`, which is called only if the moments are in
    reach. If `centred`, term i also has the factor (-E σ)^(n - i), which Horner's rule supplies.
    """

    def combined(moments: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        weights = weighting(n).coeffs()
        moments.reverse()  # so that each moment is popped, and its memory freed, once it is used
        total = model.element(fmpq(weights[0]))
        minus_mean = -moments[-1] if centred and moments else None
        for weight in weights[1:]:
            if minus_mean is not None:
                total = checked_product(total, minus_mean)
            check_copy("this sum", moments[-1], sampled(moments[-1]), weight.bit_length())
            total += moments.pop() * weight
        return [total]

    question = model.question(False, n, lower=True)
    return within_reach(question, read_planner(runtime, method), combined)[0]


def answers(
    quantity: str, model: Model, n: int, lower: bool, method: str, runtime: Runtime | None
) -> list[Polynomial]:
    """A list with the result of order n alone, or if `lower` is set, those of orders 0 to n.

    `quantity` is "moment", "cumulant" or "asymptotic_cumulant". The model has a single endpoint.
    """
    leading = quantity == "asymptotic_cumulant"
    question = model.question(quantity != "moment", read_order(n), lower, leading)
    polys = within_reach(question, read_planner(runtime, method))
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
    model, planner = read_model(k, read_endpoints(taus), lam), read_planner(runtime, method)
    exponents = read_powers(powers, len(model.taus))
    question = model.joint_question(quantity == "joint_cumulant", exponents)
    [poly] = carry_out(planner.select(question), planner.runtime)
    return model.result(poly, quantity, taus=list(map(str, model.taus)), powers=exponents)
