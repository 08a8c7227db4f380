"""The *box* of a state: the dense array of its coefficients, when the rates are not proportional.

The box has an axis for each variable, and the rate of each lens is an integer times the variable of
one axis. Let A_j be the state's tails, as in `multi_index.pyx`. Along an axis, the exponent runs
from the number of that axis's lenses with A_j > 0 to the sum of their A_j.
"""

cimport cython

from ....multimodular.field cimport Field, kh_vec
from ....runtime.budget cimport Arena


@cython.final
cdef class Box:
    """The shape of one box at a time, as its `extents` and `strides`. Axis 0 is contiguous.

    `index` is a position in the box, and `tails` is scratch in which the caller may keep a state.
    """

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
        """Take the shape of the box of the state with these tails, and return its size."""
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
        """Set `tails` to the state of E[Z_d^order], take its box's shape, and return its size."""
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
        """Multiply each entry of `box` by by_degree[m], where m is the entry's total degree.

        The shape must have been set by `fit_order`, so that the first entry has the degree d.
        """
        cdef size_t entry, i, degree
        for entry in range(self.strides[self.axes]):
            degree = self.d
            for i in range(self.axes):
                degree += self.index[i]
            box[entry] = field.times(box[entry], by_degree[degree])
            self.advance()
