cimport cython
from libc.stdint cimport uint64_t

from ..runtime.budget cimport Arena, Budget
from .bulk cimport TermWriter


@cython.final
@cython.no_gc_clear
cdef class Assembly:
    cdef tuple names, values
    cdef TermWriter writer
    cdef Arena arena
    cdef Budget budget
    cdef size_t size
    cdef size_t *places  # the writer's variable for each of the caller's
    cdef uint64_t *exponents
    cdef size_t added, limit  # the bytes that numbers add to a term; the most in a chunk
    cdef size_t terms, bytes, allowed  # of the chunk at hand, and the bytes drawn for it
    cdef size_t drawn, longest  # from the budget; the bytes of the longest chunks' mean term
    cdef list sums

    cdef int push(self, const uint64_t *exponents, const uint64_t *limbs, size_t count) except -1
    cdef int _hold(self, size_t more) except -1
    cdef int _end_chunk(self) except -1
    cdef int _merge(self) except -1
