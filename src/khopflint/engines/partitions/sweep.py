"""The slab sweep, which sums integrals over all set partitions of n labels.

Label i has the endpoint τ_i, where 0 = τ_0 <= τ_1 <= ... <= τ_n. Each block of a partition has one
variable s, which is integrated against the rate λ(s) from 0 to the least endpoint of the block.

Write a block of size q as q equal variables, and sort all variables as u_1 <= ... <= u_n. Call the
interval (τ_(c-1), τ_c] *slab* c. For x in slab c, let G[p][c](x) be the sum over all placements of
the first p variables below x. G[0] is the integrand, G[p][0] = 0 for p > 0, and

    G[p][c](x) = G[p][c-1](τ_(c-1)) + Σ_q C(p - c + 1, q) ∫_(τ_(c-1))^x λ(s) G[p-q][c](s) ds,

where the last q of the p variables form a block, and are set to s. The binomial coefficient counts
the labels that this block can take. The sum over all partitions is G[n][n](τ_n).

A *position* is the place of one exponent in a term. The first n positions are for u_1 to u_n, and
the last are for the *parameters*, which are the other names. Positions are reused. An endpoint that
occurs several times has as many consecutive positions. In its slab, the first of them holds the
exponent of the upper limit x, and so at the end of the slab that of the endpoint itself.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb, lcm
from typing import NamedTuple, TypeAlias

from ...runtime.progress import Progress, counter
from ..question import Rate
from .terms import Terms

Composition: TypeAlias = tuple[int, ...]
"""Positive integers in order, such as the sizes of a partition's blocks."""


class Intensity(NamedTuple):
    """A rate as the sum of its monomials `scalar * s**degree * name`, divided by `denominator`.

    Each monomial is a triple (scalar, degree, name). `name` is the position of a parameter, or -1
    if the monomial has none.
    """

    monomials: Sequence[tuple[int, int, int]]
    denominator: int


def intensity(rate: Rate, parameters: Sequence[str], first: int) -> Intensity:
    """`rate` as an `Intensity`. Its names are in `parameters`, which start at position `first`."""
    denominator = lcm(*(int(x.q) for x in rate if not isinstance(x, str)))
    monomials = [
        (denominator, degree, first + parameters.index(x))
        if isinstance(x, str)
        else (int((x * denominator).p), degree, -1)
        for degree, x in enumerate(rate)
        if x
    ]
    return Intensity(monomials, denominator)


def sweep(
    integrands: dict[Composition, Terms],
    copies: Sequence[int],
    rate: Intensity,
    report: Progress,
    largest_block: int | None = None,
) -> Terms:
    """The sum over all partitions, times `rate.denominator ** n`.

    The i-th distinct endpoint occurs `copies[i]` times, and n is the sum of `copies`. If
    `largest_block` is given, partitions with a larger block are left out.

    The key of an integrand lists the sizes of a partition's blocks, in the order of their
    variables. Each variable is in the first position of its block. An integrand with the key ()
    serves all partitions. The sweep empties `integrands`.

    Let D bound the degree of the result in the endpoints. The integrands' coefficients must be
    multiples of D!, or come from earlier sweeps that began with such multiples. Every division is
    then exact, because every polynomial on the way is a sum of volumes of simplices of dimension at
    most D.
    """
    n, positions = sum(copies), next(iter(integrands.values())).positions
    # partial[p][rest] is G[p] in the current slab, where `rest` has the sizes of the later blocks.
    partial: list[dict[Composition, Terms]] = [integrands] + [{} for _ in range(n)]
    starts, lower = first_positions(copies), -1
    tick = counter(sum(n - before for before in starts), report)
    for before, count in zip(starts, copies, strict=True):
        for p in range(before + 1, n + 1):
            inflows: dict[Composition, list[tuple[int, Terms]]] = {}
            for q in range(1, min(p - before, largest_block or n) + 1):
                for sizes, source in partial[p - q].items():
                    if not sizes or sizes[0] == q:
                        inflows.setdefault(sizes[1:], []).append((q, source))
            while inflows:
                rest, sources = inflows.popitem()
                # If p = before + 1, the block is one variable, which is in position `before`
                # already. Otherwise the block's variables are merged into that position.
                merged = sources[0][1]
                if p > before + 1:
                    merged = Terms(positions)
                    for q, source in sources:
                        labellings = comb(p - before, q) * rate.denominator ** (q - 1)
                        merged.add_merged(source, labellings, p - q, p, before)
                    merged.settle()
                total = partial[p].setdefault(rest, Terms(positions))
                for scalar, degree, name in rate.monomials:
                    total.add_integral(merged, scalar, degree, name, before, lower)
                total.settle()
                del merged
            tick()
        # With fewer than before + count variables placed, some label would lie above its endpoint.
        for p in range(before, before + count):
            partial[p].clear()
        lower = before
    return partial[n].get((), Terms(positions))


def first_positions(sizes: Sequence[int]) -> list[int]:
    """The first position of each group, for consecutive groups of positions with these sizes."""
    return [0, *accumulate(sizes[:-1])]


def compositions(n: int) -> Iterator[Composition]:
    """The ways to write n as an ordered sum of positive numbers."""
    if not n:
        yield ()
    for first in range(1, n + 1):
        yield from ((first, *rest) for rest in compositions(n - first))
