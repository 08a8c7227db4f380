cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from ....runtime.budget cimport Arena


cdef extern from "runs.h" nogil:
    enum:
        KH_MAX_ORDER
        KH_NARROW
        KH_WIDE

    ctypedef struct kh_pattern:
        size_t lowest, higher
        double previous, ways
        double from_below[KH_MAX_ORDER]
        double from_within[KH_MAX_ORDER]
        uint8_t ties[2]
        uint8_t tied[KH_MAX_ORDER]
        uint16_t tie_factors[KH_MAX_ORDER]


cdef enum:
    LONGEST_RUN = 1024  # the most states in a run, so that its table stays in the cache


cdef struct Table:  # describes the runs with a given number of inner particles
    size_t levels  # it covers the states whose inner particles are all below level lo + `levels`
    uint32_t *entries  # for each state, its words in the `table` of a `kh_run`
    uint16_t *particles  # for each state, the levels of its inner particles, less lo


@cython.final
cdef class Blocks:
    cdef Arena arena
    cdef readonly size_t d, n, lanes
    cdef readonly bint weighted
    cdef size_t *counts
    cdef double binomials[KH_MAX_ORDER + 1][KH_MAX_ORDER + 1]
    cdef Table tables[KH_MAX_ORDER]
    cdef uint32_t all_tied[KH_MAX_ORDER]
    cdef kh_pattern *patterns

    cdef inline size_t count(self, size_t particles, size_t levels) noexcept nogil:
        """The number of ways to put `particles` unlabelled particles on `levels` levels."""
        return self.counts[particles * (self.d + 2) + levels]

    cdef inline size_t offset(self, size_t middle, size_t level) noexcept nogil:
        """What the middle particle t = `middle` adds to a state's offset if q_t = `level`.

        The offset counts doubles, so it is the state's index in its block times the lanes.
        """
        return self.count(middle, level) * self.lanes

    cdef inline size_t tie(self, size_t particles, size_t moved) noexcept nogil:
        """The offset of a tie's factor among those of its level, for 2 <= moved <= particles."""
        return ((particles - 1) * (particles - 2) // 2 + moved - 2) * self.lanes

    cdef int _fill_table(self, size_t middle) except -1
    cdef void _describe(self, const uint16_t *levels, size_t middle, uint32_t *entry) noexcept
    cdef void _set_ties_apart(self, kh_pattern *pattern, size_t index, size_t hidden) noexcept
