"""How large a symbolic answer is, judged beforehand from the exponents that can occur."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import comb, prod

from ..algebra.scalars import scalar_bits
from .question import Question, Rate

Group = tuple[int, bool]
"""How many paths end on an endpoint, and whether it is a name."""

_COUNTED = 300_000  # the most steps spent on a count


def count_terms(rates: Sequence[Rate], groups: Sequence[Group], connected: bool) -> int:
    """About how many terms a joint quantity has; rather more than fewer.

    `connected` is for a cumulant of first powers.
    """
    n, named = sum(size for size, _ in groups), [name for _, name in groups]
    in_rates = _rate_monomials(rates, n)
    if not any(named) or not rates:
        return in_rates
    in_endpoints = spread = _endpoint_monomials(rates, groups, connected)
    if in_rates > 1 and not all(named):
        # The rates' exponents show the degree that the numbers took, as if the first were a name.
        # With few lenses, much of it is taken by the later ones.
        first, later = named.index(False), named.count(False) - 1
        shown = [(size, name or i == first) for i, (size, name) in enumerate(groups)]
        spread = _endpoint_monomials(rates, shown, connected)
        spread += spread * later // (2 * len(rates) ** 2)
    # The rates' exponents fix the endpoints' total degree, but for what numeric rates contribute.
    degrees = (sum(map(len, rates)) - connected) * (n - 1) + 1
    numeric = [rate for rate in rates if any(x and not isinstance(x, str) for x in rate)]
    free = sum(len(rate) * n - 1 for rate in numeric) + 1
    pairs = min(spread * in_rates * min(free, degrees) // degrees, in_endpoints * in_rates)
    return max(in_endpoints, in_rates, pairs * 2 // 3)


def coefficient_bytes(question: Question) -> int:
    """About the size of a coefficient over the common denominator."""
    n, rates = question.order, question.rates
    degree = n * sum(map(len, rates))
    bits = degree * max(degree.bit_length() - 2, 1) * 2 // 3
    bits += degree * max(scalar_bits(factor.tau) for factor in question.factors)
    return (bits + n * sum(scalar_bits(x) for rate in rates for x in rate)) // 8


def term_bytes(question: Question) -> int:
    """About what one term takes in FLINT, which keeps a coefficient below 2^62 in place."""
    size = coefficient_bytes(question)
    return 24 + 2 * len(question.variables) + (48 + size if size > 4 else 0)


def _endpoint_monomials(rates: Sequence[Rate], groups: Sequence[Group], connected: bool) -> int:
    """The exponent vectors, counted from the last endpoint down.

    A path either puts all its degree on its own endpoint, or shares a node with an earlier path
    and may put the rest on any endpoint up to its own. `ways[b]` counts the choices so far that
    leave a degree of at most b to hand down.
    """
    whole = sum(map(len, rates))
    rest, total = whole - min(map(len, rates)), whole * sum(size for size, _ in groups)
    if len(groups) * total**2 > 4 * _COUNTED and not connected:  # allow anything on any endpoint
        connected, rest = True, whole
    if len(groups) * total > _COUNTED:
        names = sum(name for _, name in groups)
        return comb(total + names, min(names, 100))
    ways = [1]
    for size, name in reversed(groups[1:]):
        if connected or not name:
            ways = [0] * (size * rest) + ways
            ways = [*accumulate(reversed(ways))][::-1] if name else ways
            continue
        after = [0] * (len(ways) + size * rest)
        for spare, count in enumerate(ways):
            for own in range(spare + size * whole + 1 if count else 0):
                left = spare + size * rest - own + (whole - rest) * min(size, own // whole)
                after[max(left, min(spare, spare + size * whole - own))] += count
        ways = after
    size, name = groups[0]
    first = whole + (size - 1) * (rest if connected else whole) - len(rates)
    return sum(count * ((spare + first) * name + 1) for spare, count in enumerate(ways))


def _rate_monomials(rates: Sequence[Rate], n: int) -> int:
    """Each lens gives from 1 to n points, and each point one of the names in its rate."""
    kinds = Counter(frozenset(x if isinstance(x, str) else "" for x in r if x) for r in rates)
    counts = []
    for entries, lenses in kinds.items():
        names = len(entries - {""})
        fewer = 0 if "" in entries else comb(lenses - 1 + names, names)
        counts.append(comb(lenses * n + names, names) - fewer)
    return prod(counts)
