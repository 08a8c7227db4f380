"""The baselines: plain implementations against which khopflint's speed is measured.

Nothing here imports khopflint, so the tests also use these functions as independent references.

There are d = k - 1 lenses, and Z_j is the number of paths from the source through lenses 1 to j. A
state is a multi-index a = (a_1, ..., a_d), which stands for the mixed moment M_a = E Π Z_j^(a_j).
With the rates λ_j, the endpoint τ, the unit vectors e_j and e_0 = 0, these moments satisfy

    M_0 = 1,    dM_a/dτ = Σ_j λ_j Σ_(i=1..a_j) C(a_j, i) M_(a - i·e_j + i·e_(j-1)).

docs/method.md derives these equations, and the other recurrences in this file.
"""

from itertools import combinations_with_replacement, product
from math import comb, factorial
from operator import mul

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly


def states_by_weight(d, n):
    """All states whose sum is at most n, in ascending order of their weight Σ j a_j.

    In this order, each state comes after the states that it depends on.
    """
    states = [()]
    for _ in range(d):
        states = [(*a, i) for a in states for i in range(n + 1 - sum(a))]
    return sorted(states, key=lambda a: sum(j * e for j, e in enumerate(a, 1)))


def _inflow(table, a, j, total):
    """Add to `total` what lens j (from 0) contributes to the derivative of M_a."""
    b = list(a)
    for i in range(1, a[j] + 1):
        b[j] -= 1
        if j:
            b[j - 1] += 1
        total += comb(a[j], i) * table[tuple(b)]
    return total


def _logarithm(moments):
    cumulants = [moments[0] * 0]
    for n in range(1, len(moments)):
        total = moments[n]
        for i in range(1, n):
            total = total - comb(n - 1, i - 1) * cumulants[i] * moments[n - i]
        cumulants.append(total)
    return cumulants


def moments(k, n):
    """Moments of orders 0..n as `fmpq_poly` in the product of rate and endpoint."""
    d = k - 1
    zero, *states = states_by_weight(d, n)
    scaled = {zero: fmpz_poly([1])}  # m! times the coefficients, so integrating is a shift
    for a in states:
        total = fmpz_poly()
        for j in range(d):
            total = _inflow(scaled, a, j, total)
        scaled[a] = total.left_shift(1)
    rows = (scaled[(*zero[1:], order)].coeffs() for order in range(n + 1))
    return [fmpq_poly([fmpq(c, factorial(m)) for m, c in enumerate(row)]) for row in rows]


def cumulants(k, n):
    """Cumulants of orders 0..n as `fmpq_poly` in the product of rate and endpoint."""
    return _logarithm(moments(k, n))


def three_hop_cumulants(n):
    """`cumulants(3, n)` by the Rogers-Szegő recurrence, on series in θ cut after order n.

    A word lists the lens of each node, in the order of the lens coordinate. Its count σ is the
    number of pairs in which a node of lens 1 comes before a node of lens 2.
    """
    words = [fmpq_poly([1]), fmpq_poly([2])]  # the sum of e^(θσ) over the words of each length
    for length in range(1, 2 * n):
        shift = fmpq_poly([0, *(fmpq(length**j, factorial(j)) for j in range(1, n + 1))])
        words.append(2 * words[-1] + shift.mul_low(words[-2], n + 1))
    decay = fmpq_poly([fmpq((-2) ** m, factorial(m)) for m in range(2 * n + 1)])
    moments = []
    for j in range(n + 1):
        series = fmpq_poly([g[j] / factorial(m) for m, g in enumerate(words[: 2 * j + 1])])
        moments.append(series.mul_low(decay, 2 * j + 1) * factorial(j))
    # The cumulant of order j has degree j + 1, so the products are truncated there.
    cumulants = [fmpq_poly()]
    for j in range(1, n + 1):
        total = moments[j].truncate(j + 2)
        for i in range(1, j):
            total -= comb(j - 1, i - 1) * cumulants[i].mul_low(moments[j - i], j + 2)
        cumulants.append(total)
    return cumulants


def scaled_moment_at(k, n, x, prime, rates=None):
    """Σ_m m! c_m x^m modulo a prime, where c_m are the coefficients of the moment of order n.

    `rates` has an integer for each lens, and by default these are 1.

    This is the recurrence of `moments` with a number for each state, as a check on jobs that are
    too large for polynomials. A state is stored as its tails a_j + ... + a_d. The terms of lens j
    come from the states that have a smaller j-th tail and the same other tails. Together with the
    state itself, they lie on one *line* of lens j.
    """
    d, lines = k - 1, [{} for _ in range(k - 1)]
    binomials = [[comb(a, i) % prime for i in range(a)] for a in range(n + 1)]
    for tails in combinations_with_replacement(range(n + 1), d):  # the last lens's tail first
        total, mine = 0, []
        for j in range(d):
            key = tails[:j] + tails[j + 1 :]
            line = lines[j].setdefault(key, [])
            inflow = sum(map(mul, binomials[len(line)], line))
            total += inflow * rates[d - 1 - j] if rates else inflow
            mine.append(line)
            if tails[j] == (tails[j + 1] if j + 1 < d else n):
                del lines[j][key]
        value = x * total % prime if any(tails) else 1
        for line in mine:
            line.append(value)
    return value


def cumulants_per_lens(k, n):
    """Cumulants of orders 0..n as `fmpq_mpoly` in the endpoint and then the k - 1 rates."""
    d = k - 1
    ring = fmpq_mpoly_ctx.get(("x", d + 1), "lex")
    rates = ring.gens()[1:]
    zero, *states = states_by_weight(d, n)
    table = {zero: ring.constant(1)}
    for a in states:
        total = ring.constant(0)
        for j in range(d):
            if a[j]:
                total += rates[j] * _inflow(table, a, j, ring.constant(0))
        table[a] = total.integral(0)
    return _logarithm([table[(*zero[1:], order)] for order in range(n + 1)])


def leading_coefficient(k, n):
    """The top coefficient of the cumulant of order n at one rate, by the mean-field equations."""
    d, one = k - 1, [fmpq_poly([1])] + [fmpq_poly()] * n

    def product(left, right, order):
        return sum((left[i] * right[order - i] for i in range(order + 1)), fmpq_poly())

    forward, backward = [one] + [[] for _ in range(d)], [[] for _ in range(d)] + [one]
    slopes, densities = [[] for _ in range(d)], [one[:1] for _ in range(d)]
    for order in range(n):
        for j in range(d):
            if order:
                slopes[j].append(order * product(forward[j], backward[j + 1], order - 1))
                densities[j].append(product(slopes[j], densities[j], order - 1) / order)
            forward[j + 1].append(product(densities[j], forward[j], order).integral())
        for j in reversed(range(1, d if order < n - 1 else 0)):
            rising = product(densities[j], backward[j + 1], order).integral()
            backward[j].append(rising(1) - rising)
    return forward[d][n - 1](1) * factorial(n - 1)


def joint_moment(k, n):
    """The joint moment of n ordered endpoints at rate 1, by a slab sweep on FLINT's `compose`."""
    ring = fmpq_mpoly_ctx.get(("x", 2 * n + 1), "lex")
    gens = ring.gens()
    taus, us, x = gens[:n], gens[n:-1], gens[-1]
    zero = ring.constant(0)
    level = ring.constant(1)
    for _ in range(k - 1):
        below = [level.compose(*us, *us, x)] + [zero] * n
        for c in range(n):
            low = taus[c - 1] if c else zero
            inside = below[:]
            for p in range(c + 1, n + 1):
                total = zero
                for q in range(1, p - c + 1):
                    merged = (*us[: p - q], *[x] * q, *us[p:])
                    total += comb(p - c, q) * inside[p - q].compose(*taus, *merged, x)
                total = total.integral(2 * n)
                inside[p] = below[p] + total - total.compose(*taus, *us, low)
            below = [
                g.compose(*taus, *us, taus[c]) if p > c else zero for p, g in enumerate(inside)
            ]
        level = below[n]
    return level.project_to_context(fmpq_mpoly_ctx.get(("x", n), "lex"))


def joint_moment_sympy(k, n):
    """`joint_moment` in SymPy, as the paper does it: by every partition, ordering and region."""
    from itertools import permutations

    import sympy
    from sympy.utilities.iterables import multiset_partitions

    taus = sympy.symbols(f"t1:{n + 1}")
    us = sympy.symbols(f"u1:{n + 1}")
    edges = (sympy.S.Zero, *taus)

    def region(level, sizes, slabs):
        """Integrate over ordered variables, the i-th of them in slab `slabs[i]`."""
        repeated = [u for u, size in zip(us, sizes, strict=False) for _ in range(size)]
        value = level.xreplace(dict(zip(taus, repeated, strict=True)))
        for i, c in enumerate(slabs):
            high = us[i + 1] if slabs[i + 1 : i + 2] == (c,) else edges[c + 1]
            value = sympy.integrate(sympy.expand(value), (us[i], edges[c], high))
        return value

    level = sympy.S.One
    for _ in range(k - 1):
        pieces = []
        for partition in multiset_partitions(list(range(n))):
            for blocks in permutations(partition):
                for slabs in product(*(range(min(block) + 1) for block in blocks)):
                    if list(slabs) == sorted(slabs):
                        pieces.append(region(level, tuple(map(len, blocks)), slabs))
        level = sympy.expand(sympy.Add(*pieces))
    return sympy.Poly(level, *taus)


def simulate(k, distance, density, size, rng):
    """The path counts of `size` graphs of radius 1, by a Python loop with NumPy in each graph."""
    import numpy as np

    counts = np.empty(size, dtype=np.int64)
    for sample in range(size):
        x = np.sort(rng.uniform(0, distance, rng.poisson(density * distance)))
        first = np.searchsorted(x, x - 1)
        paths = (x <= 1).astype(np.int64)
        for _ in range(k - 2):
            before = np.cumsum(paths) - paths
            paths = before - before[first]
        counts[sample] = paths[x >= distance - 1].sum()
    return counts
