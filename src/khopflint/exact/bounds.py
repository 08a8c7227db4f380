"""Upper bounds on moments and cumulants."""

from __future__ import annotations

from collections import Counter
from math import prod

from flint import fmpq, fmpz

from ..algebra.polynomial import Polynomial
from ..algebra.scalars import Number, read_number, scalar_bits
from ..algebra.sizes import check_power, check_product, require_terms
from ..errors import InputError
from .arguments import Rates, read_order, read_planner, read_single
from .closed_forms import own_names
from .reach import within_reach


def moment_bound(k: int, n: int, *, tau: Number = "tau", lam: Rates = "lam") -> Polynomial:
    """Compute an upper bound on the moment of order n of the number of k-hop paths.

    A path takes one node from each lens, so the moment is at most Π_j E[N_j^n], where the Poisson
    variable N_j is the number of nodes in lens j.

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

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
    >>> print(moment_bound(3, 2, lam=1))
    tau**2 + 2*tau**3 + tau**4
    """
    model, n = read_single(k, tau, lam), read_order(n)
    counts = Counter(model.rates)
    if n and model.taus[0] != 0:
        # Refuse at once a bound that cannot fit. For a Poisson count N, E[N^n] has a term of each
        # degree from 1 to n in the rate, so the product over c lenses with that rate has
        # c (n - 1) + 1 degrees. If the rate has a name of its own, these terms never merge.
        # The coefficients of E[N^n] are Stirling numbers, with more than n/4 bits on average.
        least = prod(counts[rate] * (n - 1) + 1 for rate in own_names(model.rates))
        bits, tau = len(model.rates) * (n // 4), model.taus[0]
        if all(len(rate) == 1 and rate[0] for rate in counts):
            if isinstance(tau, str):  # the product over all lenses has as many degrees in τ
                least = max(least, len(model.rates) * (n - 1) + 1)
            elif not model.variables:  # E[N^n] is at least as long as the n-th power of the mean
                bits += n * sum(scalar_bits(tau * fmpq(rate)) for (rate,) in model.rates)
        require_terms("this bound", least, len(model.variables), bits)
    powers = []
    for rate, count in counts.items():
        one_lens = model._replace(rates=(rate,)).question(False, n)
        [poisson] = within_reach(one_lens, read_planner(method="generator"))
        check_power(poisson, count)
        powers.append(poisson**count)
    check_product(*powers)
    return model.result(prod(powers, start=model.element(fmpq(1))), "moment_bound", n=n)


def cumulant_bound(k: int, n: int, *, tau: Number, lam: Rates) -> Polynomial:
    """Compute an upper bound on the cumulant of order n of the number of k-hop paths.

    The bound is B_n^(k-1) max(x^(k-1), x^(1+(k-2)n)), where x = λτ and B_n is the Bell number. A
    maximum is no polynomial, so the arguments must be numbers.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number
        ``k * radius - distance``, a length from 0 to the radius.
    lam : number or list of numbers
        The density of relays per unit of length. If each lens has its own, the largest is used.

    Returns
    -------
    Polynomial
        The bound, as an exact constant.

    Notes
    -----
    The bound that the paper states is false. :doc:`/paper` has a counterexample to it, and proves
    the bound that is computed here.

    Examples
    --------
    >>> print(cumulant_bound(3, 3, tau=1, lam=2))
    400
    """
    end = read_number(tau, "tau")
    model, n = read_single(k, end, lam), read_order(n)
    if model.variables or any(len(rate) > 1 for rate in model.rates):
        raise InputError("lam", "this bound is a maximum, not a polynomial; give numbers")
    d = len(model.rates)
    x = end * max((fmpq(rate[0]) for rate in model.rates), default=fmpq(0))
    degree = (d - 1) * n + 1 if x > 1 and n else d
    bell, base = model.element(fmpq(fmpz.bell_number(n))), model.element(x)
    check_power(base, degree)
    return model.result(bell**d * base**degree, "cumulant_bound", n=n)
