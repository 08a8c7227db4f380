"""Cumulants κ_i from moments M_i that are polynomials in x, for the orders i up to n:

    Σ_(i>0) κ_i θ^i / i! = log Σ_i M_i θ^i / i!.

On the polynomials themselves, this logarithm would take about n^4 products. Here it is taken at
x = 0, ±1, ±2, ..., and the cumulants are interpolated, which takes about n^3 products in all. The
even and odd parts of a moment give its values at both x and -x for the price of one evaluation.
With d lenses, every moment and cumulant is a multiple of x^d. That factor is neither stored nor
interpolated.
"""

cimport cython
from libc.string cimport memcpy

from ....multimodular.field cimport Field, kh_vec, small
from ....runtime.cancellation cimport Monitor


@cython.final
cdef class Logarithm:
    """Computes the cumulants of orders `first` to n, as `count` coefficients in `cumulants`."""

    def __cinit__(
        self, Field field not None, Monitor monitor not None, size_t d, size_t first, size_t n
    ):
        self.field, self.monitor, self.d, self.first, self.n = field, monitor, d, first, n
        self.count = row(d - 1, n + 1) - row(d - 1, first)
        self.cumulants = <kh_vec *>field.arena.take(self.count, sizeof(kh_vec))
        self.powers = <kh_vec *>field.arena.take(2 * (d * n + 2) + 2 * (n + 1), sizeof(kh_vec))
        self.halves = self.powers + d * n + 2
        self.values = self.halves + d * n + 2  # [i] is order i at x, and [n + 1 + i] at -x

    cdef void take(self, kh_vec *moments, double start, double stop) noexcept nogil:
        """Fill `cumulants` from the `moments` of orders 1 to n, which are overwritten.

        In both arrays, the coefficient of x^m is multiplied by m!. The monitor's progress goes from
        `start` to `stop`.
        """
        cdef size_t order, x, size, reach = width(self.d - 1, self.n) // 2
        cdef kh_vec *cumulant = self.cumulants
        # The point x = 0 needs no logarithm: a cumulant has the same term in x^d as its moment.
        for order in range(1, self.n + 1):
            self.values[order] = self._part(moments + row(self.d, order), order)
        self._keep(self.values, 0)
        for x in range(1, reach + 1):
            if self.monitor.cancelled():
                return
            self._evaluate(moments, x)
            self._take_at(self.values, x)
            self._take_at(self.values + self.n + 1, -<Py_ssize_t>x)
            self.monitor.show(start + (stop - start) * x / reach)
        for order in range(self.first, self.n + 1):
            if self.monitor.cancelled():
                return
            size = width(self.d - 1, order)
            self.field.interpolate(cumulant, size, -<Py_ssize_t>(size // 2))
            self.field.multiply(cumulant, cumulant, self.field.factorial + self.d, size)
            cumulant += size

    cdef kh_vec _part(self, kh_vec *moment, size_t order) noexcept nogil:
        """Prepare one moment for `_evaluate`, in place, and return its coefficient of x^d.

        The factors m! are divided out. The coefficients of x^d, x^(d+2), ... are put first, and
        those of x^(d+1), x^(d+3), ... after them.
        """
        cdef size_t i, size = width(self.d, order)
        self.field.multiply(moment, moment, self.field.inverse_factorial + self.d, size)
        for i in range(size):
            self.halves[i // 2 + i % 2 * ((size + 1) // 2)] = moment[i]
        memcpy(moment, self.halves, size * sizeof(kh_vec))
        return moment[0]

    cdef void _evaluate(self, const kh_vec *moments, size_t x) noexcept nogil:
        """Set `values` to M_i / x^d for every order i, at the points x and -x."""
        cdef size_t i, size, evens
        cdef kh_vec *at_x = self.values + 1
        cdef kh_vec *at_minus_x = at_x + self.n + 1
        self.field.powers(self.powers, small(x * x), (width(self.d, self.n) + 1) // 2)
        for i in range(self.n):
            size = width(self.d, i + 1)
            evens = (size + 1) // 2
            at_x[i] = at_minus_x[i] = self.field.dot(moments, self.powers, evens)
            self.halves[i] = self.field.dot(moments + evens, self.powers, size - evens)
            moments += size
        self.field.scale(self.halves, self.halves, small(x), self.n)
        self.field.add(at_x, at_x, self.halves, self.n)
        self.field.subtract(at_minus_x, at_minus_x, self.halves, self.n)

    cdef void _take_at(self, kh_vec *values, Py_ssize_t x) noexcept nogil:
        """Turn the `values` of M_i / x^d at the point x into those of κ_i / x^d, and store them."""
        cdef kh_vec power = small(1)
        cdef kh_vec inverse = self.field.integer(-1 if x < 0 and self.d % 2 else 1)
        for _ in range(self.d):
            power = self.field.times(power, self.field.integer(x))
            inverse = self.field.times(inverse, self.field.reciprocal[x if x > 0 else -x])
        self.field.scale(values + 1, values + 1, power, self.n)
        self.field.logarithm(values, self.n, self.field.scratch)
        self.field.scale(values + self.first, values + self.first, inverse, self.n + 1 - self.first)
        self._keep(values, x)

    cdef void _keep(self, const kh_vec *values, Py_ssize_t x) noexcept nogil:
        """Store each order's value at the point x in `cumulants`, if its interpolation needs it.

        An order with w coefficients needs the w consecutive points from -⌊w/2⌋ up.
        """
        cdef size_t order, size
        cdef kh_vec *cumulant = self.cumulants
        for order in range(self.first, self.n + 1):
            size = width(self.d - 1, order)
            if <size_t>(x + size // 2) < size:
                cumulant[x + size // 2] = values[order]
            cumulant += size
