"""The box of coefficients that a state holds when the rates are not proportional.

Each lens belongs to an axis, and its rate is its weight times that axis's variable. Along an axis
the exponent runs from the number of its lenses with A_j > 0 to the sum of their A_j.
"""

cimport cython

from ....multimodular.field cimport Field, kh_vec
from ....runtime.budget cimport Arena


@cython.final
cdef class Box:
    """The extents and strides of one box at a time; axis 0 is contiguous. `tails` is scratch."""

    def __cinit__(self, axis_of, size_t n):
        cdef size_t lens, size = len(axis_of) + 2
        self.arena = Arena()
        self.d, self.axes = len(axis_of), max(axis_of) + 1
        self.axis_of = <size_t *>self.arena.take(5 * size + 8, sizeof(size_t))
        self.tails, self.extents = self.axis_of + size, self.axis_of + 2 * size
        self.strides, self.index = self.axis_of + 3 * size, self.axis_of + 4 * size
        self.tails[0] = n
        for lens in range(1, self.d + 1):
            self.axis_of[lens] = axis_of[lens - 1]

    cdef size_t fit(self, const size_t *tails) noexcept nogil:
        """Take the shape of this state's box, and return its size."""
        cdef size_t i
        for i in range(self.axes):
            self.extents[i] = 1
        for i in range(1, self.d + 1):
            self.extents[self.axis_of[i]] += tails[i] - (tails[i] > 0)
        self.strides[0] = 1
        for i in range(self.axes):
            self.strides[i + 1] = self.strides[i] * self.extents[i]
        return self.strides[self.axes]

    cdef size_t fit_order(self, size_t order) noexcept nogil:
        """Set `tails` to the state of E[Z_d^order], and fit it."""
        cdef size_t lens
        for lens in range(1, self.d + 1):
            self.tails[lens] = order
        return self.fit(self.tails)

    cdef void advance(self) noexcept nogil:
        """Move `index` to the next entry, and from the last to the first."""
        cdef size_t i
        for i in range(self.axes):
            self.index[i] += 1
            if self.index[i] < self.extents[i]:
                return
            self.index[i] = 0

    cdef void scale(self, Field field, kh_vec *box, const kh_vec *by_degree) noexcept nogil:
        """Multiply each entry of the box of an order by a factor for its total degree."""
        cdef size_t entry, i, degree
        for entry in range(self.strides[self.axes]):
            degree = self.d
            for i in range(self.axes):
                degree += self.index[i]
            box[entry] = field.times(box[entry], by_degree[degree])
            self.advance()
