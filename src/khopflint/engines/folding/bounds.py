"""Proven bounds on the integers that the kernels compute; docs/method.md has the proofs.

Each function returns a number of bits b such that the absolute values of the integers are below
2^b. A path has d = k - 1 relays.
"""

from math import comb, perm

from flint import fmpq


def diagram_bits(d: int, cell: int, n: int, degree: int) -> int:
    """The bits of the integers c[m1, m2] of bivariate.pyx, at order n with m1 + m2 <= degree.

    List m = m1 + m2 nodes by their offsets. For a moment or a cumulant, c[m1, m2] counts some of
    the ways to give cells to these nodes, and to lay n paths that use them all. There are two
    bounds:

    - Given the cells, a set of d nodes determines a path. So c <= (cell + 1)^m C(m, d)^n.
    - The paths, as sequences of nodes, determine the cells, since a hop enters the next cell just
      if the offset falls. So c <= (m! / (m - d)!)^n.
    """
    by_cells = _power_bits(cell + 1, degree) + _power_bits(comb(degree, d), n)
    return min(by_cells, _power_bits(perm(degree, d), n))


def scaled_moment_bits(top: int, terms: int, denominator: int, mass: fmpq) -> int:
    """The bits of q^W (hW)! times a moment, the integer that fold_by_phases.py computes.

    Here W = `top` is the most relays on the moment's paths, h = `terms`, and q = `denominator`. Let
    N be the number of all nodes, whose mean is `mass`. The moment is at most E N^W <= (mass + W)^W.
    For the factorial, j! <= ((j + 1)/2)^j by the inequality of the arithmetic and geometric means.
    """
    steps = terms * top
    scale = _power_bits(denominator, top) + _power_bits(steps // 2 + 1, steps)
    return scale + _power_bits(int(mass.ceil()) + top, top)


def jump_bits(k: int, last: int) -> int:
    """The bits of the coefficients of z^j q^e / e! with j <= last, in two_paths.py.

    There are fewer than 4^k chains of bridges. Take a chain of l bridges, and let y be the sum of
    their shorter sides, min(a, b). For each e, the absolute values of the chain's coefficients,
    summed over j, are at most 2^l 16^k min(y, last)^e. Only e <= 2k - y occurs.
    """
    return 7 * k + max(_power_bits(y, 2 * k - y) for y in range(1, last + 1))


def _power_bits(base: int, exponent: int) -> int:
    """A b with base^exponent < 2^b, for an exponent >= 1, found without computing the power."""
    return -(-exponent * int.bit_length(base**16) // 16)
