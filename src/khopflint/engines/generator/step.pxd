from ...multimodular.field cimport Field, kh_slot, kh_vec
from ...runtime.thread_team cimport ThreadTeam
from .tiles cimport Tiling


cdef class Stepper(ThreadTeam):
    cdef Field field
    cdef kh_vec *factors
    cdef kh_vec *edges
    cdef size_t edge_size

    # The pass at hand: over the tiles of the half `moving`, one for each place of `fixed`.
    cdef void *moving
    cdef void *fixed
    cdef kh_slot *slots
    cdef kh_vec *total
    cdef const kh_vec *factor
    cdef size_t m, stride
    cdef bint opening

    cdef void step(
        self, Tiling states, kh_slot *slots, size_t m, kh_vec *total, const kh_vec *factor
    ) noexcept nogil
    cdef void _pass(self, Tiling states, bint rows, bint opening) noexcept nogil
