from .crew cimport Crew
from .field cimport Field, kh_cell, kh_vec
from .states cimport States


cdef class Stepper(Crew):
    cdef Field field
    cdef kh_vec *factors
    cdef kh_vec *edges
    cdef size_t edge_size

    # The pass at hand: over the tiles of the half `moving`, one for each place of `fixed`.
    cdef void *moving
    cdef void *fixed
    cdef kh_cell *cells
    cdef kh_vec *total
    cdef const kh_vec *factor
    cdef size_t m, stride
    cdef bint opening

    cdef void step(
        self, States states, kh_cell *cells, size_t m, kh_vec *total, const kh_vec *factor
    ) noexcept nogil
    cdef void _pass(self, States states, bint rows, bint opening) noexcept nogil
