from libc.stdint cimport uint32_t

from ...runtime.gauge cimport Gauge
from .field cimport Arena


cdef class Lattice:
    cdef size_t d, n, count
    cdef Arena arena
    cdef size_t *shares

    cdef size_t *origin(self, Arena arena) except NULL
    cdef size_t rank(self, const size_t *tails) noexcept nogil
    cdef size_t share(self, size_t lens, size_t tail) noexcept nogil
    cdef void advance(self, size_t *tails) noexcept nogil


cdef class States(Lattice):
    cdef size_t top, kinds
    cdef uint32_t *position
    cdef size_t *layers
    cdef uint32_t *table
    cdef size_t *offsets
    cdef double *effort

    cdef void _sort(self, size_t *tails, Gauge gauge) noexcept nogil
    cdef void _trace(self, size_t *tails, Gauge gauge) noexcept nogil
