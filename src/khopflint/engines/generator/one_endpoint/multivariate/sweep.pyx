"""One sweep: the boxes of all states at one point of the grid, by

    V_a = Σ_j x_j Σ_(i=1..a_j) C(a_j, i) V_(a - i·e_j + i·e_(j-1)).

Let A_j be the tails of the state a, as in `multi_index.pyx`. Along an axis that is not at points,
the exponent in the state's box runs from the number of that axis's lenses with A_j > 0 to the sum
of their A_j. A *source* is a state on the right side. It differs from a only in A_j, so its box
differs only in its extent along the axis of lens j. If that axis is at points, x_j is a number and
the two boxes have the same shape.

The states are visited in the order of their ranks, as the nodes of a tree. The parent of a state
has 0 in place of its last positive tail. So a state's shape and sources follow from its parent's in
a time that does not grow with the number of lenses.

In that order the states come in *layers*: layer l has those with exactly l tails equal to n. The
sources of a state lie in its own layer or in the one before. So the even layers are written one
over the other, and so are the odd ones.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING
from libc.stdint cimport uint64_t

from .....multimodular.field cimport KH_SMALL, Field, kh_term, kh_vec, small
from .....runtime.budget cimport Arena
from .....runtime.cancellation cimport Monitor
from ...multi_index cimport MultiIndices

cdef enum:
    EXACT = 51 * 52 // 2  # this many C(a, i) have a <= 50, so they are their own residues


cdef class _Walk:
    """A visit to every state but the first, which keeps the extents of the current state's box.

    `axis_of[j]` is the axis of lens j + 1. A subclass overrides `visit` and `begin_layer`.
    """

    cdef Arena arena
    cdef Monitor monitor
    cdef size_t d, n, axes
    cdef size_t rank  # that of the current state
    cdef size_t *axis_of  # indexed by the lens, from 1 on
    cdef size_t *extents
    cdef size_t *tails  # A_0, A_1, ...; those after the last positive one may be out of date
    cdef size_t *occupied  # in ascending order, the lenses j with a_j > 0

    def __cinit__(self, size_t n, axis_of, *args):
        self.arena, self.monitor = Arena.__new__(Arena), Monitor()
        self.d, self.n, self.axes = len(axis_of), n, max(axis_of) + 1
        self.axis_of = <size_t *>self.arena.take(4 * (self.d + 2), sizeof(size_t))
        self.extents = self.axis_of + self.d + 2
        self.tails = self.extents + self.d + 2
        self.occupied = self.tails + self.d + 2
        self.tails[0] = n
        for lens in range(self.d):
            self.axis_of[lens + 1], self.extents[lens] = axis_of[lens], 1

    cdef void visit(self, size_t count) noexcept nogil:
        """Deal with the current state, which has `count` lenses in `occupied`."""
        pass

    cdef void begin_layer(self, size_t layer) noexcept nogil:
        """Prepare for the first state of a layer after layer 0."""
        pass

    cdef void walk(self) noexcept nogil:
        self.rank = 0
        self._descend(1, 0)

    cdef void _descend(self, size_t lens, size_t count) noexcept nogil:
        """Visit the states with A_lens > 0 that have the current tails before `lens`.

        The current state has A_lens = 0, and `count` occupied lenses.
        """
        cdef size_t tail, own, top = self.tails[lens - 1]
        cdef size_t *extent = self.extents + self.axis_of[lens]
        for tail in range(1, top + 1):
            own = count if tail == top and count else count + 1  # if so, a_(lens-1) becomes 0
            self.tails[lens], self.tails[lens + 1], self.occupied[own - 1] = tail, 0, lens
            extent[0] += tail > 1
            self.rank += 1
            if tail == self.n:
                self.begin_layer(lens)
            if not self.monitor.cancelled():
                self.visit(own)
                if lens < self.d:
                    self._descend(lens + 1, own)
        extent[0] -= top - 1


cdef struct Tally:  # numbers of entries, for one choice of the axes at points
    uint64_t earlier, current  # in the earlier layers together, and so far in the current layer
    uint64_t largest[2]  # in the largest of the earlier even layers, and of the odd ones


@cython.final
cdef class _Census(_Walk):
    cdef Tally *tallies  # tallies[g] is for the choice in which the axes below g are at points

    cdef void visit(self, size_t count) noexcept nogil:
        cdef uint64_t size = 1
        cdef size_t axis
        for axis in reversed(range(self.axes)):
            size *= self.extents[axis]
            self.tallies[axis].current += size

    cdef void begin_layer(self, size_t layer) noexcept nogil:
        cdef size_t g, ended = (layer - 1) % 2
        cdef Tally *tally
        for g in range(self.axes):
            tally = self.tallies + g
            tally.largest[ended] = max(tally.largest[ended], tally.current)
            tally.earlier, tally.current = tally.earlier + tally.current, 0


def count_entries(size_t n, axis_of):
    """For each axis g, the entries of a sweep in which the axes below g are at points.

    An item is the entries in the boxes of all states, which must be fewer than 2^64, and then a
    pair: those of the largest even layer, and of the largest odd layer.
    """
    cdef _Census census = _Census(n, axis_of)
    cdef size_t g
    census.tallies = <Tally *>census.arena.take(census.axes, sizeof(Tally))
    for g in range(census.axes):
        census.tallies[g].current = 1  # the state 0
    with nogil:
        census.walk()
        census.begin_layer(census.d + 1)
    return [
        (census.tallies[g].earlier, tuple(census.tallies[g].largest)) for g in range(census.axes)
    ]


@cython.final
cdef class BoxSweep(_Walk):
    """The memory for one sweep of a `SweepsJob` at a time. It serves any number of them in turn."""

    cdef MultiIndices states
    cdef Field field
    cdef tuple weights
    cdef size_t at_points  # the axes below this one are at points
    cdef kh_vec *table  # the boxes of an even layer, and from the index `odd` on of an odd layer
    cdef size_t *starts  # for each rank, the index of the state's box in `table`
    cdef size_t entries, odd
    cdef size_t free  # the index in `table` for the next box
    cdef size_t lowest  # the lowest order whose moment goes into the payload
    cdef unsigned char *out  # where the next moment goes
    cdef size_t *strides  # for each axis, its stride in the current state's box
    cdef size_t *rows  # for each axis, the product of the current extents of the later axes
    cdef kh_term *terms
    # Tables of `pairs` entries each, in which C(a, i) has the index a (a + 1) / 2 + i. `binomials`
    # is one such table. `factors` has one for each lens: C(a, i) times the lens's weight, and times
    # the value of its axis if that is at points. `smalls` has the same as whole numbers where they
    # are at most KH_SMALL, and elsewhere 0.
    cdef size_t pairs
    cdef kh_vec *binomials
    cdef kh_vec *factors
    cdef uint64_t *smalls
    cdef double done, share  # the progress of the batch, and what an entry adds to it

    def __cinit__(self, size_t n, axis_of, job):
        self.weights, self.at_points, self.entries = job.weights, job.at_points, job.entries
        self.states, self.odd = MultiIndices(self.d, n), job.layers[0]
        self.table = <kh_vec *>self.arena.take(sum(job.layers), sizeof(kh_vec))
        self.starts = <size_t *>self.arena.take(self.states.count, sizeof(size_t))
        self.strides = <size_t *>self.arena.take(2 * self.axes, sizeof(size_t))
        self.terms = <kh_term *>self.arena.take(n, sizeof(kh_term))
        self.pairs = (n + 1) * (n + 2) // 2
        self.binomials = <kh_vec *>self.arena.take((self.d + 1) * self.pairs, sizeof(kh_vec))
        self.smalls = <uint64_t *>self.arena.take(self.d * self.pairs, 8)
        self.rows, self.factors = self.strides + self.axes, self.binomials + self.pairs

    def evaluate(self, tuple primes, points, size_t size, Monitor monitor not None):
        """Sweep at each of the `points`, and return a payload of `size` vectors.

        A point is a pair: the values of the axes at points, and a range of orders up to n. For each
        point in turn, the payload has the box of the moment of each of those orders.
        """
        cdef size_t lens, axis
        self.field, self.monitor = Field(primes, 0), monitor
        self.done, self.share = 0, 1 / (<double>self.entries * len(points))
        cdef bytes payload = self.field.payload(size * sizeof(kh_vec))
        self.out = <unsigned char *>PyBytes_AS_STRING(payload)
        cdef list last = [None] * len(self.weights)  # the factor that each lens's tables are for
        self._fill_binomials()
        for values, orders in points:
            for lens in range(self.d):
                axis = self.axis_of[lens + 1]
                factor = self.weights[lens] * (values[axis] if axis < self.at_points else 1)
                if factor != last[lens]:
                    self._fill_factors(lens, factor)
                    last[lens] = factor
            self.table[0], self.free, self.lowest = small(1), 1, orders.start
            with nogil:
                self.walk()
            monitor.check_cancelled()
        self.field = None
        return payload

    cdef void _fill_binomials(self) noexcept:
        cdef size_t a
        cdef kh_vec *row = self.binomials
        for a in range(self.n + 1):
            row[0] = row[a] = small(1)
            if a:
                self.field.add(row + 1, row - a, row - a + 1, a - 1)
            row += a + 1

    cdef int _fill_factors(self, size_t lens, factor) except -1:
        """Fill the tables of lens number `lens` + 1 with this integer times the binomials."""
        cdef size_t i, start = lens * self.pairs
        cdef uint64_t value, capped = min(factor, KH_SMALL + 1)
        cdef kh_vec residue = self.field.residue(factor)
        self.field.scale(self.factors + start, self.binomials, residue, self.pairs)
        for i in range(min(self.pairs, <size_t>EXACT)):
            value = self.binomials[i].lane[0] * capped
            self.smalls[start + i] = value if value <= <uint64_t>KH_SMALL else 0
        return 0

    cdef void visit(self, size_t count) noexcept nogil:
        """Compute the current state's box from those of its sources."""
        cdef size_t axis, i, size = 1, rows = 1
        cdef kh_vec *box = self.table + self.free
        cdef kh_term *end = self.terms
        for axis in range(self.at_points, self.axes):
            self.strides[axis], size = size, size * self.extents[axis]
        for axis in reversed(range(self.at_points, self.axes)):
            self.rows[axis], rows = rows, rows * self.extents[axis]
        for i in range(count):
            end = self._list_terms(self.occupied[i], size, end)
        self.field.run.combine(box, size, self.terms, end - self.terms, &self.field.mod)
        if self.occupied[0] == self.d and self.tails[self.d] >= self.lowest:  # a moment of Z_d
            for i in range(size):
                self.out = self.field.write(self.out, box[i])
        self.starts[self.rank], self.free = self.free, self.free + size
        self.done += self.share * size
        self.monitor.show(self.done)

    cdef void begin_layer(self, size_t layer) noexcept nogil:
        self.free = self.odd if layer % 2 else 0

    cdef inline kh_term *_list_terms(self, size_t lens, size_t size, kh_term *term) noexcept nogil:
        """Write the terms of one lens from `term` on, and return their end.

        The current state's box has `size` entries.
        """
        cdef size_t axis = self.axis_of[lens], own = self.tails[lens], i, tail
        cdef size_t a = own - self.tails[lens + 1], stride = self.strides[axis]
        cdef size_t line = self.rank - self.states.share(lens, own)
        cdef size_t row = (lens - 1) * self.pairs + a * (a + 1) // 2
        for i in range(1, a + 1):
            tail = own - i
            term.x = self.table + self.starts[line + self.states.share(lens, tail)]
            term.start, term.rows, term.length = 0, 1, size
            if axis >= self.at_points:
                # The factor x_j raises one exponent by 1, which shifts the source along that axis.
                # If the source has A_j = 0, its box starts one exponent lower, so no shift is left.
                term.start, term.rows = stride if tail else 0, self.rows[axis]
                term.stride = stride * self.extents[axis]
                term.length = term.stride - stride * (i if tail else i - 1)
            term.small, term.factor = self.smalls[row + i], self.factors + row + i
            term += 1
        return term
