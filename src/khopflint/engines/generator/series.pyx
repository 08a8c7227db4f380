"""The kernel for one endpoint and proportional rates: a series in one variable for each order."""

from ...runtime.gauge cimport Gauge
from .field cimport Field, kh_cell, kh_vec, small
from .states cimport States
from .stepper cimport Stepper


def series(States states, weights, bint cumulant, size_t first, primes, size_t crew, meter):
    """For each order from `first` to n, m! times its coefficients from m = d to its degree."""
    cdef size_t d = states.d, n = states.n, count
    cdef Field field = Field(primes, states.top)
    cdef Stepper stepper = Stepper(crew, meter, field, states, weights)
    cdef kh_cell *cells = <kh_cell *>field.arena.take(states.count, sizeof(kh_cell))
    cdef kh_vec *moments = <kh_vec *>field.arena.take(row(d, n + 1), sizeof(kh_vec))
    cdef size_t *tails = states.origin(field.arena)
    cdef size_t *targets = <size_t *>field.arena.take(n + 1, sizeof(size_t))
    with stepper, nogil:
        find_targets(states, tails, targets)
        march(stepper, states, cells, targets, moments)
    if not cumulant:
        return field.export(moments + row(d, first), row(d, n + 1) - row(d, first))
    count = row(d - 1, n + 1) - row(d - 1, first)
    cdef kh_vec *cumulants = <kh_vec *>field.arena.take(count, sizeof(kh_vec))
    cdef kh_vec *scratch = <kh_vec *>field.arena.take(states.top + 2 * n + 3, sizeof(kh_vec))
    with nogil:
        logarithm(field, stepper.gauge, d, n, first, moments, cumulants, scratch)
    return field.export(cumulants, count)


cdef inline size_t width(size_t slope, size_t order) noexcept nogil:
    """The number of coefficients: the slope is d for a moment, and d - 1 for a cumulant."""
    return slope * (order - 1) + 1


cdef inline size_t row(size_t slope, size_t order) noexcept nogil:
    """The sum of the widths of the orders from 1 up to, but without, this one."""
    return (order - 1) * (slope * order + 2 - 2 * slope) // 2


cdef void find_targets(States states, size_t *tails, size_t *targets) noexcept nogil:
    """The cell of E[Z_d^order], for each order."""
    cdef size_t order, lens
    for order in range(states.n + 1):
        for lens in range(1, states.d + 1):
            tails[lens] = order
        targets[order] = states.cell(tails)


cdef void march(
    Stepper stepper, States states, kh_cell *cells, const size_t *targets, kh_vec *moments
) noexcept nogil:
    cdef size_t d = states.d, m, order
    cells[targets[0]].value = small(1)
    for m in range(1, states.top + 1):
        if stepper.gauge.stopped():
            return
        stepper.step(states, cells, m - 1, NULL, NULL)
        if m >= d:
            for order in range((m + d - 1) // d, states.n + 1):
                moments[row(d, order) + m - d] = cells[targets[order]].value
        stepper.gauge.show(1 - (1 - <double>m / states.top) ** 2)  # the states die off


cdef void logarithm(
    Field field, Gauge gauge, size_t d, size_t n, size_t first,
    kh_vec *moments, kh_vec *cumulants, kh_vec *scratch,
) noexcept nogil:
    """Take the logarithm at x = 1, 2, ..., and interpolate: n^3 products, where series take n^4.

    With a_i = (moment i)/i! and b_i = (cumulant i)/(i - 1)!, b_i = i a_i - Σ_(j<i) b_j a_(i-j).
    """
    cdef kh_vec *powers = scratch
    cdef kh_vec *a_backwards = scratch + d * n + 1  # a_i is at n - i
    cdef kh_vec *minus_b = a_backwards + n + 1
    cdef kh_vec point, value
    cdef size_t x, i
    for x in range(1, width(d - 1, n) + 1):
        if gauge.stopped():
            return
        powers[0], point = small(1), small(x)
        field.run.multiply(powers + 1, powers, &point, 0, d * n, &field.mod)
        field.run.multiply(powers, powers, field.inverse_factorial, 1, d * n + 1, &field.mod)
        for i in range(1, n + 1):
            field.run.dot(&value, moments + row(d, i), powers + d, width(d, i), &field.mod)
            a_backwards[n - i] = field.times(value, field.inverse_factorial[i])
            minus_b[0] = small(i)
            field.run.dot(&value, minus_b, a_backwards + n - i, i, &field.mod)
            minus_b[i] = field.minus(value)
            if i >= first and x <= width(d - 1, i):
                value = field.times(value, field.factorial[i - 1])
                cumulants[row(d - 1, i) - row(d - 1, first) + x - 1] = value
    for i in range(first, n + 1):
        if not gauge.stopped():
            field.interpolate(cumulants + row(d - 1, i) - row(d - 1, first), width(d - 1, i), d)
