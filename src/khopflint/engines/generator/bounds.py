"""Proven bounds on v_m, the m!-scaled coefficients of a moment or cumulant at rate 1.

v_m counts some of the maps from the W = dn points of n paths onto m ordered nodes, and permuting
the points within each path gives (d!)^n different maps for each that counts. The maps onto m nodes
have the exponential generating function (e^u - 1)^m. So for every u > 0

    v_m <= W! (e^u - 1)^m / (u^W d!^n).

We take u as a whole number of thirteenths, and use e^(1/13) < 27/25, which keeps the bound
rational. "How many primes" and "Fewer primes" in docs/method.md have the proofs.
"""

from itertools import accumulate
from math import comb, factorial
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

_EXACT = 20_000  # with more points than this, there are too many states to run
_SHIFT = 12  # e^u - 1 is rounded up to this many binary places

FIRST_THIRTEENTHS = 9
"""The most thirteenths in u for which e^u - 1 <= 1."""


def factorials_up_to(top: int) -> list[int]:
    """The m! by which the coefficients are scaled, for m from 0 to `top`."""
    return list(accumulate(range(1, top + 1), mul, initial=1))


def coefficient_bits(d: int, n: int) -> int:
    """A b such that the sum of all v_m is less than 2^b: it is at most W! (13/9)^W / d!^n."""
    points = d * n
    if points > _EXACT:  # W! (13/9)^W <= W^W spares a long product
        return points * points.bit_length()
    return int.bit_length(factorial(points) * 13**points // (9**points * factorial(d) ** n))


def degree_bits(d: int, n: int, degree: int) -> int:
    """A b such that each v_m up to this degree is less than 2^b: it is at most C(m, d)^n."""
    choices = comb(degree, d)
    return int.bit_length(choices**n) if d * n <= _EXACT else n * choices.bit_length()


def node_bounds(d: int, n: int) -> list[fmpz]:
    """For each m from 0 to dn, an upper bound on v_m.

    The nodes of one lens part the n paths into blocks. Given these partitions, the nodes have at
    most Π n/|B| orders, with a factor for each block B. So v_m is at most the coefficient of x^m in
    P^d, where P is the sum over the partitions of Π n x/|B|.
    """
    sums = [fmpq_poly([1])]  # over the partitions of 0, 1, ... paths, by the last path's block
    for j in range(1, n + 1):
        terms = (comb(j - 1, size - 1) * fmpq(n, size) * sums[j - size] for size in range(1, j + 1))
        sums.append(sum(terms, fmpq_poly()).left_shift(1))
    return (fmpz_poly([x.ceil() for x in sums[n].coeffs()]) ** d).coeffs()


def quotient_bits(d: int, n: int, slope: int, thirteenths: int) -> int:
    """A b such that v_m / j! < 2^b whenever j <= n and m <= slope j + 1, at u = thirteenths/13."""
    points = d * n
    if points > _EXACT:
        return coefficient_bits(d, n)
    above, below = 27**thirteenths, 25**thirteenths  # their ratio is at least e^u
    node = fmpz(max(((above - below) << _SHIFT) // below + 1, 1 << _SHIFT))
    j = min(int(node**slope >> _SHIFT * slope), n)  # where (e^u - 1)^(slope j) / j! is largest
    top = fmpz.fac_ui(fmpz(points)) * fmpz(13) ** points * node ** (slope * j + 1)
    bottom = fmpz(thirteenths) ** points * fmpz.fac_ui(fmpz(d)) ** n * fmpz.fac_ui(fmpz(j))
    return int(top.bit_length() - bottom.bit_length()) + 1 - _SHIFT * (slope * j + 1)


def best_thirteenths(d: int, n: int, slope: int) -> int:
    """The value of 13 u at which `quotient_bits` is least.

    Every u gives a valid bound, so a local search is enough.
    """
    thirteenths, bits = FIRST_THIRTEENTHS, quotient_bits(d, n, slope, FIRST_THIRTEENTHS)
    while (later := quotient_bits(d, n, slope, thirteenths + thirteenths // 8)) < bits:
        thirteenths, bits = thirteenths + thirteenths // 8, later
    return thirteenths
