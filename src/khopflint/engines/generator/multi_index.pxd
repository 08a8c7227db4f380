from ...runtime.budget cimport Arena


cdef class MultiIndices:
    cdef size_t d, n, count
    cdef Arena arena
    cdef size_t *shares

    cdef size_t *origin(self, Arena arena) except NULL
    cdef size_t rank(self, const size_t *tails) noexcept nogil
    cdef void unrank(self, size_t rank, size_t *tails) noexcept nogil
    cdef size_t share(self, size_t lens, size_t tail) noexcept nogil
    cdef void advance(self, size_t *tails) noexcept nogil
