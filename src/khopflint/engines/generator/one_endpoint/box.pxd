cimport cython

from ....multimodular.field cimport Field, kh_vec
from ....runtime.budget cimport Arena


@cython.final
cdef class Box:
    cdef Arena arena
    cdef size_t d, axes
    cdef size_t *axis_of
    cdef size_t *tails
    cdef size_t *extents
    cdef size_t *strides
    cdef size_t *index

    cdef size_t fit(self, const size_t *tails) noexcept nogil
    cdef size_t fit_order(self, size_t order) noexcept nogil
    cdef void advance(self) noexcept nogil
    cdef void scale(self, Field field, kh_vec *box, const kh_vec *by_degree) noexcept nogil
