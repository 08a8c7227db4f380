cimport cython

from .....multimodular.field cimport Field, kh_vec
from .....runtime.budget cimport Arena


@cython.final
cdef class Boxes:
    cdef Arena arena
    cdef size_t d, n, axes
    cdef size_t *lenses  # for each axis, its number of lenses
    cdef size_t *strides
    cdef size_t *starts

    cdef inline size_t extent(self, size_t order, size_t axis) noexcept nogil:
        """The number of exponents along an axis."""
        return self.lenses[axis] * (order - 1) + 1

    cdef inline size_t stride(self, size_t order, size_t axis) noexcept nogil:
        """The number of entries in a box that has only the axes before `axis`."""
        return self.strides[order * (self.axes + 1) + axis]

    cdef inline size_t start(self, size_t order, size_t axis) noexcept nogil:
        """The index of this order's box, if all boxes have only the axes before `axis`."""
        return self.starts[order * (self.axes + 1) + axis]

    cdef inline size_t size(self, size_t order) noexcept nogil:
        """The number of entries in this order's whole box."""
        return self.stride(order, self.axes)

    cdef inline size_t offset(self, size_t order) noexcept nogil:
        """The index of this order's whole box. For the order n + 1, it is the end of all."""
        return self.start(order, self.axes)

    cdef void scale(
        self, Field field, kh_vec *box, size_t order, size_t axes, const kh_vec *by_degree
    ) noexcept nogil
