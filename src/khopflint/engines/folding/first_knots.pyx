"""The kernel for two paths to a sink in a near cell T, where only the knots j <= T matter.

Let G be the series of the bridges, which two_paths.py defines, and H = G / (αβ). Like
baby_step_giant_step.pyx, this kernel computes the coefficient of (αβ)^(k-r) in H^r for each number
r of bridges, but only up to z^T. The part of H without z is 1/(1 - α - β). The rest, D, is a
multiple of z, so

    H^r = Σ_(i <= T) C(r, i) D^i (1 - α - β)^(i - r)    up to z^T.

This takes T powers of D in place of k powers of H, and the powers of 1 - α - β have a closed form.
The powers of D are kept as series in z. They are taken at the points q = 0, 1, ..., and the results
are interpolated from these values. The code calls T `last`.
"""

cimport cython
from libc.string cimport memset

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor
from .grid cimport divided_powers
from .symmetric cimport product_coefficient, read_bridges, reverse_rows


def first_knots(size_t k, size_t last, list bridges, primes, size_t team, Monitor monitor):
    """The residues of the coefficients of z^j q^e / e!, by r, then j <= last, then e <= 2k - 2.

    `bridges` has the g_ab for b <= a, by a and then by b. Each is the list of its coefficients of
    z^j q^e / e!, by j <= min(b, last) and then by e < a.
    """
    cdef size_t rows = last + 1, columns = 2 * k - 1, pair, a, b, j, q
    cdef Field field = Field(primes, 3 * k)
    cdef CutPowers powers = CutPowers(field, monitor, k, last)
    cdef kh_vec **g = read_bridges(field, monitor, bridges)
    cdef kh_vec *results = <kh_vec *>field.arena.take(k * rows * columns, sizeof(kh_vec))
    cdef kh_vec *point = <kh_vec *>field.arena.take(k, sizeof(kh_vec))
    cdef kh_vec *row
    with nogil:
        for q in range(columns):
            divided_powers(field, point, q, k)
            memset(powers.power, 0, rows * k * k * sizeof(kh_vec))
            for a in range(k):
                for b in range(a + 1):
                    pair = a * (a + 1) // 2 + b
                    for j in range(1, min(b + 1, last) + 1):
                        row = powers.power + j * k * k
                        row[a * k + b] = field.dot(g[pair] + j * (a + 1), point, a + 1)
                        row[b * k + a] = row[a * k + b]
            powers.add_diagonals(results + q, columns)
            monitor.show((q + 1.0) / columns)
        for j in range(k * rows):
            monitor.check_cancelled()
            row = results + j * columns
            field.interpolate(row, columns, 0)
            field.multiply(row, row, field.factorial, columns)
    return field.export(results, k * rows * columns)


@cython.final
cdef class CutPowers:
    """The powers of D at one point q, truncated after z^last.

    Each has a k by k square for every power of z. `power` holds the current power of D. `first`
    holds D itself, and `free` holds one square (1 - α - β)^(-s) for each s from 0 to k; in these
    two the rows are reversed.
    """

    cdef Field field
    cdef Monitor monitor
    cdef size_t k, last
    cdef kh_vec *power
    cdef kh_vec *first
    cdef kh_vec *free

    def __cinit__(self, Field field, Monitor monitor, size_t k, size_t last):
        cdef size_t area = k * k, s, a, b
        self.field, self.monitor, self.k, self.last = field, monitor, k, last
        self.power = <kh_vec *>field.arena.take((2 * last + k + 3) * area, sizeof(kh_vec))
        self.first = self.power + (last + 1) * area
        self.free = self.first + (last + 1) * area
        self.free[k - 1] = small(1)
        with nogil:
            for s in range(1, k + 1):
                monitor.check_cancelled()
                for a in range(k):
                    for b in range(k):
                        self.free[s * area + a * k + k - 1 - b] = field.times(
                            field.binomial(a + b + s - 1, a + b), field.binomial(a + b, a)
                        )

    cdef int add_diagonals(self, kh_vec *out, size_t step) except -1 nogil:
        """Write the coefficient of z^j (αβ)^(k - r) in H^r to out[((r - 1) (last + 1) + j) step].

        These entries of `out` must be 0 at first, and `power` must hold D.
        """
        cdef size_t k = self.k, area = k * k, rows = self.last + 1, i, j, r
        cdef kh_vec term
        cdef kh_vec *target
        for j in range(1, rows):
            reverse_rows(self.first + j * area, self.power + j * area, k)
        for r in range(1, k + 1):  # the term i = 0, in which z does not occur
            out[(r - 1) * rows * step] = self.free[r * area + (k - r) * k + r - 1]
        for i in range(1, rows):
            if i > 1:
                self.raise_to(i)
            for r in range(i, k + 1):
                self.monitor.check_cancelled()
                for j in range(i, rows):
                    term = product_coefficient(
                        self.field, self.power + j * area, self.free + (r - i) * area, k, k - r,
                        k - r,
                    )
                    target = out + ((r - 1) * rows + j) * step
                    self.field.add_scaled(target, &term, self.field.binomial(r, i), 1)
        return 0

    cdef int raise_to(self, size_t i) except -1 nogil:
        """Turn D^(i-1) into D^i in place, from the highest power of z down to z^i.

        Only the powers of α and β up to k - i are needed from here on.
        """
        cdef size_t k = self.k, area = k * k, j, lower, a, b
        cdef kh_vec term, total
        for j in range(self.last, i - 1, -1):
            for a in range(k - i + 1):
                self.monitor.check_cancelled()
                for b in range(a + 1):
                    total = small(0)
                    for lower in range(i - 1, j):
                        term = product_coefficient(
                            self.field, self.power + lower * area, self.first + (j - lower) * area,
                            k, a, b,
                        )
                        self.field.add(&total, &total, &term, 1)
                    self.power[j * area + a * k + b] = self.power[j * area + b * k + a] = total
        return 0
