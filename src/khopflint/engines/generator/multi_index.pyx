"""The multi-indices a of the mixed moments, which are the *states*, and their numbering.

With d lenses and order n, a state a has a_1 + ... + a_d <= n. It is stored as its *tails*
A_j = a_j + ... + a_d, so that

    n = A_0 >= A_1 >= ... >= A_d >= A_(d+1) = 0.

The *weight* of a state is A_1 + ... + A_d, and its *rank* is its index in the lexicographic order
of the tails. A *line* of lens j is a set of states that differ only in A_j. In the equation of a
state, the terms of lens j are the states on its line with a smaller A_j.
"""

from libc.stdint cimport UINT32_MAX

from ...runtime.budget cimport Arena


cdef class MultiIndices:
    """The `count` states for d lenses and order n. Each one's equation uses only lower ranks."""

    def __cinit__(self, size_t d, size_t n, *args):
        cdef size_t lens, tail
        self.d, self.n, self.count = d, n, 1
        self.arena = Arena.__new__(Arena)
        # shares[lens][tail] = C(tail + d - lens, d - lens + 1), by Pascal's rule.
        self.shares = <size_t *>self.arena.take((d + 1) * (n + 2), sizeof(size_t))
        for lens in range(d, 0, -1):
            for tail in range(1, n + 2):
                self.count = self.share(lens, tail - 1)
                self.count += self.share(lens + 1, tail) if lens < d else 1
                if self.count > UINT32_MAX:
                    raise MemoryError("the kernel holds fewer than 2^32 states")
                self.shares[lens * (n + 2) + tail] = self.count

    cdef size_t *origin(self, Arena arena) except NULL:
        """The tails A_0, ..., A_(d+1) of the state of rank 0."""
        cdef size_t *tails = <size_t *>arena.take(self.d + 2, sizeof(size_t))
        tails[0] = self.n
        return tails

    cdef size_t rank(self, const size_t *tails) noexcept nogil:
        cdef size_t lens, total = 0
        for lens in range(1, self.d + 1):
            total += self.share(lens, tails[lens])
        return total

    cdef void advance(self, size_t *tails) noexcept nogil:
        """Move `tails` to the state of the next rank, or from the last state back to rank 0."""
        cdef size_t lens = self.d
        while lens and tails[lens] == tails[lens - 1]:
            tails[lens] = 0
            lens -= 1
        if lens:
            tails[lens] += 1
