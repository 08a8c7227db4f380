"""Interpolation along one axis of a box, by Lagrange's formula.

Let f be x^l times a polynomial with c coefficients, and let N = (x - 1) ... (x - c). Then

    f / x^l = Σ_(t=1..c) f(t) s_t N / (x - t),    s_t = (-1)^(c-t) / (t^l (t - 1)! (c - t)!).

So the coefficients are a fixed matrix times the column of values. A *line* of the box is the c
entries that differ only in their index along the axis, and the matrix is applied to every line.
`Field.interpolate` has no matrix to reuse, and would reduce about half of its products one by one.
"""

cimport cython

from .....multimodular.field cimport Field, kh_vec, small
from .....runtime.thread_team cimport ThreadTeam
from .boxes cimport Boxes

cdef enum:
    CHUNK = 1 << 15  # the products in a chunk of a pass: some tens of microseconds of work

MOST_THREADS = 32  # a limit on the team, so that the size of its scratch is known beforehand


@cython.final
cdef class Interpolation(ThreadTeam):
    """A thread team that interpolates in boxes of these shapes, if no axis exceeds `longest`."""

    def __cinit__(self, team, monitor, Field field not None, Boxes boxes not None, size_t longest):
        self.field, self.boxes, self.longest = field, boxes, longest
        self.size = min(self.size, <size_t>MOST_THREADS)
        self.matrix = <kh_vec *>self.arena.take(longest * longest, sizeof(kh_vec))
        self.scratch = <kh_vec *>self.arena.take((self.size + 2) * (longest + 2), sizeof(kh_vec))

    cdef void along(self, kh_vec *box, size_t order, size_t axis, size_t power) noexcept nogil:
        """Replace the values at 1, 2, ... along an axis with the coefficients from x^power on.

        `box` has the shape of this order.
        """
        self.box, self.stride = box, self.boxes.stride(order, axis)
        self.count = self.boxes.extent(order, axis)
        self.lines = self.boxes.size(order) // self.count
        self.lines_per_chunk = CHUNK // (self.count * self.count) + 1
        self._fill_matrix(power)
        self.share((self.lines - 1) // self.lines_per_chunk + 1)

    cdef void _fill_matrix(self, size_t power) noexcept nogil:
        """Set row e of `matrix` to the coefficients of x^e in s_t N / (x - t), for all t."""
        cdef size_t t, e, c = self.count
        cdef kh_vec *points = self.scratch
        cdef kh_vec *product = points + c  # the coefficients of N, the highest first
        cdef kh_vec *shifted = product + c + 1
        cdef kh_vec *scales = self.matrix + (c - 1) * c
        product[0] = small(1)
        for t in range(1, c + 1):
            points[t - 1], product[t] = small(t), small(0)
            self.field.scale(shifted, product, small(t), t)
            self.field.subtract(product + 1, product + 1, shifted, t)
            scales[t - 1] = self.field.times(
                self.field.inverse_factorial[t - 1],
                self.field.alternating[self.field.degree + t - c],  # (-1)^(c-t) / (c - t)!
            )
        for _ in range(power):
            self.field.multiply(scales, scales, self.field.reciprocal + 1, c)
        for e in range(c - 1, 0, -1):  # synthetic division by x - t
            self.field.multiply(self.matrix + (e - 1) * c, self.matrix + e * c, points, c)
            self.field.add_scaled(self.matrix + (e - 1) * c, scales, product[c - e], c)

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        cdef size_t i, count = self.count, stride = self.stride
        cdef size_t first = chunk * self.lines_per_chunk, inner = first % stride
        cdef kh_vec *values = self.scratch + member * (self.longest + 2)
        cdef kh_vec *entries = self.box + (first - inner) * count + inner
        for _ in range(first, min(first + self.lines_per_chunk, self.lines)):
            for i in range(count):
                values[i] = entries[i * stride]
            self.field.run.dots(
                entries, stride, self.matrix, count, 1, values, count, count, &self.field.mod
            )
            entries, inner = entries + 1, inner + 1
            if inner == stride:
                entries, inner = entries + (count - 1) * stride, 0
