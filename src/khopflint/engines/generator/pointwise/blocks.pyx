"""How the pointwise kernel lays out its states, which are sorted particles p_1 <= ... <= p_n.

The *block* B(lo, hi) holds the states with p_1 = lo and p_n = hi. The other n - 2 particles are the
*middle particles*. Let q_1 <= ... <= q_(n-2) be their levels, less lo. The index of a state in its
block is its rank in colexicographic order,

    Σ_t C(q_t + t - 1, t).

So B(lo, hi - 1) is laid out like the beginning of B(lo, hi).

States that differ only in their lowest few particles are consecutive, and a *run* is a sequence of
such states. Its *inner* particles are p_1 and the middle particles that vary, and the others are
its *outer* particles. Since the index is a sum over the particles, one small table describes the
moves of the inner particles in every run with that many of them, in every block. A *source* of a
state is a state on the right side of its recurrence.
"""

cimport cython
from libc.stdint cimport uint16_t, uint32_t

from ....runtime.budget cimport Arena

from math import comb

from ....runtime.budget import footprint

MAX_ORDER = KH_MAX_ORDER
NARROW, WIDE = KH_NARROW, KH_WIDE


def block_size(n, width):
    """The number of states in the block B(lo, lo + width), at order n."""
    return comb(width + n - 2, n - 2)


def table_bytes(d, n):
    """An upper bound on the bytes that a `Blocks` takes."""
    tables = sum(footprint(4 * (inner + 1) * LONGEST_RUN) * 3 // 2 for inner in range(1, n))
    return tables + footprint(8 * n * (d + 2)) + footprint(sizeof(kh_pattern) << n - 1)


@cython.final
cdef class Blocks:
    """The tables that all sweeps share, for d lenses, order n, and `lanes` doubles for each state.

    `tables[t]` describes the runs whose inner particles are p_1 and the lowest t middle particles.
    `weighted` says that the rates are unequal, so that the patterns list their ties apart.
    """

    def __cinit__(self, size_t d, size_t n, size_t lanes, bint weighted=False):
        cdef size_t i, j
        if not (0 < d < 2**16 and 2 <= n <= <size_t>KH_MAX_ORDER and lanes in (NARROW, WIDE)):
            raise ValueError("the pointwise kernel does not take these sizes")
        self.d, self.n, self.lanes, self.arena = d, n, lanes, Arena.__new__(Arena)
        self.weighted = weighted
        self.counts = <size_t *>self.arena.take(n * (d + 2), sizeof(size_t))
        self.patterns = <kh_pattern *>self.arena.take(1 << n - 1, sizeof(kh_pattern))
        for j in range(d + 2):
            self.counts[j] = 1
        for i in range(1, n - 1):
            for j in range(1, d + 2):
                self.counts[i * (d + 2) + j] = self.count(i, j - 1) + self.count(i - 1, j)
        for i in range(n + 1):
            self.binomials[i][0] = 1
            for j in range(1, i + 1):
                self.binomials[i][j] = self.binomials[i - 1][j - 1] + self.binomials[i - 1][j]
        for i in range(n - 1):
            self._fill_table(i)
        # The block B(lo, lo) has one state, in which even p_n is on the level of all the others. No
        # table covers that case, so the state has its own entry `all_tied`, and pattern 0.
        self.patterns[0].lowest, self.patterns[0].ways = n - 1, 1
        for i in range(1, n):
            self.all_tied[i] = self.tables[n - 2].entries[i]
            self.patterns[0].from_below[i - 1] = self.binomials[n][i]
        if weighted:
            self._set_ties_apart(self.patterns, 1 << n - 2, 1)
            for i in range(1, 1 << n - 1):
                self._set_ties_apart(self.patterns + i, i, 0)

    cdef int _fill_table(self, size_t middle) except -1:
        """Fill tables[middle], with as many levels as keep a run within LONGEST_RUN states."""
        cdef Table *table = &self.tables[middle]
        cdef size_t state, states, t, inner = middle + 1
        cdef uint16_t *levels
        table.levels = 1
        while table.levels < self.d and self.count(middle, table.levels + 1) <= LONGEST_RUN:
            table.levels += 1
        states = self.count(middle, table.levels)
        table.entries = <uint32_t *>self.arena.take(states * (inner + 1), 4)
        table.particles = <uint16_t *>self.arena.take(states * inner, 2)
        for state in range(states):
            levels = table.particles + state * inner
            # To get from the previous state to this one, the lowest middle particle that can rise
            # by one level does so, and the particles below it fall to 0.
            if state:
                t = 1
                while t < middle and (levels - inner)[t] == (levels - inner)[t + 1]:
                    t += 1
                levels[t] = (levels - inner)[t] + 1
                for t in range(t + 1, inner):
                    levels[t] = (levels - inner)[t]
            self._describe(levels, middle, table.entries + state * (inner + 1))
        return 0

    cdef void _describe(self, const uint16_t *levels, size_t middle, uint32_t *entry) noexcept:
        """Write the table entry and the pattern of the state with these inner particles' `levels`.

        A pattern says which inner particles share a level; see `kh_pattern` in runs.h. Its index
        has bit t set if inner particle t, counted from 0, is the last on its level.
        """
        cdef size_t t, source, level, first = 0, stop, index = 1 << middle, own = 0, below = 0
        for t in range(1, middle + 1):
            own += self.offset(t, levels[t])
            below += self.offset(t, levels[t] + 1)  # in B(lo - 1, hi), levels count from lo - 1
            index |= <size_t>(levels[t] != levels[t - 1]) << t - 1
        cdef double factor
        cdef kh_pattern *pattern = self.patterns + index
        entry[0], pattern.ways = index, 1
        while first <= middle:
            level, stop = levels[first], first + 1
            while stop <= middle and levels[stop] == level:
                stop += 1
            source = own if level else below
            for t in range(first, stop):
                source -= self.offset(t, level or 1) - self.offset(t, (level or 1) - 1)
                entry[t + 1], factor = source, self.binomials[stop - first][t + 1 - first]
                if not level:
                    pattern.lowest, pattern.from_below[t] = stop, factor
                elif t == 1:
                    pattern.previous = factor
                else:
                    pattern.higher = max(pattern.higher, middle + 1 - t)
                    pattern.from_within[middle - t] = factor
            pattern.ways *= self.binomials[stop][first]
            first = stop

    cdef void _set_ties_apart(self, kh_pattern *pattern, size_t index, size_t hidden) noexcept:
        """List the ties of a pattern with this `index`, and take them out of its other terms.

        Each level holds `hidden` particles that are not inner ones.
        """
        cdef size_t t, first = 0, last = 0, middle = 0, count = 0
        while index >> middle + 1:
            middle += 1
        pattern.higher = 0
        for t in range(middle, 0, -1):
            if index >> t & 1:  # particle t is the last on its level, so find the first
                first = last = t
                while first and not index >> first - 1 & 1:
                    first -= 1
            if t > first:
                pattern.tied[count] = t
                pattern.tie_factors[count] = self.tie(last + 1 - first + hidden, t + 1 - first)
                pattern.from_within[middle - t], count = 0, count + 1
                pattern.ties[0] += first > 0
            elif t > 1:
                pattern.higher = middle + 1 - t
        pattern.ties[1] = count
