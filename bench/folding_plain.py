"""A plain implementation of the fold, which is the baseline for the compiled fold.

Nothing here imports khopflint, so the tests also use it as an independent reference.

The radius is 1, and the sink lies in the cell numbered `cell`. Nodes arrive in the order of their
offsets, and a segment is a run of consecutive nodes of a path that have arrived. The variable
(a, b, l) counts the segments of l nodes, the source and the sink included, from cell a to cell b.
For segments that end with the sink, b is SINK. So the count of paths is (0, SINK, k + 1).

An arrival adds products of variables to other variables, and so acts on a polynomial in them by
composition. Let A be the sum over the cells of this action minus the identity, before the sink's
offset, and let B be the same sum after it. With φ = t - cell, and S for the arrival of the sink,

    E σ^n = exp(λφ A) S exp(λ(1 - φ) B) σ^n,    evaluated where all variables but SOURCE are 0.
"""

from itertools import product
from math import factorial

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mpoly_ctx

SINK = -1
SOURCE = (0, 0, 1)


def _gains(k, cell, c):
    """The gains from a node in cell c, as pairs (x, y): x grows by the product of those in y."""
    for a, b, nodes in product(range(c + 1), [*range(c, cell + 1), SINK], range(1, k + 2)):
        for left in range(nodes):
            right = nodes - 1 - left
            if (left or a == c > 0) and (right or b == c):
                yield (a, b, nodes), [(a, c, left)] * (left > 0) + [(c + 1, b, right)] * (right > 0)


def _rules(k, cell):
    """The variables, and the gains before the sink arrives, as it arrives, and afterwards.

    Before and after the sink, there is a list of gains for each cell. Only the variables that can
    be non-zero and can contribute to the count are kept.
    """
    sink = [((a, SINK, n + 1), [(a, cell, n)]) for a in range(cell + 1) for n in range(1, k + 1)]
    sink += [((cell, SINK, 1), [])] * (cell > 0)
    phases = [[list(_gains(k, cell, c)) for c in range(cells)] for cells in (cell + 1, cell)]
    phases.insert(1, [sink])
    live, useful = {SOURCE}, {(0, SINK, k + 1)}
    for phase in phases:
        for _ in range(k + 1):
            live |= {x for gains in phase for x, y in gains if live.issuperset(y)}
        phase[:] = [[(x, y) for x, y in gains if live.issuperset(y)] for gains in phase]
    for phase in reversed(phases):
        for _ in range(k + 1):
            useful |= {z for gains in phase for x, y in gains if x in useful for z in y}
        phase[:] = [[(x, y) for x, y in gains if x in useful] for gains in phase]
    return sorted(useful - {SOURCE}), phases


def moment(k, cell, n):
    """E σ^n for cell <= t <= cell + 1 at radius 1, as a polynomial in t and λ."""
    names, phases = _rules(k, cell)
    ring = fmpz_mpoly_ctx.get(("s", len(names)))
    value = dict(zip(names, ring.gens(), strict=True)) | {SOURCE: ring.constant(1)}

    def arrival(gains):
        images = dict(value)
        for x, factors in gains:
            gain = ring.constant(1)
            for y in factors:
                gain = gain * value[y]
            images[x] = images[x] + gain
        return [images[x] for x in names]

    def powers(poly, arrivals):
        while poly != 0:
            yield poly
            poly = sum((poly.compose(*images) - poly for images in arrivals), ring.constant(0))

    before, [sink], after = ([arrival(gains) for gains in phase] for phase in phases)
    ended = {i: 0 for i, (_, b, _) in enumerate(names) if b == SINK}  # all 0 before the sink
    t, lam = fmpq_mpoly_ctx.get(("t", "lam")).gens()
    total = 0 * t
    for m2, late in enumerate(powers(value[0, SINK, k + 1] ** n, after)):
        for m1, poly in enumerate(powers(late.compose(*sink).subs(ended), before)):
            volume = (t - cell) ** m1 * (cell + 1 - t) ** m2 * lam ** (m1 + m2)
            total += fmpq(poly[(0,) * len(names)], factorial(m1) * factorial(m2)) * volume
    return total
