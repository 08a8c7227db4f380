from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor


cdef struct Stage:
    size_t power, copies  # of its factor
    size_t fewest  # the copies that a branch must take: none, or all
    size_t stride  # what one more copy adds to the index of a leaf
    size_t order  # the paths that end here or later


cdef class EndpointWalk:
    cdef Arena arena
    cdef Monitor monitor
    cdef Stage *stages
    cdef size_t depth, leaves

    cdef int descend(self, size_t level, size_t leaf, size_t taken) except -1 nogil
    cdef size_t taken_at(self, size_t leaf, size_t level) noexcept nogil
    cdef int arrive(self, size_t level, size_t taken) except -1 nogil
    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil
