from ...multimodular.field cimport Field, kh_slot, kh_vec
from ...runtime.thread_team cimport ThreadTeam
from .tiles cimport Tiling


cdef class Stepper(ThreadTeam):
    cdef Field field
    cdef kh_vec *factors  # the integer factor of each lens's rate, or NULL if all are 1
    cdef kh_vec *edges  # scratch for Pascal's rule: `edge_size` vectors for each thread
    cdef size_t edge_size

    # The current pass. It follows the lines of the `Half` in `moving`, and visits one tile for each
    # `Place` of the `Half` in `fixed`.
    cdef void *moving
    cdef void *fixed
    cdef kh_slot *slots
    cdef kh_vec *total
    cdef const kh_vec *factor
    cdef size_t m, stride  # the pass works on v_m, in chunks of `stride` tiles
    cdef bint opening  # whether the pass only begins the first step, and finishes none

    cdef void step(
        self, Tiling states, kh_slot *slots, size_t m, kh_vec *total, const kh_vec *factor
    ) noexcept nogil
    cdef void _pass(self, Tiling states, bint rows, bint opening) noexcept nogil
