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
    cdef size_t *places  # for each of the caller's `size` variables, its number in the writer
    cdef uint64_t *exponents
    # `added` is the bytes of a term with a short coefficient, including what the substituted
    # numbers can add to it. Long numbers count in `late` instead, which is what they can add to a
    # collected term. A chunk ends when it has more than `limit` bytes.
    cdef size_t added, late, limit
    # The terms and the bytes of the current chunk, and the bytes that are drawn for that chunk.
    cdef size_t terms, bytes, allowed
    # All bytes that are drawn from the budget, and the most bytes per term of any chunk so far.
    cdef size_t drawn, longest
    cdef list sums  # the polynomials of the finished chunks, some of them already added together

    cdef int push(self, const uint64_t *exponents, const uint64_t *limbs, size_t count) except -1
    cdef int _hold(self, size_t more) except -1
    cdef int _end_chunk(self) except -1
    cdef int _merge(self) except -1
