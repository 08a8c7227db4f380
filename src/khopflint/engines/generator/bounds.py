"""Proven bounds on v_m, which is m! times the coefficient of τ^m in a moment or cumulant at rate 1.

At order n and with d lenses, v_m counts diagrams: all of them for a moment, and the connected ones
for a cumulant. A diagram maps the W = dn relays of n paths onto m ordered nodes, so that the relays
of each path ascend, and only relays of the same lens share a node. Permuting the relays within each
path turns a diagram into (d!)^n different maps onto m nodes. The numbers of all maps onto m nodes
have the exponential generating function (e^u - 1)^m. So for every u > 0

    v_m <= W! (e^u - 1)^m / (u^W d!^n).

We take u as a whole number of thirteenths, and use e^(1/13) < 27/25, which keeps the bound
rational. "How many primes" and "Fewer primes" in docs/method.md have the proofs.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import comb, factorial
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from ...multimodular.primes import growth

# Above this W, the bounds are loosened so that they need no long products. A job of that size is
# nearly always too large to run.
_EXACT = 20_000
_SHIFT = 12  # e^u - 1 is rounded up to this many binary places

FIRST_THIRTEENTHS = 9
"""The largest whole number l for which u = l/13 has e^u - 1 <= 1."""


def factorials_up_to(top: int) -> list[int]:
    """The factorials 0!, 1!, ..., top!."""
    return list(accumulate(range(1, top + 1), mul, initial=1))


def coefficient_bits(d: int, n: int) -> int:
    """A b such that Σ_m v_m < 2^b, from the bound Σ_m v_m <= W! (13/9)^W / d!^n."""
    relays = d * n
    if relays > _EXACT:  # for such a W, W! (13/9)^W <= W^W
        return relays * relays.bit_length()
    return int.bit_length(factorial(relays) * 13**relays // (9**relays * factorial(d) ** n))


def degree_bits(d: int, n: int, degree: int) -> int:
    """A b such that v_m < 2^b for every m <= `degree`, from the bound v_m <= C(m, d)^n."""
    choices = comb(degree, d)
    return int.bit_length(choices**n) if d * n <= _EXACT else n * choices.bit_length()


def node_bounds(d: int, n: int) -> list[fmpz]:
    """For each m from 0 to dn, an upper bound on v_m.

    The nodes of one lens partition the n paths: two paths are in the same part if they share their
    node in that lens. Given the partitions of all lenses, the nodes can be ordered in at most
    Π n/|A| ways, with a factor for each part A. So v_m is at most the coefficient of x^m in P^d,
    where P is the sum of Π_A n x/|A| over the partitions of the n paths.
    """
    # By the exponential formula, the partitions into m parts add n! [z^n] part^m / m! to P, where
    # `part` has the term n z^size / (size · size!) for each size of a part.
    part = fmpq_poly([0] + [fmpq(n, size * factorial(size)) for size in range(1, n + 1)])
    power, coefficients = fmpq_poly([factorial(n)]), [fmpz(0)]
    for m in range(1, n + 1):
        power = power.mul_low(part, n + 1) / m
        coefficients.append(power[n].ceil())
    return (fmpz_poly(coefficients) ** d).coeffs()


def weight_bits(weights: Sequence[int], n: int, cumulant: bool) -> int:
    """A b such that the product of the weights of a diagram's nodes is at most 2^b.

    Lens j has the integer rate `weights[j]`, and at most n nodes. A connected diagram lacks at
    least n - 1 of those dn nodes, and each of them would have added at least the least weight.
    """
    if max(weights) == 1:
        return 0
    logs = list(map(_sixty_fourths, weights))
    return -(-(n * sum(logs) - ((n - 1) * min(logs) if cumulant else 0)) // 64)


def further_node_bits(weights: Sequence[int], n: int) -> list[int]:
    """For each i, a b such that the product of the weights of i further nodes is at most 2^b.

    A *further* node is any but the first of its lens, so a lens has at most n - 1. The product is
    largest if the lenses of the largest weights are filled first.
    """
    logs = sorted(map(_sixty_fourths, weights), reverse=True)
    return [-(-x // 64) for x in accumulate((x for x in logs for _ in range(n - 1)), initial=0)]


def _sixty_fourths(weight: int) -> int:
    """An upper bound on 64 log2(weight), from its leading 32 bits. It grows with the weight."""
    shift = max(weight.bit_length() - 32, 0)
    return 64 * shift + growth((-(-weight >> shift)) ** 64)


def quotient_bits(d: int, n: int, slope: int, thirteenths: int) -> int:
    """A b such that v_m / j! < 2^b whenever j <= n and m <= slope·j + 1.

    It comes from the bound on v_m at u = thirteenths/13. The `slope` is what one more path adds to
    the degree: d for a moment, and d - 1 for a cumulant.
    """
    relays = d * n
    if relays > _EXACT:
        return coefficient_bits(d, n)
    above, below = 27**thirteenths, 25**thirteenths  # their ratio is at least e^u
    # `node` is an upper bound on max(e^u - 1, 1), in units of 2^-_SHIFT.
    node = fmpz(max(((above - below) << _SHIFT) // below + 1, 1 << _SHIFT))
    j = min(int(node**slope >> _SHIFT * slope), n)  # where (e^u - 1)^(slope j) / j! is largest
    top = fmpz.fac_ui(fmpz(relays)) * fmpz(13) ** relays * node ** (slope * j + 1)
    bottom = fmpz(thirteenths) ** relays * fmpz.fac_ui(fmpz(d)) ** n * fmpz.fac_ui(fmpz(j))
    return int(top.bit_length() - bottom.bit_length()) + 1 - _SHIFT * (slope * j + 1)


def best_thirteenths(d: int, n: int, slope: int) -> int:
    """A value of 13 u at which `quotient_bits` is least, or nearly so.

    Every u gives a valid bound, so a local search is enough.
    """
    thirteenths, bits = FIRST_THIRTEENTHS, quotient_bits(d, n, slope, FIRST_THIRTEENTHS)
    while (later := quotient_bits(d, n, slope, thirteenths + thirteenths // 8)) < bits:
        thirteenths, bits = thirteenths + thirteenths // 8, later
    return thirteenths
