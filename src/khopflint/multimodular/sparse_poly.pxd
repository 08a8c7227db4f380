cimport cython
from libc.stdint cimport uint64_t

from ..runtime.budget cimport Arena
from ..runtime.cancellation cimport Monitor
from .field cimport Field, kh_vec
from .hash_index cimport HashIndex, key_at


cdef struct Span:
    # A closed polynomial, which is the terms of a stack from `start` up to `stop`.
    size_t start, stop


cdef struct Point:
    # A value to substitute for the variable x. It is another variable, whose key is `unit`; or, if
    # `unit` is NULL, a number whose i-th power is powers[i].
    const uint64_t *unit
    const kh_vec *powers


@cython.final
@cython.no_gc_clear
cdef class PolyStack:
    cdef Field field
    cdef Monitor monitor
    cdef Arena arena
    cdef HashIndex index
    cdef size_t room  # the number of terms that the pages have room for
    cdef uint64_t x_bits  # the mask of the exponent of x, in the first word of a key
    cdef uint64_t *key  # the key of the term that is being added, which `_find` looks up

    cdef inline uint64_t *key_of(self, size_t term) noexcept nogil:
        return key_at(&self.index, term)

    cdef inline kh_vec *coefficient_of(self, size_t term) noexcept nogil:
        return <kh_vec *>(key_at(&self.index, term) + self.index.words)

    cdef int add(
        self, PolyStack source, Span span, const uint64_t *times, kh_vec factor
    ) except -1 nogil
    cdef int add_at(self, PolyStack source, Span span, Point x, kh_vec factor) except -1 nogil
    cdef int add_one(self) except -1 nogil
    cdef Span close(self) noexcept nogil
    cdef void divide_by_degree(self, Span span) noexcept nogil
    cdef void keep_first(self, size_t count) noexcept nogil
    cdef void drop_first(self, size_t count) noexcept nogil
    cdef bytes export(self, const Span *spans, size_t count)
    cdef int _add_pages(self) except -1
    cdef kh_vec *_find(self) except NULL nogil
