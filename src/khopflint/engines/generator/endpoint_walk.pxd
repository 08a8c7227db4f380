from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor


cdef struct Stage:  # one level of the walk, which handles one factor
    size_t power, copies  # the factor is `copies` arguments, each the count to this `power`
    size_t fewest  # the fewest copies that the walk takes: 0 if it branches, and otherwise all
    size_t stride  # what one more copy adds to the index of a leaf
    size_t order  # the number of paths in this factor and the later ones


cdef class EndpointWalk:
    cdef Arena arena
    cdef Monitor monitor
    cdef Stage *stages
    cdef size_t depth, leaves

    cdef int descend(self, size_t level, size_t leaf, size_t taken) except -1 nogil
    cdef size_t taken_at(self, size_t leaf, size_t level) noexcept nogil
    cdef int arrive(self, size_t level, size_t taken) except -1 nogil
    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil
