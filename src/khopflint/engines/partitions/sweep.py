"""The slab sweep: the sum over set partitions of integrals from 0 to a least endpoint.

Sort the variables, and call (τ_(c-1), τ_c] slab c. G[p][c](x) sums all placements of the first p
variables below x, for x in slab c. G[0] is the integrand, G[p][0] = 0 for p > 0, and

    G[p][c](x) = G[p][c-1](τ_(c-1)) + Σ_q C(p - c + 1, q) ∫_(τ_(c-1))^x λ(s) G[p-q][c](s) ds,

where the last q of the p variables, a block, are set to s. The sum is G[n][n](τ_n).

The first n positions are for the sorted variables u_1 <= ... <= u_n, and the last for the
parameters. Positions are reused: once the variables below an endpoint are integrated, the first of
its positions holds the running upper limit x, and so, at the end of its slab, the endpoint itself.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb, lcm
from typing import NamedTuple, TypeAlias

from ...runtime.progress import Progress, counter
from ..question import Rate
from .terms import Terms

Composition: TypeAlias = tuple[int, ...]


class Intensity(NamedTuple):
    """A rate: the sum of `scalar * s**degree * name`, over a denominator; -1 is no name."""

    monomials: Sequence[tuple[int, int, int]]
    denominator: int


def intensity(rate: Rate, parameters: Sequence[str], first: int) -> Intensity:
    """A rate whose names are among `parameters`, which have the positions from `first` on."""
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
    """The partition sum for endpoints that occur `copies` times, times `rate.denominator ** n`.

    The integrand of a partition depends on the sizes of its blocks, in the order of their
    variables, each of which is in its block's first position. The key () stands for all sizes.
    The integrands are used up.

    The coefficients must be multiples of D!, where D bounds the degree of the result in the
    endpoints, or be those of an earlier sweep on such. Every division is then exact, as every
    polynomial on the way is a sum of volumes of simplices, of dimension at most D.
    """
    n, positions = sum(copies), next(iter(integrands.values())).positions
    # partial[p][rest] sums the placements of the first p variables below x, given the later sizes.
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
                merged = sources[0][1]  # a slab's first variable is in its position already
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
        for p in range(before, before + count):  # these would leave a label above its endpoint
            partial[p].clear()
        lower = before
    return partial[n].get((), Terms(positions))


def first_positions(sizes: Sequence[int]) -> list[int]:
    """Where each of these consecutive groups of positions starts."""
    return [0, *accumulate(sizes[:-1])]


def compositions(n: int) -> Iterator[Composition]:
    """The ways to write n as an ordered sum of positive numbers."""
    if not n:
        yield ()
    for first in range(1, n + 1):
        yield from ((first, *rest) for rest in compositions(n - first))
