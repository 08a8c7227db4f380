cimport cython

from .....multimodular.field cimport Field, kh_vec
from .....runtime.thread_team cimport ThreadTeam
from .boxes cimport Boxes


@cython.final
cdef class Interpolation(ThreadTeam):
    cdef Field field
    cdef Boxes boxes
    cdef size_t longest  # the greatest extent of an axis
    cdef kh_vec *matrix
    cdef kh_vec *scratch  # `longest` + 2 vectors for each thread, and twice more

    # The current pass. It takes `lines` lines of `count` entries each, which lie `stride` apart.
    cdef kh_vec *box
    cdef size_t count, stride, lines, lines_per_chunk

    cdef void along(self, kh_vec *box, size_t order, size_t axis, size_t power) noexcept nogil
    cdef void _fill_matrix(self, size_t power) noexcept nogil
