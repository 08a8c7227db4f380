cimport cython
from libc.stdint cimport uint64_t

from ..runtime.budget cimport Arena


@cython.final
cdef class Integers:
    cdef Arena arena
    cdef uint64_t *limbs
    cdef size_t count, width

    cdef inline uint64_t *at(self, size_t index) noexcept nogil:
        return self.limbs + index * self.width


cdef Integers integers_of(list values)
