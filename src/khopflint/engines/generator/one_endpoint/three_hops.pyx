"""The kernel for three hops, which needs no states.

Let the two lenses have the rates α and β. Read their nodes, in the order of their lens coordinates,
as a word in the letters α and β. The count σ is the number of pairs in which an α comes before a β.
Let G_l be the sum, over all words of length l, of q^σ times the product of the letters. It is a
Rogers-Szegő polynomial:

    G_0 = 1,    G_1 = α + β,    G_(l+1) = (α + β) G_l + αβ (q^l - 1) G_(l-1),

    E q^σ = e^(-(α+β)τ) Σ_l G_l τ^l / l!.

With q = e^θ, each G_l is stored as its derivatives in θ at 0, up to order n. The moment of order j
needs only l <= 2j. The rates are scaled so that α + β = -1, and then enter only through
t = αβ/(α + β)^2. The products with q^l and with e^(-(α+β)τ) = e^τ are both binomial transforms, so
Pascal's rule does them all with about n^3 additions.

For named rates, each coefficient is a polynomial in t, and is interpolated from t = 1, 2, ....
"""

cimport cython
from libc.string cimport memcpy, memset

from ....multimodular.field cimport Field, kh_vec, small
from ....runtime.cancellation cimport Monitor
from .logarithm cimport Logarithm, row, width


def three_hops(bint cumulant, size_t first, size_t n, bint named, weights, primes, monitor):
    """One batch for two lenses, equal to that of `univariate`, or of `multivariate` if `named`.

    `weights` are the integer factors of the two rates, and are both 1 if `named`. No prime may
    divide their sum.
    """
    cdef ThreeHops job = ThreeHops(Field(primes, 2 * n), monitor, cumulant, first, n)
    if named:
        return job.in_two_names()
    a, b = weights
    return job.in_one_variable(job.field.residue(a * b, (a + b) ** 2), job.field.residue(-a - b))


@cython.final
cdef class ThreeHops:
    """The computation of one batch.

    For each order from `first` to n, `series` gets m! times the coefficient of τ^m in the moment or
    cumulant, from m = 2 to its degree.
    """

    cdef Field field
    cdef Monitor monitor
    cdef Logarithm logarithm
    cdef size_t first, n, slope
    cdef size_t lowest  # the least order whose moment is needed
    cdef kh_vec *moments
    cdef kh_vec *series
    cdef kh_vec *scratch

    def __cinit__(self, Field field, Monitor monitor, bint cumulant, size_t first, size_t n):
        self.field, self.monitor, self.first, self.n = field, monitor, first, n
        self.slope, self.lowest = 2 - cumulant, 1 if cumulant else first
        self.moments = <kh_vec *>field.arena.take(
            row(2, n + 1) - row(2, self.lowest), sizeof(kh_vec)
        )
        self.scratch = <kh_vec *>field.arena.take(6 * (n + 2), sizeof(kh_vec))
        self.series = self.moments
        if cumulant:
            self.logarithm = Logarithm(field, monitor, 2, first, n)
            self.series = self.logarithm.cumulants

    cdef inline size_t start_of(self, size_t order) noexcept nogil:
        """The index in `series` at which the coefficients of this order start."""
        return row(self.slope, order) - row(self.slope, self.first)

    cdef void fill(self, kh_vec t, double start, double stop) noexcept nogil:
        """Fill `series` for α + β = -1 and αβ = t. The progress goes from `start` to `stop`."""
        cdef double middle = stop if self.logarithm is None else (start + stop) / 2
        self._recur(t, start, (start + middle) / 2)
        self._take_away_mean((start + middle) / 2, middle)
        if self.logarithm is not None:
            self.logarithm.take(self.moments, middle, stop)

    cdef void _recur(self, kh_vec t, double start, double stop) noexcept nogil:
        """Run the recurrence, and store derivative j of G_l as term l of order j in `moments`."""
        cdef size_t size = self.n + 1, length, order
        cdef kh_vec *earlier = self.scratch
        cdef kh_vec *latest = earlier + size
        cdef kh_vec *shifted = latest + size
        cdef kh_vec *powers = shifted + size
        cdef kh_vec *edge = powers + size
        memset(earlier, 0, 2 * size * sizeof(kh_vec))
        earlier[0], latest[0] = small(1), self.field.integer(-1)
        for length in range(1, 2 * self.n):
            if self.monitor.cancelled():
                return
            # With l = length and G = G_(l-1), derivative j of (q^l - 1) G is
            # l^j Σ_(i<j) C(j, i) l^-i (derivative i of G).
            self.field.powers(powers, self.field.reciprocal[length], size)
            self.field.multiply(shifted, earlier, powers, size)
            self.field.run.pascal(shifted, size, edge, &self.field.mod)
            self.field.powers(powers, small(length), size)
            self.field.multiply(shifted, shifted, powers, size)
            self.field.subtract(shifted, shifted, earlier, size)
            self.field.scale(earlier, shifted, t, size)
            self.field.subtract(earlier, earlier, latest, size)
            earlier, latest = latest, earlier
            for order in range(max(self.lowest, length // 2 + 1), size):
                self.moments[row(2, order) - row(2, self.lowest) + length - 1] = latest[order]
            self.monitor.show(start + (stop - start) * length / (2 * self.n))

    cdef void _take_away_mean(self, double start, double stop) noexcept nogil:
        """Multiply each order's series in `moments` by e^(-(α+β)τ) = e^τ, which gives the moment.

        A word of length 0 or 1 has no path, so the terms of degree 0 and 1 are 0 and are not
        stored.
        """
        cdef size_t order, size
        cdef kh_vec *moment = self.moments
        for order in range(self.lowest, self.n + 1):
            if self.monitor.cancelled():
                return
            size = width(2, order)
            memset(self.scratch, 0, 2 * sizeof(kh_vec))
            memcpy(self.scratch + 2, moment, size * sizeof(kh_vec))
            self.field.run.pascal(self.scratch, size + 2, self.scratch + size + 2, &self.field.mod)
            memcpy(moment, self.scratch + 2, size * sizeof(kh_vec))
            moment += size
            self.monitor.show(start + (stop - start) * (<double>order / self.n) ** 3)

    cdef bytes in_one_variable(self, kh_vec t, kh_vec unit):
        """The batch for proportional rates, whose weights have α + β = -unit and αβ = t·unit^2."""
        cdef size_t order
        cdef kh_vec *series
        with nogil:
            self.fill(t, 0, 1)
            self.field.powers(self.scratch, unit, 2 * self.n + 1)
            for order in range(self.first, self.n + 1):
                series = self.series + self.start_of(order)
                self.field.multiply(series, series, self.scratch + 2, width(self.slope, order))
        return self.field.export(self.series, self.start_of(self.n + 1))

    cdef bytes in_two_names(self):
        """The batch for rates that are two variables α and β: a square of entries for each order.

        The terms of total degree m are Σ_(i=1..m/2) c_i (αβ)^i (-α - β)^(m-2i) for some numbers
        c_i. So their values at t = 1, ..., m/2 determine them.
        """
        cdef size_t points = (width(self.slope, self.n) + 1) // 2, count = 0, t, order, m
        for order in range(self.first, self.n + 1):
            count += order * order
        cdef kh_vec *boxes = <kh_vec *>self.field.arena.take(count, sizeof(kh_vec))
        cdef kh_vec *values = <kh_vec *>self.field.arena.take(
            points, self.start_of(self.n + 1) * sizeof(kh_vec)
        )
        cdef kh_vec *box = boxes
        with nogil:
            for t in range(points):
                self.fill(small(t + 1), <double>t / points, (t + 1.0) / points)
                for m in range(self.start_of(self.n + 1)):
                    values[m * points + t] = self.series[m]
            for order in range(self.first, self.n + 1):
                for m in range(2, width(self.slope, order) + 2):
                    if not self.monitor.cancelled():
                        self._expand(box, order, m, values)
                    values += points
                box += order * order
        return self.field.export(boxes, count)

    cdef void _expand(self, kh_vec *box, size_t order, size_t m, kh_vec *values) noexcept nogil:
        """Write the entries of total degree m in an order's `box`, from `values` at t = 1, 2, ....

        The c_i of `in_two_names` are interpolated, and their sum is expanded by Horner's rule in
        (α + β)^2.
        """
        cdef size_t count = m // 2, i, power
        # total[i] is the coefficient of α^(i+1), and total[-1] stays 0.
        cdef kh_vec *total = self.scratch + 1
        cdef kh_vec *other = total + m + 1
        self.field.multiply(values, values, self.field.reciprocal + 1, count)
        self.field.interpolate(values, count, 1)
        if m % 2:
            self.field.scale(values, values, self.field.integer(-1), count)
        memset(self.scratch, 0, (2 * m + 2) * sizeof(kh_vec))
        for i in range(2, m + 1):  # i is the degree of `total` after this round
            self.field.add(other, total, total - 1, i - 1)
            total, other = other, total
            if i % 2 == 0:
                self.field.add(total + i // 2 - 1, total + i // 2 - 1, values + i // 2 - 1, 1)
        for power in range(max(m, order + 1) - order, min(m - 1, order) + 1):
            box[power - 1 + order * (m - power - 1)] = total[power - 1]
