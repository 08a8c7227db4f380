"""The states of the moment equations, and the lines that join them.

The state a, with |a| <= n, is kept as its tails A_j = a_j + ... + a_d, so that
n = A_0 >= A_1 >= ... >= A_d >= A_(d+1) = 0. Its weight is A_1 + ... + A_d. Lens j draws on the
states that differ from it only by a smaller A_j; a *line* is the range of one A_j.
"""

from libc.stdint cimport UINT32_MAX, uint32_t
from libc.string cimport memmove, memset

from ...runtime.gauge cimport Gauge
from .field cimport KH_SHORT, Arena


cdef class Lattice:
    """The states for d lenses and order n, ranked so that each follows those it draws on."""

    def __cinit__(self, size_t d, size_t n, *args):
        cdef size_t lens, tail
        self.d, self.n = d, n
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

    cdef size_t share(self, size_t lens, size_t tail) noexcept nogil:
        """What A_lens = tail adds to the rank."""
        return self.shares[lens * (self.n + 2) + tail]

    cdef size_t rank(self, const size_t *tails) noexcept nogil:
        cdef size_t lens, total = 0
        for lens in range(1, self.d + 1):
            total += self.share(lens, tails[lens])
        return total

    cdef void advance(self, size_t *tails) noexcept nogil:
        """Go to the next rank, and from the last to 0."""
        cdef size_t lens = self.d
        while lens and tails[lens] == tails[lens - 1]:
            tails[lens] = 0
            lens -= 1
        if lens:
            tails[lens] += 1


cdef inline size_t weight_of(const size_t *tails, size_t d) noexcept nogil:
    cdef size_t lens, total = 0
    for lens in range(1, d + 1):
        total += tails[lens]
    return total


cdef class States(Lattice):
    """The lattice laid out for the kernel: by weight, so that dead states are never touched.

    position[rank] is a state's cell, and the cells of weight w start at layers[w]. The lines of
    lens j that end at weight w are the `kh_lines` at offsets + (w d + j - 1) kinds.
    effort[w d + j - 1] is roughly the time that lens j takes on its lines up to weight w.
    """

    def __cinit__(self, size_t d, size_t n, meter):
        cdef Gauge gauge = Gauge(meter)
        cdef size_t *tails = self.origin(self.arena)
        cdef size_t i, groups
        self.top = d * n
        self.kinds = min(n, <size_t>KH_SHORT + 1)
        groups = (self.top + 1) * d * self.kinds
        self.position = <uint32_t *>self.arena.take(self.count, sizeof(uint32_t))
        self.layers = <size_t *>self.arena.take(self.top + 2, sizeof(size_t))
        self.offsets = <size_t *>self.arena.take(groups + 1, sizeof(size_t))
        self.effort = <double *>self.arena.take((self.top + 1) * d, sizeof(double))
        with nogil:
            self._sort(tails, gauge)
            self._trace(tails, gauge)
            starts_from_sizes(self.offsets, groups)
            for i in range(d, (self.top + 1) * d):
                self.effort[i] += self.effort[i - d]
        self.table = <uint32_t *>self.arena.take(self.offsets[groups], sizeof(uint32_t))
        with nogil:
            self._trace(tails, gauge)
            starts_from_ends(self.offsets, groups)

    cdef void _sort(self, size_t *tails, Gauge gauge) noexcept nogil:
        """A counting sort of the states by weight."""
        cdef size_t rank, weight
        for rank in range(self.count):
            if gauge.stopped():
                return
            weight = weight_of(tails, self.d)
            self.position[rank] = weight
            self.layers[weight] += 1
            self.advance(tails)
        starts_from_sizes(self.layers, self.top + 1)
        for rank in range(self.count):
            if gauge.stopped():
                return
            weight = self.position[rank]
            self.position[rank] = self.layers[weight]
            self.layers[weight] += 1
        starts_from_ends(self.layers, self.top + 1)

    cdef void _trace(self, size_t *tails, Gauge gauge) noexcept nogil:
        """Walk over all lines: to measure them while there is no table, and then to fill it."""
        cdef size_t rank, weight, lens, steps, group, tail, base
        cdef size_t *cursor
        cdef uint32_t *entry
        for rank in range(self.count):
            if gauge.stopped():
                return
            weight = weight_of(tails, self.d)
            for lens in range(1, self.d + 1):
                steps = tails[lens - 1] - tails[lens]
                if steps == 0 or tails[lens] != tails[lens + 1]:
                    continue
                group = (weight + steps) * self.d + lens - 1
                cursor = self.offsets + group * self.kinds + min(steps, self.kinds) - 1
                if self.table == NULL:
                    self.effort[group] += (steps + 1.0) * (steps + 32.0)
                else:
                    entry = self.table + cursor[0]
                    if steps > KH_SHORT:
                        entry[0] = steps
                        entry += 1
                    base = rank - self.share(lens, tails[lens])
                    for tail in range(steps + 1):
                        entry[tail] = self.position[base + self.share(lens, tails[lens] + tail)]
                cursor[0] += steps + 1 + (steps > KH_SHORT)
            self.advance(tails)


cdef void starts_from_sizes(size_t *entries, size_t count) noexcept nogil:
    """Replace `count` sizes by where each range starts, followed by their total."""
    cdef size_t i, total = 0
    for i in range(count + 1):
        entries[i], total = total, total + entries[i]


cdef void starts_from_ends(size_t *entries, size_t count) noexcept nogil:
    memmove(entries + 1, entries, count * sizeof(size_t))
    memset(entries, 0, sizeof(size_t))
