# cython: boundscheck=False, wraparound=False
"""Random graphs along the line, and their path counts. Lengths are in radii.

The nodes are at the increasing positions x[i]. The number of paths of h hops from the source to
node i is P_h(i), where P_1(i) is 1 if x[i] < 1 and otherwise 0, and

    P_(h+1)(i) = Σ P_h(j)  over the nodes j < i with x[j] >= x[i] - 1.

The count is the sum of P_(k-1) over the nodes within one radius before the sink. Each such sum is a
difference of two running sums, so a hop takes one pass over the nodes.

Nothing here uses the lenses: nodes fall everywhere, and every forward hop in range is counted.
"""

cimport cython
from libc.math cimport exp, expm1
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...runtime.cancellation cimport Monitor

import numpy as np

cdef enum:
    DRAWS = 4096  # the number of exponential variables that are fetched from NumPy at once


@cython.final
cdef class Graphs:
    """A stream of random graphs, whose nodes are placed by the rule `relays`, a `relays.Relays`.

    About `mean` nodes are proposed for each graph. `outcome` is the `sampling.Outcome` that `fill`
    writes for each graph.
    """

    cdef Monitor monitor
    cdef object generator, buffer
    cdef double length, nodes, extent
    cdef bint stepped, counting, at_most
    cdef const double[::1] edges, rates, shape
    cdef double[::1] draws, x
    cdef Py_ssize_t[::1] first
    cdef uint64_t[:, ::1] sums
    cdef Py_ssize_t used, size, k

    def __cinit__(self, Py_ssize_t k, relays, double mean, Monitor monitor not None, str outcome):
        self.edges, self.rates, self.shape, self.stepped, self.nodes, self.extent = relays
        self.k, self.length = k, self.edges[self.edges.shape[0] - 1]
        self.monitor = monitor
        self.counting, self.at_most = outcome == "paths", outcome == "route at most"
        self.draws = self.buffer = np.empty(DRAWS)
        self.x = np.empty(0)
        self._reserve(int(mean + 4 * mean**0.5) + 16)

    def seed(self, generator):
        """Draw from this NumPy generator from now on."""
        self.generator, self.used = generator, DRAWS

    def positions(self):
        """The positions of the nodes of the latest graph."""
        return np.array(self.x[: self.size])

    def fill(self, const double[::1] ends, int64_t[:, ::1] counts, Py_ssize_t row):
        """Draw a graph for each row of `counts` from `row` on, and write its outcome for each end.

        Returns the first row that is not filled. That is the number of rows, unless the job was
        cancelled, or that row's graph has too many paths for 63 bits and needs `count_large`.
        """
        cdef Py_ssize_t i
        with nogil:
            while row < counts.shape[0] and not self.monitor.cancelled():
                self.size = 0
                if self.rates.shape[0]:
                    self._draw_poisson()
                else:
                    self._draw_fixed()
                if not self.counting:
                    for i in range(ends.shape[0]):
                        counts[row, i] = self._has_route(ends[i])
                elif not self._count(ends, &counts[row, 0]):
                    break
                row += 1
        return row

    def count_large(self, const double[::1] ends):
        """The counts of the graph at which `fill` stopped, as Python integers of any size.

        This is the algorithm of `_count`, on numbers made of 32-bit limbs. If no node has more than
        w others in range behind it, a hop multiplies the largest number of paths to a node by at
        most w. So h hops after the first, the running sums are at most size * w^h.
        """
        cdef Py_ssize_t i, size = self.size, near = below(&self.x[0], size, 1), widest = 0
        for i in range(size):
            widest = max(widest, i - self.first[i])
        cdef Py_ssize_t start = int(size).bit_length(), growth = int(widest).bit_length()
        cdef Py_ssize_t limbs = (start + (self.k - 2) * growth) // 32 + 1
        table = np.zeros((2, size + 1, limbs), np.uint32)
        cdef uint32_t[:, :, ::1] sums = table
        cdef Py_ssize_t hop, limb, filled, now = 0
        cdef int64_t carry
        with nogil:
            for i in range(size + 1):
                sums[0, i, 0] = <uint32_t>min(i, near)
                if limbs > 1:
                    sums[0, i, 1] = <uint64_t>min(i, near) >> 32
            for hop in range(1, self.k - 1):
                now, filled = hop % 2, (start + hop * growth) // 32 + 1
                for i in range(size):
                    if self.monitor.cancelled():
                        break
                    carry = 0
                    for limb in range(filled):
                        carry += <int64_t>sums[now, i, limb] + sums[1 - now, i, limb]
                        carry -= sums[1 - now, self.first[i], limb]
                        sums[now, i + 1, limb] = <uint32_t>carry
                        carry = (carry - <uint32_t>carry) // 0x100000000LL

        counts = []
        for i in range(ends.shape[0]):
            rows = [below(&self.x[0], size, ends[i] - 1), below(&self.x[0], size, ends[i])]
            low, high = table[now, rows].astype("<u4")
            counts.append(int.from_bytes(high, "little") - int.from_bytes(low, "little"))
        return counts

    cdef int _reserve(self, Py_ssize_t capacity) except -1:
        grown = np.empty(capacity)
        grown[: self.x.shape[0]] = self.x
        self.x, self.first = grown, np.empty(capacity, np.intp)
        self.sums = np.empty((2, capacity + 1), np.uint64)
        return 0

    cdef inline double _exponential(self) except -1 nogil:
        if self.used == DRAWS:
            with gil:
                self.generator.standard_exponential(out=self.buffer)
            self.used = 0
        self.used += 1
        return self.draws[self.used - 1]

    cdef inline double _chance(self, double x) noexcept nogil:
        """The probability with which a node that is proposed at x is kept."""
        cdef Py_ssize_t i, last = self.shape.shape[0] - 1
        cdef double y, total = 0, before = 0
        if self.stepped:
            return self.shape[<Py_ssize_t>x if x < last else last]
        y = 2 * x / self.length - 1
        for i in range(last, 0, -1):  # Clenshaw's recurrence
            total, before = 2 * y * total - before + self.shape[i], total
        return y * total - before + self.shape[0]

    cdef inline int _add(self, double x) except -1 nogil:
        if self.size == self.x.shape[0]:
            with gil:
                self._reserve(self.size + self.size // 4 + 1)
        self.x[self.size] = x
        self.size += 1
        return 0

    cdef int _draw_poisson(self) except -1 nogil:
        """Draw the nodes of a Poisson process in order, and thin them if there is a `shape`.

        The integral of the rate from one proposed node to the next is a standard exponential
        variable. `left` is the part of that variable which remains when an edge is crossed.
        """
        cdef double x, gap, start = 0, left = self._exponential()
        cdef Py_ssize_t i
        for i in range(self.rates.shape[0]):
            gap = 1 / self.rates[i]
            x = start + left * gap
            while x < self.edges[i]:
                if self.monitor.cancelled():
                    return 0
                if not self.shape.shape[0] or exp(-self._exponential()) < self._chance(x):
                    self._add(x)
                x += self._exponential() * gap
            start = self.edges[i]
            left = (x - start) * self.rates[i]
        return 0

    cdef int _draw_fixed(self) except -1 nogil:
        """Draw a fixed number of uniform nodes in order, as far as the last edge.

        This uses Rényi's representation of the order statistics of exponential variables.
        """
        cdef double x, total = 0
        while self.size < self.nodes and not self.monitor.cancelled():
            total += self._exponential() / (self.nodes - self.size)
            x = -self.extent * expm1(-total)
            if not x < self.length:
                break
            self._add(x)
        return 0

    cdef bint _has_route(self, double end) noexcept nogil:
        """Whether there is a path of k hops to `end`, or if `at_most`, of k or fewer.

        Hopping always to the farthest node in range takes the fewest hops. Any other node between
        the ends can be put into that path, so the path can grow to k hops just if at least k - 1
        nodes lie between the ends.
        """
        cdef Py_ssize_t size = below(&self.x[0], self.size, end), passed = 0
        cdef double here = 0
        for _ in range(self.k - 1):
            while passed < size and self.x[passed] < here + 1:
                passed += 1
            if not passed or self.x[passed - 1] == here:
                break
            here = self.x[passed - 1]
        return here >= end - 1 and (self.at_most or size >= self.k - 1)

    cdef bint _count(self, const double[::1] ends, int64_t *counts) noexcept nogil:
        """Write the count for each end, and return whether all sums stayed below 2^63.

        After h hops, sums[i] is the sum of P_h(j) over j < i. first[i] is the lowest node in range
        of node i. Each term is a difference of two earlier sums, so adding it to a sum below 2^63
        cannot wrap past 2^64. So an overflow always sets the top bit of `seen`.
        """
        cdef const double *x = &self.x[0]
        cdef Py_ssize_t *first = &self.first[0]
        cdef uint64_t *sums = &self.sums[0, 0]
        cdef uint64_t *after = &self.sums[1, 0]
        cdef Py_ssize_t size = self.size, i = 0, j = 0, near = below(x, size, 1)
        cdef uint64_t total, seen = 0
        cdef bint behind
        while i < size:  # a merge without branches, since random positions defeat their prediction
            behind = x[j] < x[i] - 1
            first[i] = j
            j += behind
            i += not behind
        for i in range(size + 1):
            sums[i] = min(i, near)
        for _ in range(self.k - 2):
            if seen >> 63 or self.monitor.cancelled():
                break
            after[0] = total = 0
            for i in range(size):
                total += sums[i] - sums[first[i]]
                after[i + 1] = total
                seen |= total
            sums, after = after, sums
        for i in range(ends.shape[0]):
            counts[i] = sums[below(x, size, ends[i])] - sums[below(x, size, ends[i] - 1)]
        return not seen >> 63


cdef inline Py_ssize_t below(const double *x, Py_ssize_t size, double limit) noexcept nogil:
    """How many of the increasing x are less than `limit`."""
    cdef Py_ssize_t low = 0, half
    while size > 1:
        half = size // 2
        low += half * (x[low + half - 1] < limit)
        size -= half
    return low + (size == 1 and x[low] < limit)
