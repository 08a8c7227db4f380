from cpython.pythread cimport PyThread_type_lock

from ...runtime.gauge cimport Gauge
from .field cimport Field, kh_cell, kh_vec
from .states cimport States


cdef class Stepper:
    cdef Field field
    cdef Gauge gauge
    cdef kh_vec *weights
    cdef kh_vec *edges
    cdef size_t edge_size, crew
    cdef list helpers
    cdef PyThread_type_lock *locks

    # What the crew is to do next.
    cdef void *states
    cdef kh_cell *cells
    cdef size_t m, lens
    cdef bint dismissed

    cdef void step(self, States states, kh_cell *cells, size_t m) noexcept nogil
    cdef void _apply(self, States states, size_t weight, size_t lens, size_t member) noexcept nogil
    cdef void _share(self, States states, size_t member) noexcept nogil
    cdef size_t _cut(self, States states, size_t member) noexcept nogil
