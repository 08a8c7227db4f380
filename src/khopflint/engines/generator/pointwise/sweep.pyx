"""One sweep: the moments of orders 1 to n, at one point x and one prime in each SIMD lane.

`__init__.py` defines the polynomials V(p), and `blocks.pyx` defines blocks, runs and sources. The
sources of a state in B(lo, hi) lie in that block, in B(lo - 1, hi) and in B(lo, hi - 1); if
lo = hi, the last of these is B(lo - 1, hi - 1) instead. So there is one array for each lo. When hi
rises, the arrays are updated in place, from lo = 0 up.

At one rate, the sweep stops at the *middle blocks*, where lo + hi = d. Let R p be the mirror image
of p, which has the levels d - p_i. Let E(p) be the terms of V(p) whose sources are in other blocks,
and a_j the number of particles of p on level j. Then the moment of order n is

    V(d, ..., d) = Σ_(p in a middle block) n! / (a_0! ... a_d!) E(p) V(R p) + x V(h, ..., h)²,

where h = (d - 1)/2, and the last term is there only for an odd d.

At unequal rates the mirror image sees the rates in reverse, so a *weighted* sweep goes on to
B(d, d). It holds the values U(p) that `ties.pyx` describes.
"""

cimport cython
from libc.stdint cimport uint16_t, uint32_t
from libc.string cimport memcpy

from ....runtime.budget cimport Arena
from ....runtime.cancellation cimport Monitor
from .blocks cimport KH_MAX_ORDER, KH_WIDE, LONGEST_RUN, Blocks, Table, kh_pattern
from .ties cimport TieFactors

from itertools import accumulate
from math import comb
from struct import pack

from ....multimodular.field import instruction_set
from ....runtime.budget import footprint
from .blocks import block_size
from .ties import tie_bytes


cdef extern from "runs.h" nogil:
    ctypedef struct kh_lanes:
        double x[KH_WIDE]
        double p[KH_WIDE]
        double x_over_p[KH_WIDE]
        double inverse[KH_WIDE]

    ctypedef struct kh_run:
        size_t count, inner, outer
        const uint32_t *table
        const kh_pattern *patterns
        double *out
        const double *old
        const double *below
        const double *sources[KH_MAX_ORDER]
        double factors[KH_MAX_ORDER]
        size_t stride, outer_ties
        const uint16_t *levels
        const double *tie_factors
        const double *old_factor
        const double *outer_sources[KH_MAX_ORDER]
        const double *outer_factors[KH_MAX_ORDER]

    ctypedef struct kh_run_routines:
        void (*update)(const kh_run *, const kh_lanes *) noexcept nogil
        void (*update_weighted)(const kh_run *, const kh_lanes *) noexcept nogil
        void (*meet)(
            const kh_run *, const double *, const size_t *, double, double *, const kh_lanes *
        ) noexcept nogil

    const kh_run_routines *kh_choose_runs(const char *instruction_set, size_t lanes)


cdef struct Place:  # what the outer particles that have a level so far contribute to a run
    size_t own, old, below  # their part of the run's offsets in the arrays `out`, `old` and `below`
    size_t image  # their part of the offset of a state's mirror image
    size_t terms, ties  # the numbers of outer terms and ties in `kh_run` that move these particles
    double ways  # the number of ways to choose them, level by level, from n labelled particles


def prime_bits(n, weighted=False):
    """The primes must be below 2 to this power, so that every sum of order n fits a double."""
    return min(52 - (n - 1).bit_length() if weighted else 54 - n, 50)


def count_updates(d, n):
    """The number of states that a sweep computes, and how many of them are in the middle blocks."""
    sizes = [block_size(n, width) for width in range(d + 1)]
    return sum([x * ((d - width) // 2 + 1) for width, x in enumerate(sizes)]), sum(sizes[d::-2])


def count_slots(d, n, weighted=False):
    """The number of slots that a sweep allocates. A slot holds one state's value in every lane."""
    if weighted:
        return _starts(d, n, True)[-1]
    return max([x + block_size(n, d - 2 * lo) for lo, x in enumerate(_starts(d, n, False)[1:])])


def sweep_bytes(d, n, lanes, weighted=False):
    """The bytes that one `Sweep` takes."""
    size = footprint(8 * lanes * count_slots(d, n, weighted)) + footprint(8 * n * LONGEST_RUN)
    return size + (tie_bytes(d, n, lanes) if weighted else 0) + 8 * d + 4096


def _starts(d, n, weighted):
    """The index of the first slot of the array for each lo, and then the end of the last array.

    In a weighted sweep, each array has room for B(lo, d). Otherwise the array for lo has room only
    for the blocks B(lo, hi) with lo + hi < d. The middle block cannot be computed in place, since E
    needs the old values too. So it is written over the arrays of higher lo, which are no longer
    needed by then.
    """
    if weighted:
        return list(accumulate([block_size(n, d - lo) for lo in range(d + 1)], initial=0))
    starts = [0]
    for lo in range(d // 2 + 1):
        starts.append(starts[-1] + block_size(n, max(d - 2 * lo - 1, 0)))
    return starts


@cython.final
cdef class Sweep:
    """The memory for one sweep at a time. It can be used for any number of sweeps in turn.

    If `blocks` is weighted, `weights` has the integer rate of each lens.
    """

    cdef Blocks blocks
    cdef Arena arena
    cdef Monitor monitor
    cdef TieFactors ties  # None unless the sweep is weighted
    cdef const kh_run_routines *routines
    cdef kh_lanes lanes
    cdef kh_run run
    cdef size_t back[KH_MAX_ORDER]  # how far the source of each outer term lies before its state
    cdef size_t tie_back[KH_MAX_ORDER]  # the same for each outer tie
    cdef double **arrays
    # For each table and each of its states, the inner particles' part of the mirror image's offset.
    cdef size_t *mirrors
    cdef size_t done, updates
    # moments[j - 1] is the moment of order j. At one rate, for order n it is only the sum over
    # the middle blocks, without the factor x of E(p); `evaluate` completes it.
    cdef double moments[KH_MAX_ORDER][KH_WIDE]
    cdef double centre[KH_WIDE]  # V(h, ..., h)
    # The current block B(lo, hi), whose `width` is hi - lo. It is written to `out`, and reads
    # B(lo, hi - 1) from `old` and B(lo - 1, hi) from `below`. `meeting` is set while a middle
    # block, once computed, is added to the moment of order n.
    cdef size_t width
    cdef bint meeting
    cdef double *old
    cdef double *out
    cdef double *below

    def __cinit__(self, Blocks blocks not None, weights=()):
        d, n, weighted = blocks.d, blocks.n, blocks.weighted
        self.blocks, self.arena = blocks, Arena.__new__(Arena)
        self.updates = comb(n + d, d) if weighted else count_updates(d, n)[0]
        if weighted:
            self.ties = TieFactors(blocks, weights)
            self.run.stride = self.ties.stride
        self.routines = kh_choose_runs(instruction_set().encode(), blocks.lanes)
        self.run.patterns = blocks.patterns
        cdef size_t count = count_slots(d, n, weighted)
        cdef double *slots = <double *>self.arena.take(count, 8 * blocks.lanes)
        self.mirrors = <size_t *>self.arena.take(n * LONGEST_RUN, sizeof(size_t))
        self.arrays = <double **>self.arena.take(d + 2, sizeof(double *))
        for lo, start in enumerate(_starts(d, n, weighted)):
            self.arrays[lo] = slots + <size_t>start * blocks.lanes

    def evaluate(self, primes, points, Monitor monitor not None):
        """Run one sweep, with primes[i] and points[i] in lane i.

        For each of these pairs, the result has the moments of orders 1 to n, as least non-negative
        residues in little-endian 64-bit words.
        """
        cdef size_t lane, order, n = self.blocks.n
        bits = prime_bits(n, self.blocks.weighted)
        if primes[self.blocks.lanes:] or max(primes) >> bits or max(points) >> 16:
            raise ValueError("the sweep does not take these primes and points")
        if self.ties is not None:
            self.ties.fill(primes)
        for lane in range(self.blocks.lanes):  # unused lanes repeat the first pairs
            p, x = primes[lane % len(primes)], points[lane % len(primes)]
            self.lanes.x[lane], self.lanes.x_over_p[lane] = x, x / p
            self.lanes.p[lane], self.lanes.inverse[lane] = p, 1 / p
            self.arrays[0][lane], self.moments[n - 1][lane], self.centre[lane] = 1, 0, 0
        self.monitor, self.done = monitor, 0
        with nogil:
            self._all_blocks()
        monitor.check_cancelled()
        values = []
        for lane, (p, x) in enumerate(zip(primes, points)):
            own = [int(self.moments[order][lane]) % p for order in range(n)]
            if self.ties is None:
                own[-1] = x * (own[-1] + int(self.centre[lane]) ** 2) % p
            values += own if self.ties is None else self.ties.moments(own, p)
        return pack(f"<{len(values)}Q", *values)

    cdef void _all_blocks(self) noexcept nogil:
        """Compute the blocks of the sweep, and copy out the moments that are among their states."""
        cdef size_t hi, lo, order, at = 0
        cdef size_t d = self.blocks.d, n = self.blocks.n, slot = 8 * self.blocks.lanes
        cdef size_t last = 2 * d if self.blocks.weighted else d  # the greatest lo + hi
        cdef double *copy
        cdef const double *top
        for hi in range(1, d + 1):
            # The one state of B(hi, hi) has the one state of B(hi - 1, hi - 1) as a source, so copy
            # that before it is overwritten. For an odd d, the last copy saves V(h, ..., h).
            if 2 * hi <= last + 1:
                copy = self.arrays[hi] if 2 * hi <= last else self.centre
                memcpy(copy, self.arrays[hi - 1], slot)
            for lo in range(min(hi, last - hi) + 1):
                if self.monitor.cancelled():
                    return
                self._block(lo, hi)
        top = self.out
        if self.blocks.weighted:
            top = self.arrays[0]
            memcpy(self.moments[n - 1], self.arrays[d], slot)
        # `top` is B(0, d). The moment of order j is its state with j particles on level d and the
        # others on level 0.
        for order in range(1, n):
            memcpy(self.moments[order - 1], top + at, slot)
            at += self.blocks.offset(n - 1 - order, d)

    cdef void _block(self, size_t lo, size_t hi) noexcept nogil:
        """Compute B(lo, hi). If it is a middle block, also add it to the moment of order n."""
        cdef bint middle = lo + hi == self.blocks.d and not self.blocks.weighted
        self.width, self.meeting = hi - lo, False
        self.old, self.below = self.arrays[lo], self.arrays[lo - 1] if lo else NULL
        self.out = self.arrays[lo + 1] if middle else self.old
        if self.blocks.weighted:
            self.run.tie_factors = self.ties.factors + lo * self.ties.stride
        if not middle:
            self._extend()
        self._all_runs()
        if middle:
            self.meeting = True
            self._find_mirrors()
            self._all_runs()

    cdef void _extend(self) noexcept nogil:
        """Grow the array from B(lo, hi - 1) to B(lo, hi), so that it can be updated in place.

        Afterwards every state's slot holds the value of its source in B(lo, hi - 1). A new state
        has middle particles on level hi, and its source has them one level lower, so that value is
        copied. Every other state has its source in its own slot already.
        """
        cdef size_t t, new = 0, source = 0, width = self.width
        for t in range(self.blocks.n - 2 if width else 0, 0, -1):
            new += self.blocks.offset(t, width)
            source += self.blocks.offset(t, width - 1)
            memcpy(self.old + new, self.old + source, 8 * self.blocks.offset(t - 1, width))

    cdef void _find_mirrors(self) noexcept nogil:
        """Fill `mirrors` for the current middle block.

        In a mirror image, the t-th middle particle from the bottom becomes the t-th from the top.
        """
        cdef size_t middle, state, t, image, n = self.blocks.n
        cdef const Table *table
        cdef const uint16_t *levels
        for middle in range(n - 1):
            table = &self.blocks.tables[middle]
            for state in range(self.blocks.count(middle, min(table.levels, self.width + 1))):
                levels, image = table.particles + state * (middle + 1), 0
                for t in range(1, middle + 1):
                    image += self.blocks.offset(n - 1 - t, self.width - levels[t])
                self.mirrors[middle * LONGEST_RUN + state] = image

    cdef void _all_runs(self) noexcept nogil:
        """Call `_take_run` for every run of the current block, in the order of their slots."""
        cdef size_t n = self.blocks.n
        cdef Place nothing = Place(0, 0, 0, 0, 0, 0, 1)
        if self.width:
            self._place_level(nothing, n - 2, self.width, True)
        else:
            self.run.old_factor = self._tie(0, n, n)
            self._take_run(nothing, n - 2, self.blocks.all_tied, 1)

    cdef inline const double *_tie(
        self, size_t level, size_t particles, size_t moved
    ) noexcept nogil:
        """The factor for moving some of the particles on a level, or NULL if that is not a tie."""
        if moved == 1 or not self.blocks.weighted:
            return NULL
        return self.run.tie_factors + level * self.run.stride + self.blocks.tie(particles, moved)

    cdef void _place_level(
        self, Place above, size_t middle, size_t level, bint highest
    ) noexcept nogil:
        """Take the runs in which some unplaced particles are on `level`, and the rest are below it.

        The lowest `middle` middle particles have no level yet, and `above` describes the particles
        that are placed above them. Levels count from lo. At least one particle goes on this level.

        If it is the `highest` level, then p_n is on it, so it needs no middle particle. Moving all
        particles of that level leaves the block, and gives the term that is read from `old`.
        """
        cdef size_t placed, i, t, back
        cdef const double *tie
        cdef Place place = above
        for placed in range(not highest, middle + 1):
            if placed:
                t = middle + 1 - placed
                place.own += self.blocks.offset(t, level)
                place.below += self.blocks.offset(t, level + 1)
                place.image += self.blocks.offset(self.blocks.n - 1 - t, self.width - level)
            back, place.terms, place.ties = 0, above.terms, above.ties
            for i in range(placed):  # the move of the lowest i + 1 particles on this level
                t = middle + 1 - placed + i
                back += self.blocks.offset(t, level) - self.blocks.offset(t, level - 1)
                tie = self._tie(level, placed + highest, i + 1)
                if tie:
                    self.tie_back[place.ties], self.run.outer_factors[place.ties] = back, tie
                    place.ties += 1
                else:
                    self.back[place.terms] = back
                    self.run.factors[place.terms] = self.blocks.binomials[placed + highest][i + 1]
                    place.terms += 1
            if highest:
                self.run.old_factor = self._tie(level, placed + 1, placed + 1)
            place.old = above.old + place.own - above.own
            # In a middle block, `_extend` has not copied the source in `old` to the state's slot.
            if highest and self.out != self.old:
                place.old -= back
            place.ways = above.ways * self.blocks.binomials[middle + 1 + highest][placed + highest]
            self._place_below(place, middle - placed, level)

    cdef void _place_below(self, Place place, size_t middle, size_t level) noexcept nogil:
        """Take the runs in which the lowest `middle` middle particles are all below `level`.

        The states that their table covers are one run. The rest are split by the level of the
        highest of these particles.
        """
        cdef const Table *table = &self.blocks.tables[middle]
        cdef size_t top, covered = min(table.levels, level)
        if self.monitor.cancelled():
            return
        self._take_run(place, middle, table.entries, self.blocks.count(middle, covered))
        for top in range(covered, level):
            self._place_level(place, middle, top, False)

    cdef inline void _take_run(
        self, Place place, size_t middle, const uint32_t *table, size_t count
    ) noexcept nogil:
        """Compute a run of `count` states, or if `meeting`, add it to the moment of order n."""
        cdef kh_run *run = &self.run
        cdef size_t t
        run.count, run.inner, run.outer, run.table = count, middle + 1, place.terms, table
        run.out, run.old = self.out + place.own, self.old + place.old
        run.below = self.below + place.below if self.below else NULL
        if self.meeting:
            self.routines.meet(
                run, self.out + place.image, self.mirrors + middle * LONGEST_RUN, place.ways,
                self.moments[self.blocks.n - 1], &self.lanes,
            )
        else:
            for t in range(place.terms):
                run.sources[t] = run.out - self.back[t]
            if self.blocks.weighted:
                run.levels, run.outer_ties = self.blocks.tables[middle].particles, place.ties
                for t in range(place.ties):
                    run.outer_sources[t] = run.out - self.tie_back[t]
                self.routines.update_weighted(run, &self.lanes)
            else:
                self.routines.update(run, &self.lanes)
            self.done += count
            self.monitor.show(<double>self.done / self.updates)
