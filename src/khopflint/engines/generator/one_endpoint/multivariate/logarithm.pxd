cimport cython

from .....multimodular.field cimport Field, kh_vec
from .....runtime.thread_team cimport ThreadTeam
from .boxes cimport Boxes


@cython.final
cdef class GridLogarithm(ThreadTeam):
    cdef Field field
    cdef Boxes boxes
    cdef size_t first
    cdef const kh_vec *moments
    cdef kh_vec *differences
    cdef kh_vec **powers  # for each axis, a row of the powers in a moment's box for each point
    cdef size_t scratch_size, places_size
    cdef kh_vec *scratch  # `scratch_size` vectors for each thread
    cdef size_t *places  # `places_size` indices for each thread
    cdef double done, share_of_chunk

    cdef kh_vec *difference(self, size_t order) noexcept nogil
    cdef void take(self, const kh_vec *moments, double start, double stop) noexcept nogil
    cdef void _fix(
        self, size_t axis, size_t index, size_t lowest, const kh_vec *moments, kh_vec *scratch,
        size_t *places
    ) noexcept nogil
