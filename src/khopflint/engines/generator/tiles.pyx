"""The states laid out for the dense kernels, in tiles that fit in a core's cache.

`multi_index.pyx` defines the tails A_j of a state, its weight, and the lines of a lens. The d
lenses are cut into an *early half* 1..h and a *late half* h+1..d. A *tile* of one half is the set
of states that have given tails in the other half. A line of a half's lens never leaves a tile of
that half.

The only constraint between the halves is A_h >= A_(h+1). So the shape of a tile depends on a single
number, its *bound*: A_h for a late tile, and n - A_(h+1) for an early one. All tiles of a half with
the same bound share one table of lines, a `kh_tile` of `simd.h`.

Each state is stored in a *slot*. The slots form a matrix with rows of unequal length, in which a
row is a tile of the late half, and a column is a tile of the early half.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memset

from ...multimodular.field cimport KH_KINDS, KH_LENS_BITS, KH_SHORT, kh_tile
from ...runtime.cancellation cimport Monitor
from .multi_index cimport MultiIndices

from math import comb


def early_lenses(d, n):
    """The number h of lenses in the early half, or 0 if all slots fit in the cache as one tile."""
    return d // 2 if comb(n + d, d) > 2000 else 0


def table_words(d, lowest, n):
    """The 32-bit words to reserve for the lines of a half of d lenses, at bounds `lowest` to n."""

    # The words for all bounds less than `bound`. Every slot is listed once alone, in two words.
    # Each lens adds a word for every slot that is not the first of its line, and at most three
    # words for every line.
    def below(bound):
        lines = comb(bound + d - 1, d + 1) + 3 * comb(bound + d - 2, d) if bound and d else 0
        return 2 * comb(bound + d, d + 1) + d * lines

    return below(n + 1) - below(lowest)


@cython.final
cdef class Half(MultiIndices):
    """One half: the d lenses that follow the first `before` lenses, with the tables of its tiles.

    `places` is indexed by the rank of this half's tails, and `tiles` by the bound, from `lowest`
    on. `late` is the late half if this is the early one, and otherwise None.

    The early half is `mirrored`: in the place of tails it has the coordinates
    n - A_h >= ... >= n - A_1. So in both halves a tile's bound limits the first coordinate, and the
    states of a tile are the first in rank.
    """

    def __cinit__(
        self, size_t d, size_t n, size_t before, Half late, size_t lowest, Monitor monitor
    ):
        cdef size_t *tails = self.origin(self.arena)
        cdef size_t bound
        self.before, self.mirrored = before, late is not None
        self.places = <Place *>self.arena.take(self.count, sizeof(Place))
        if not d:
            self.places[0].room = n
            return
        self.tiles = <kh_tile *>self.arena.take(n + 1, sizeof(kh_tile))
        cdef uint32_t *table = <uint32_t *>self.arena.take(table_words(d, lowest, n), 4)
        cdef size_t *cursors = <size_t *>self.arena.take(KH_KINDS * (d * n + 1), sizeof(size_t))
        with nogil:
            self._locate(late, tails, monitor)
            for bound in range(lowest, n + 1):
                if not monitor.cancelled():
                    table = self._build(bound, table, tails, cursors, monitor)

    cdef size_t _weight(self, const size_t *tails) noexcept nogil:
        """What these coordinates add to a state's weight: the sum of the A_j they stand for."""
        cdef size_t lens, total = 0
        for lens in range(1, self.d + 1):
            total += tails[lens]
        return self.d * self.n - total if self.mirrored else total

    cdef void _locate(self, Half late, size_t *tails, Monitor monitor) noexcept nogil:
        """Fill `places`. An early offset is the start of a row, and a late one an index in it."""
        cdef size_t rank, offset = 0
        for rank in range(self.count):
            if monitor.cancelled():
                return
            self.places[rank] = Place(offset, self._weight(tails), self.n - tails[1])
            offset += late.share(1, self.n - tails[1] + 1) if self.mirrored else 1
            self.advance(tails)

    cdef uint32_t *_build(
        self, size_t bound, uint32_t *table, size_t *tails, size_t *cursors, Monitor monitor
    ) noexcept nogil:
        """Write the lines of the tile with this bound at `table`, and return where they end.

        A counting sort puts them in the order of `kh_tile`: by kind, and then by falling weight.
        """
        cdef size_t weights = self.d * self.n + 1, kind, i, total = 0
        tails[0] = bound
        memset(cursors, 0, KH_KINDS * weights * sizeof(size_t))
        self._trace(NULL, tails, cursors, monitor)
        for kind in range(<size_t>KH_KINDS):
            self.tiles[bound].kinds[kind] = table + total
            for i in reversed(range(kind * weights, (kind + 1) * weights)):
                cursors[i], total = total, total + cursors[i]
        self.tiles[bound].kinds[KH_KINDS] = table + total
        self._trace(table, tails, cursors, monitor)
        return table + total

    cdef void _trace(
        self, uint32_t *table, size_t *tails, size_t *cursors, Monitor monitor
    ) noexcept nogil:
        """Visit every line of the tile whose bound is tails[0].

        `cursors` has an entry for each kind and weight of a line. If `table` is NULL, the line's
        length in words is added to that entry. Otherwise the line is written where the entry
        points, and the entry moves past it.
        """
        cdef size_t rank, i, steps, top, lens, step, base, first
        cdef size_t *cursor
        cdef uint32_t *line
        for rank in range(self.share(1, tails[0] + 1)):
            if monitor.cancelled():
                return
            for i in range(self.d + 1):  # coordinate i; 0 lists the slot alone, as a line of kind 0
                steps = tails[i - 1] - tails[i] if i else 0
                if i and (steps == 0 or tails[i] != tails[i + 1]):
                    continue
                top = self.places[rank].weight + (0 if self.mirrored else steps)
                first = 1 + (steps > KH_SHORT)
                cursor = cursors + min(steps, <size_t>KH_SHORT + 1) * (self.d * self.n + 1) + top
                if table != NULL:
                    lens = self.d - i if self.mirrored else self.before + i - (i > 0)
                    line = table + cursor[0]
                    line[0], line[1] = top << KH_LENS_BITS | lens, steps
                    base = rank - self.share(i, tails[i])
                    for step in range(steps + 1):
                        line[first + (steps - step if self.mirrored else step)] = self.places[
                            base + self.share(i, tails[i] + step)
                        ].offset
                cursor[0] += first + steps + 1
            self.advance(tails)


@cython.final
cdef class Tiling(MultiIndices):
    """The layout of all states for d lenses and order n, as an early and a late `Half`.

    `top` is the greatest weight of a state, and `zero` is the index of the slot of the state a = 0.
    """

    def __cinit__(self, size_t d, size_t n, Monitor monitor not None):
        cdef size_t h = early_lenses(d, n)
        self.top = d * n
        if d >> KH_LENS_BITS or self.top >> (32 - KH_LENS_BITS):
            raise MemoryError("a line's header cannot hold that lens and weight")
        self.late = Half(d - h, n, h, None, 0 if h else n, monitor)
        self.early = Half(h, n, 0, self.late, 0, monitor)
        self.zero = self.early.places[self.early.count - 1].offset

    cdef size_t slot(self, const size_t *tails) noexcept nogil:
        """The index of the slot of the state with these tails."""
        cdef size_t h = self.early.d, i, row = 0
        for i in range(1, h + 1):
            row += self.early.share(i, self.n - tails[h + 1 - i])
        return self.early.places[row].offset + self.late.rank(tails + h)
