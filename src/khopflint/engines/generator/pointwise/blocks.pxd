cimport cython
from libc.stdint cimport uint16_t, uint32_t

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


cdef enum:
    LONGEST_RUN = 1024  # states; the table of a run then stays in the cache


cdef struct Table:
    size_t levels  # it holds the states whose particles are all below this level
    uint32_t *entries  # as `kh_run` takes them
    uint16_t *particles  # the levels of each state's inner particles


@cython.final
cdef class Blocks:
    cdef Arena arena
    cdef readonly size_t d, n, lanes
    cdef size_t *counts
    cdef double binomials[KH_MAX_ORDER + 1][KH_MAX_ORDER + 1]
    cdef Table tables[KH_MAX_ORDER]
    cdef uint32_t all_tied[KH_MAX_ORDER]
    cdef kh_pattern *patterns

    cdef inline size_t count(self, size_t particles, size_t levels) noexcept nogil:
        """The ways to put that many particles on that many levels."""
        return self.counts[particles * (self.d + 2) + levels]

    cdef inline size_t offset(self, size_t middle, size_t level) noexcept nogil:
        """What middle particle number `middle`, from 1 up, adds to an offset on that level."""
        return self.count(middle, level) * self.lanes

    cdef int _fill_table(self, size_t middle) except -1
    cdef void _describe(self, const uint16_t *levels, size_t middle, uint32_t *entry) noexcept
