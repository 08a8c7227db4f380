from ...runtime.budget cimport Arena


cdef class MultiIndices:
    cdef size_t d, n, count
    cdef Arena arena
    cdef size_t *shares

    cdef size_t *origin(self, Arena arena) except NULL
    cdef size_t rank(self, const size_t *tails) noexcept nogil
    cdef void advance(self, size_t *tails) noexcept nogil

    cdef inline size_t share(self, size_t lens, size_t tail) noexcept nogil:
        """What A_lens = tail adds to a state's rank, which is the sum of this over the lenses.

        In particular, share(1, b + 1) is the number of states with A_1 <= b.
        """
        return self.shares[lens * (self.n + 2) + tail]
