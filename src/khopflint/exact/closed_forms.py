"""The mean, the variance, the leading terms of the cumulants, and the chaos kernels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import prod

from flint import fmpq, fmpq_mpoly

from ..algebra.evaluation import substitute
from ..algebra.polynomial import Polynomial
from ..algebra.rings import element, move, ring
from ..algebra.scalars import Number, Scalar, read_integer, read_scalar
from ..algebra.sequences import read_sequence
from ..algebra.sizes import check_product, require_terms
from ..engines.question import Rate
from ..engines.sizes import binomial_bound
from ..errors import InputError
from .arguments import MAX_HOPS, Rates, read_model, read_planner, read_single
from .quantities import answers
from .reach import within_reach


def mean(k: int, *, tau: Number = "tau", lam: Rates = "lam") -> Polynomial:
    """Compute the mean number of k-hop paths, between k - 1 and k radii.

    At constant densities it is λ_1 ... λ_d τ^d / d!, with d = k - 1.

    Parameters
    ----------
    k : int
        The number of hops.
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
    >>> print(mean(4))
    tau**3*lam**3/6
    """
    model = read_single(k, tau, lam)
    return model.result(_chains(model.rates, fmpq(0), model.taus[0], model.variables), "mean")


def variance(k: int, *, tau: Number = "tau", lam: Rates = "lam") -> Polynomial:
    """Compute the variance of the number of k-hop paths, between k - 1 and k radii.

    With one constant density it comes from a closed formula, and otherwise as in `cumulant`.

    Parameters
    ----------
    k : int
        The number of hops.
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
    >>> print(variance(3, tau=1, lam=["a", "b"]))
    a*b/2 + a**2*b/3 + a*b**2/3
    """
    model = read_single(k, tau, lam)
    [poly] = within_reach(model.question(True, 2), read_planner())
    return model.result(poly, "variance")


def asymptotic_variance(k: int, *, tau: Number = "tau", lam: Rates = "lam") -> Polynomial:
    """Compute the term of the variance that leads as the densities grow in proportion.

    This is `asymptotic_cumulant` at order 2. With one density it is (2λτ)^(2k - 3) / (2 (2k - 3)!).

    Parameters
    ----------
    k : int
        The number of hops.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Examples
    --------
    >>> print(asymptotic_variance(4))
    2*tau**5*lam**5/15
    """
    model = read_single(k, tau, lam)
    [poly] = within_reach(model.question(True, 2, leading=True), read_planner())
    return model.result(poly, "asymptotic_variance")


def asymptotic_cumulant(k: int, n: int, *, tau: Number = "tau", lam: Rates = "lam") -> Polynomial:
    """Compute the term of a cumulant that leads as the densities grow in proportion.

    That term is the part of `cumulant` of degree (k - 2) n + 1 in the densities, and it is exact.
    At many hops it is in reach where the whole cumulant is not. The densities must be constant. For
    one `Density` on all lenses, give its integral from 0 to τ as `tau`, and 1 as `lam`.

    Parameters
    ----------
    k : int
        The number of hops.
    n : int
        The order.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.

    Returns
    -------
    Polynomial
        An exact polynomial in the arguments that are names, or a constant if none is.

    Notes
    -----
    The term counts the ways for n paths to share relays in the pattern of a tree, so it solves the
    mean-field equations in :doc:`/method`. The time is polynomial in k and n. The memory grows
    about like (kn)³: at order 8, 4 GB reach to about k = 260. With g different densities, where all
    numbers count as one, the result has C(n + g - 2, n - 1) terms. With few hops the whole
    cumulant is cheaper, and the term is read off it. The function has the default `Runtime`.

    Examples
    --------
    >>> print(asymptotic_cumulant(4, 4))
    1427*tau**9*lam**9/1890
    >>> print(asymptotic_cumulant(3, 3, tau=1, lam=["a", 2]))
    2*a + 5*a**2 + a**3/2
    >>> asymptotic_cumulant(30, 8).degree("lam")
    225
    """
    return answers("asymptotic_cumulant", read_single(k, tau, lam), n, False, "auto", None)[0]


def chaos_kernel(
    k: int,
    lenses: Iterable[int],
    *,
    tau: Number = "tau",
    lam: Rates = "lam",
    points: Iterable[Number] | None = None,
) -> Polynomial:
    """Compute a kernel of the Wiener–Itô chaos decomposition of the number of k-hop paths.

    The decomposition is σ = Σ_S ∫ g_S Π_(j in S) (dN_j - λ_j ds), where S runs over the sets of
    lenses and N_j is the Poisson process of lens j. The kernel g_S is the mean number of paths
    through given nodes, one in each lens of S.

    Parameters
    ----------
    k : int
        The number of hops.
    lenses : list of int
        The set S, as ascending numbers from 1 to k - 1. The empty set gives the mean.
    tau : number or name, default "tau"
        The length ``k * radius - distance``, or a name that stays a variable. The result holds only
        if this is at most the radius, which the function cannot check.
    lam : number, name, Density or a list of them, default "lam"
        The density of relays per unit of length: one for all k - 1 lenses, or one for each.
    points : list of numbers or names, optional
        Where the node of each lens is, as the length ``j * radius - position`` in lens j. By
        default they are named s1, s2, ... after their lenses.

    Returns
    -------
    Polynomial
        The kernel on its chamber, where the points ascend and are at most `tau`. Elsewhere the
        kernel is 0.

    Notes
    -----
    The integrals of g_S² Π λ_j over the chambers, for all S that are not empty, add up to the
    variance.

    Examples
    --------
    >>> print(chaos_kernel(4, [2], lam=1))
    -s2**2 + s2*tau  for s2 <= tau
    """
    d = read_integer(k, "k", 1, MAX_HOPS) - 1
    chosen = [read_integer(j, "lenses", 1, d) for j in read_sequence(lenses, "lenses", MAX_HOPS)]
    if any(a >= b for a, b in pairwise(chosen)):
        raise InputError("lenses", "they do not ascend; list each lens once, from the lowest up")
    given = [f"s{j}" for j in chosen] if points is None else read_sequence(points, "points", d)
    if len(given) != len(chosen):
        raise InputError("points", f"give one for each of the lenses, {len(chosen)} in all")
    marks = [*(read_scalar(x, "points") for x in given), read_scalar(tau, "tau")]
    if isinstance(marks[-1], str) and marks[-1] in marks[:-1] and points is None:
        raise InputError("tau", f"{marks[-1]!r} also names a point; give tau another name")
    model = read_model(k, marks, lam)
    numbers = [x for x in marks if not isinstance(x, str)]
    kernel = model.element(fmpq(1))
    if numbers != sorted(numbers):  # no path passes these nodes, whatever the names stand for
        kernel, model = 0 * kernel, model._replace(domain=model.domain._replace(chains=()))
    gaps = pairwise(zip([0, *chosen, d + 1], [fmpq(0), *marks], strict=True))
    between = [
        _chains(model.rates[a : b - 1], low, high, model.variables) for (a, low), (b, high) in gaps
    ]
    check_product(kernel, *between)
    kernel = prod(between, start=kernel)
    return model.result(kernel, "chaos_kernel", lenses=chosen, taus=list(map(str, marks)))


def own_names(rates: Sequence[Rate]) -> dict[Rate, int]:
    """For each distinct rate, the number of its names that occur in no other rate.

    Terms that differ in such names cannot merge, which gives a lower bound on the number of terms
    in a product over the lenses. Rates without such a name are left out. If any rate is 0, the
    product is 0, and so the dictionary is empty.
    """
    if (fmpq(0),) in rates:
        return {}
    names = {rate: {x for x in rate if isinstance(x, str)} for rate in rates}
    uses = Counter(name for own in names.values() for name in own)
    counts = {rate: sum(uses[name] == 1 for name in own) for rate, own in names.items()}
    return {rate: count for rate, count in counts.items() if count}


def _chains(rates: Sequence[Rate], low: Scalar, high: Scalar, names: Sequence[str]) -> fmpq_mpoly:
    """The mean number of chains low < s_1 < s_2 < ... < high, as a polynomial in `names`.

    Each s_j is a point of a Poisson process whose rate λ_j is the j-th of `rates`. So the mean is
    the integral of Π λ_j(s_j) over that region.
    """
    x = len(names)
    if low != high and any(len(rate) > 1 for rate in rates):
        # The c lenses that have one rate give every monomial of degree c in its own names.
        counts = (binomial_bound(rates.count(rate), m - 1) for rate, m in own_names(rates).items())
        require_terms("this mean", prod(counts), x, 0)
    total, s = ring(x + 1).constant(1), ring(x + 1).gen(x)  # s is one more variable after the names
    at_low = [*range(x), names.index(low) if isinstance(low, str) else low]
    for rate in rates:
        density = sum((element(c, names, x + 1) * s**i for i, c in enumerate(rate)), 0 * s)
        check_product(total, density)
        total = (total * density).integral(x)
        if low != 0:
            total -= move(total, at_low, x + 1)
    return substitute(total, [*names, high], names)
