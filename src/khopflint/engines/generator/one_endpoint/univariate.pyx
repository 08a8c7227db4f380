"""The kernel for proportional rates. With d lenses, the moment of order i is

    Σ_m v_m[i·e_d] x^m / m!,    v_(m+1) = L v_m,

where v_0 is 1 at the state a = 0 and is 0 elsewhere. The rate of each lens is its integer in
`weights` times a common unit. The matrix L has those integers as its rates, and x is the unit times
τ. Only one v_m is held at a time.
"""

from ....multimodular.field cimport Field, kh_slot, kh_vec, small
from ..step cimport Stepper
from ..tiles cimport Tiling
from .logarithm cimport Logarithm, row


def univariate(bint cumulant, size_t first, Tiling states, weights, primes, size_t team, monitor):
    """One batch: for each order from `first` to n, m! times the coefficient of each x^m, m >= d."""
    cdef size_t d = states.d, n = states.n
    cdef Field field = Field(primes, states.top)
    cdef Stepper stepper = Stepper(team, monitor, field, states, weights)
    cdef kh_slot *slots = <kh_slot *>field.arena.take(states.count, sizeof(kh_slot))
    cdef kh_vec *moments = <kh_vec *>field.arena.take(row(d, n + 1), sizeof(kh_vec))
    cdef size_t *tails = states.origin(field.arena)
    cdef size_t *targets = <size_t *>field.arena.take(n + 1, sizeof(size_t))
    with stepper, nogil:
        find_targets(states, tails, targets)
        take_steps(stepper, states, slots, targets, moments)
    if not cumulant:
        return field.export(moments + row(d, first), row(d, n + 1) - row(d, first))
    cdef Logarithm logarithm = Logarithm(field, monitor, d, first, n)
    with nogil:
        logarithm.take(moments, 1, 1)
    return field.export(logarithm.cumulants, logarithm.count)


cdef void find_targets(Tiling states, size_t *tails, size_t *targets) noexcept nogil:
    """Set targets[order] to the index of the slot of E[Z_d^order], for each order up to n."""
    cdef size_t order, lens
    for order in range(states.n + 1):
        for lens in range(1, states.d + 1):
            tails[lens] = order
        targets[order] = states.slot(tails)


cdef void take_steps(
    Stepper stepper, Tiling states, kh_slot *slots, const size_t *targets, kh_vec *moments
) noexcept nogil:
    """Take all dn steps, and after each copy the new coefficient of every order to `moments`."""
    cdef size_t d = states.d, m, order
    slots[targets[0]].value = small(1)
    for m in range(1, states.top + 1):
        if stepper.monitor.cancelled():
            return
        stepper.step(states, slots, m - 1, NULL, NULL)
        if m >= d:
            for order in range((m + d - 1) // d, states.n + 1):
                moments[row(d, order) + m - d] = slots[targets[order]].value
        # Later steps are quicker, since they skip the states that have become 0.
        stepper.monitor.show(1 - (1 - <double>m / states.top) ** 2)
