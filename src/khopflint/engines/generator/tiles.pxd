from libc.stdint cimport uint32_t

from ...multimodular.field cimport kh_tile
from ...runtime.cancellation cimport Monitor
from .multi_index cimport MultiIndices


cdef struct Place:  # one choice of the tails of a half
    uint32_t offset  # what these tails add to the index of a state's slot
    uint32_t weight  # what they add to the state's weight
    uint32_t room  # the bound of the tile that the other half's tails then range over


cdef class Half(MultiIndices):
    cdef size_t before
    cdef bint mirrored
    cdef Place *places
    cdef kh_tile *tiles

    cdef size_t _weight(self, const size_t *tails) noexcept nogil
    cdef void _locate(self, Half other, size_t *tails, Monitor monitor) noexcept nogil
    cdef uint32_t *_build(
        self, size_t bound, uint32_t *table, size_t *tails, size_t *cursors, Monitor monitor
    ) noexcept nogil
    cdef void _trace(
        self, uint32_t *table, size_t *tails, size_t *cursors, Monitor monitor
    ) noexcept nogil


cdef class Tiling(MultiIndices):
    cdef size_t top, zero
    cdef Half early, late

    cdef size_t slot(self, const size_t *tails) noexcept nogil
