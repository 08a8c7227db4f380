from cpython.pythread cimport PyThread_type_lock

from .budget cimport Arena
from .cancellation cimport Monitor


cdef class ThreadTeam:
    cdef Monitor monitor
    cdef size_t size
    cdef Arena arena
    cdef list helpers
    cdef PyThread_type_lock *locks
    cdef size_t lock_count, taken, chunks
    cdef bint dismissed

    cdef void share(self, size_t chunks) noexcept nogil
    cdef void work(self, size_t chunk, size_t member) noexcept nogil
    cdef void _take_chunks(self, size_t member) noexcept nogil
