"""The shapes of the boxes of the moments or cumulants, for the orders from 1 to n.

A lens has between 1 and j nodes in a diagram of order j. So along an axis with c lenses, the
exponent in the box of order j runs from c to cj. Axis 0 is contiguous, and the boxes of the orders
1, 2, ... are stored end to end.
"""

cimport cython

from .....multimodular.field cimport Field, kh_vec
from .....runtime.budget cimport Arena


@cython.final
cdef class Boxes:
    """The layout for the order n, when lens j + 1 has the axis `axis_of[j]`."""

    def __cinit__(self, axis_of, size_t n):
        cdef size_t order, axis, at, size = 1
        self.arena = Arena.__new__(Arena)
        self.d, self.n, self.axes = len(axis_of), n, max(axis_of) + 1
        self.lenses = <size_t *>self.arena.take((2 * n + 5) * (self.axes + 1), sizeof(size_t))
        self.strides = self.lenses + self.axes + 1
        self.starts = self.strides + (n + 2) * (self.axes + 1)
        for axis in axis_of:
            self.lenses[axis] += 1
        for order in range(1, n + 1):
            for axis in range(self.axes + 1):
                at = order * (self.axes + 1) + axis
                size = size * self.extent(order, axis - 1) if axis else 1
                self.strides[at], self.starts[at + self.axes + 1] = size, self.starts[at] + size

    cdef void scale(
        self, Field field, kh_vec *box, size_t order, size_t axes, const kh_vec *by_degree
    ) noexcept nogil:
        """Multiply each entry of `box` by by_degree[m], where m is the sum of the entry's indices.

        The box is of this order, and has only the first `axes` axes.
        """
        cdef size_t i, last = axes - 1
        if last == 0:
            field.multiply(box, box, by_degree, self.extent(order, 0))
            return
        for i in range(self.extent(order, last)):
            self.scale(field, box + i * self.stride(order, last), order, last, by_degree + i)
