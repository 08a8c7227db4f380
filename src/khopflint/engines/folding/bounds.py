"""Proven bounds on the integers that the kernels compute; docs/method.md has the proofs.

Each function gives a b such that the integers are less than 2^b in size. A path has d = k - 1
relays.
"""

from math import comb, perm

from flint import fmpq


def diagram_bits(d: int, cell: int, n: int, degree: int) -> int:
    """For the c[m1, m2] of order n with m1 + m2 <= degree, of a moment or a cumulant.

    They count some of the ways to give cells to m nodes in sweep order, and to lay n paths that
    use them all. The cells and a set of d nodes determine a path. Conversely the paths, as
    sequences of nodes, determine the cells: a hop enters the next cell just if the offset falls.
    """
    by_cells = _power_bits(cell + 1, degree) + _power_bits(comb(degree, d), n)
    return min(by_cells, _power_bits(perm(degree, d), n))


def scaled_moment_bits(top: int, terms: int, denominator: int, mass: fmpq) -> int:
    """For a moment of at most `top` relays, times denominator^top (terms top)!.

    With N nodes of mean `mass` the moment is at most E N^top <= (mass + top)^top.
    And j! <= ((j + 1)/2)^j, by the inequality of the means.
    """
    steps = terms * top
    scale = _power_bits(denominator, top) + _power_bits(steps // 2 + 1, steps)
    return scale + _power_bits(int(mass.ceil()) + top, top)


def jump_bits(k: int, last: int) -> int:
    """For the coefficients of z^j q^e / e! with j <= last in the two-path formula.

    There are fewer than 4^k chains of r bridges, and in each the sizes of the coefficients add up
    to at most 2^r 16^k min(s, last)^e. Here s is the sum of the bridges' shorter sides, and
    e <= 2k - s.
    """
    return 7 * k + max(_power_bits(s, 2 * k - s) for s in range(1, last + 1))


def _power_bits(base: int, exponent: int) -> int:
    """A b with base^exponent < 2^b, for an exponent of 1 or more, without working that out."""
    return -(-exponent * int.bit_length(base**16) // 16)
