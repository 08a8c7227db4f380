from libc.stdint cimport uint32_t, uint64_t

from ...runtime.gauge cimport Gauge
from .field cimport Field, kh_vec


cdef struct Span:
    size_t start, stop


cdef struct Point:
    # A value for x: the variable whose key is `unit`, or else the number with these powers.
    const uint64_t *unit
    const kh_vec *powers


cdef class Pile:
    cdef Field field
    cdef Gauge gauge
    cdef size_t words, stride
    cdef uint64_t x_bits
    cdef char **pages
    cdef size_t count, room, opened
    cdef uint32_t *buckets
    cdef size_t mask, allocated
    cdef uint64_t *key

    cdef kh_vec *term(self, size_t index) noexcept nogil
    cdef int add(
        self, Pile source, Span span, const uint64_t *times, kh_vec factor
    ) except -1 nogil
    cdef int add_at(self, Pile source, Span span, Point x, kh_vec factor) except -1 nogil
    cdef int add_one(self) except -1 nogil
    cdef Span close(self) noexcept nogil
    cdef void divide_by_degree(self, Span span) noexcept nogil
    cdef void keep_first(self, size_t count) noexcept nogil
    cdef void drop_first(self, size_t count) noexcept nogil
    cdef int _add_pages(self) except -1
    cdef int _index(self, size_t terms) except -1 nogil
    cdef size_t _bucket(self, const uint64_t *key) noexcept nogil
    cdef kh_vec *_find(self) except NULL nogil
    cdef int _look_up(self) except -1 nogil


cdef inline uint64_t *key_of(const kh_vec *term) noexcept nogil:
    """A term is its coefficient, and then its key."""
    return <uint64_t *>(term + 1)
