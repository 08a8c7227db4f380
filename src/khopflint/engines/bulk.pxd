cimport cython
from libc.stdint cimport int64_t, uint64_t

from ..runtime.budget cimport Arena


@cython.final
cdef class TermWriter:
    cdef size_t size
    cdef object ring, poly
    cdef dict terms
    cdef Arena arena
    cdef void *context
    cdef int64_t value

    cdef int push(self, const uint64_t *exponents, const uint64_t *limbs, size_t count) except -1
    cdef object take(self)
