"""The fold's kernel for a numeric distance and any density. It works phase by phase.

In a phase, the time s runs from 0 to 1, and cell c has the rate λ_c(s) = Σ_i λ_ci s^i. The vector v
of mixed moments solves v' = L(s) v, with the generator L = Σ_c λ_c (A_c - 1) of step.pyx. So v(1)
is the sum of the Taylor coefficients v_j, where

    v_0 = v(0),        (j + 1) v_(j+1) = Σ_c (A_c - 1) Σ_i λ_ci v_(j-i).

Let each rate have at most h coefficients; the code calls h `terms`. Then v_j comes from j/h
arrivals or more, so it is 0 on the monomials of weight below j/h, and the series is finite.
"""

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor
from .monomials cimport Fold
from .step cimport Step, Weights


def taylor_series(
    Fold fold, before, after, size_t terms, denominator, scale, primes, size_t team, Monitor monitor
):
    """The residues of the moments of orders 1 to n, times `scale`.

    `before` and `after` list the phases before and after the sink arrives. A phase lists the
    numerators of its λ_ci over `denominator`, by i and then by c.
    """
    cdef size_t n = fold.n, i
    cdef Field field = Field(primes, terms * fold.d * n)
    cdef kh_vec unit = field.residue(1, denominator), factor = field.residue(scale)
    cdef double middle = len(before) / <double>(len(before) + len(after))
    cdef kh_vec *early = <kh_vec *>field.arena.take(fold.before.count, sizeof(kh_vec))
    early[fold.before.count - 1] = small(1)  # at the start, every monomial but the constant is 0
    sweep(Step(team, monitor, field, fold.before, False), early, before, terms, unit, 0, middle)
    cdef kh_vec *late = <kh_vec *>field.arena.take(fold.after.count, sizeof(kh_vec))
    for i in range(fold.shared_heavier[0]):
        late[fold.shared_after[i]] = early[fold.shared_before[i]]
    sweep(Step(team, monitor, field, fold.after, False), late, after, terms, unit, middle, 1)
    cdef kh_vec *results = <kh_vec *>field.arena.take(n, sizeof(kh_vec))
    for i in range(n):
        results[i] = field.times(late[fold.powers[n - 1 - i]], factor)
    return field.export(results, n)


cdef int sweep(
    Step step, kh_vec *moments, phases, size_t terms, kh_vec unit, double begun, double ended
) except -1:
    """Advance the vector `moments` through these phases, in place.

    `unit` is 1 over the rates' denominator. The progress that is shown goes from `begun` to
    `ended`.
    """
    cdef Field field = step.field
    cdef size_t top = step.monomials.top, size = terms * step.monomials.cells, i, j
    cdef double stride = (ended - begun) / ((len(phases) or 1) * terms * top)
    # recent[i] is v_(j-i) for i < terms, and recent[terms] is the storage for v_(j+1).
    cdef kh_vec **recent = <kh_vec **>step.arena.take(terms + 1, sizeof(kh_vec *))
    cdef kh_vec *numerators = <kh_vec *>step.arena.take(2 * size, sizeof(kh_vec))
    cdef kh_vec *rates = numerators + size
    cdef kh_vec *newest
    cdef kh_vec factor
    cdef Weights weights
    for i in range(terms + 1):
        recent[i] = step.vector()
    with step:
        for phase in phases:
            for i in range(size):
                numerators[i] = field.residue(phase[i])
            with nogil:
                step.add(recent[0], moments, small(1), True, Weights(0, top))
                for j in range(terms * top):
                    step.monitor.check_cancelled()
                    factor = field.times(unit, field.reciprocal[j + 1])
                    field.scale(rates, numerators, factor, size)
                    weights, newest = Weights(j // terms, top), recent[terms]
                    step.apply(newest, recent, min(terms, j + 1), rates, weights)
                    step.add(moments, newest, small(1), False, weights)
                    for i in range(terms, 0, -1):
                        recent[i] = recent[i - 1]
                    recent[0] = newest
                    begun += stride
                    step.monitor.show(begun)
    return 0
