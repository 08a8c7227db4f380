"""Slow, plain computations from the definitions. Nothing here uses khopflint."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, product
from math import comb, factorial, prod

from sympy.utilities.iterables import multiset_partitions


def paths_in_order(word, d):
    """The number of paths when the nodes fall in the lenses `word`, in this order."""
    ending = [1] + [0] * d
    for lens in word:
        ending[lens + 1] += ending[lens]
    return ending[d]


def moment_by_brute_force(rates, n):
    """The coefficients in τ of E[σ^n], from every order in which nodes can fall.

    E[σ^n] = exp(-τ Σ rates) Σ_words τ^m / m! (Π rates) σ^n, and its degree is dn.
    """
    d = len(rates)
    words = [product(range(d), repeat=m) for m in range(d * n + 1)]
    sums = [sum(prod(rates[j] for j in w) * paths_in_order(w, d) ** n for w in ws) for ws in words]
    scaled = (
        sum(comb(m, i) * (-sum(rates)) ** (m - i) * sums[i] for i in range(m + 1))
        for m in range(d * n + 1)
    )
    return {(m,): Fraction(x) / factorial(m) for m, x in enumerate(scaled) if x}


def one_partition_per_lens(rates, taus, powers, cumulant):
    """The paper's Proposition 4.1; the cumulant keeps the terms that connect all its arguments."""
    owner = [i for i, power in enumerate(powers) for _ in range(power)]
    partitions = list(multiset_partitions(list(range(len(owner)))))
    total = 0
    for choice in product(partitions, repeat=len(rates)):
        nodes = [(j, set(block)) for j, blocks in enumerate(choice) for block in blocks]
        reached = {0}
        for _, block in nodes * len(powers):
            if reached & {owner[i] for i in block}:
                reached |= {owner[i] for i in block}
        if not cumulant or len(reached) == len(powers):
            limits = [min(taus[owner[i]] for i in block) for _, block in nodes]
            total += prod(rates[j] for j, _ in nodes) * _volume(nodes, limits)
    return total


def _volume(nodes, limits):
    """The volume of the positions below `limits` in which each path's nodes ascend."""
    needs = [
        {b for b, (i, other) in enumerate(nodes) if i == j - 1 and other & block}
        for j, block in nodes
    ]
    placed = Counter({frozenset(): Fraction(1)})
    for low, high in pairwise(sorted({0, *limits})):
        layer = placed.copy()
        for count in range(1, len(nodes) + 1):
            after = Counter()
            for done, weight in layer.items():
                for node, limit in enumerate(limits):
                    if node not in done and needs[node] <= done and limit >= high:
                        after[done | {node}] += weight * (high - low) / count
            layer = after
            placed.update(layer)
    return placed[frozenset(range(len(nodes)))]


def paths_by_recursion(points, k, distance, radius, start=0):
    """The definition of the count."""
    if k == 1:
        return int(0 < distance - start <= radius)
    ahead = (x for x in points if 0 < x - start <= radius)
    return sum(paths_by_recursion(points, k - 1, distance, radius, x) for x in ahead)


def series_terms(poly):
    """A baseline's polynomial in λτ, as khopflint's `terms` in (τ, λ)."""
    return {(m, m): Fraction(int(c.p), int(c.q)) for m, c in enumerate(poly.coeffs()) if c}
