"""The kernel for several numeric endpoints.

The mixed moments are carried from one endpoint to the next by exp(gap L). At an endpoint they are
multiplied by a power of Z_d, which only moves them between states and leaves a smaller order.
A cumulant needs the moment of every sub-multiset of its arguments; these form a tree.
"""

cimport cython
from libc.stdint cimport SIZE_MAX, uint32_t
from libc.string cimport memset

from ...runtime.gauge cimport Gauge
from .field cimport Arena, Field, kh_cell, kh_vec, small
from .states cimport States
from .stepper cimport Stepper


cdef struct Stage:
    void *states
    size_t fewest, copies  # how many copies of its factor a branch may take
    size_t stride  # what a copy adds to the index of a leaf
    uint32_t *sources  # for each number of copies, the cell here of each cell of the next stage


@cython.final
cdef class Stages:
    """The tables for factors given as (power, copies), in the order of their endpoints."""

    cdef Arena arena
    cdef list tables
    cdef Stage *stages
    cdef size_t depth, leaves
    cdef bint cumulant

    def __cinit__(self, size_t d, factors, bint cumulant, meter):
        cdef Gauge gauge = Gauge(meter)
        cdef Stage *stage
        cdef States here, after
        cdef size_t level, power, taken
        cdef size_t *tails
        cdef size_t *moved
        self.arena, self.depth, self.cumulant, self.leaves = Arena(), len(factors), cumulant, 1
        self.stages = <Stage *>self.arena.take(self.depth + 1, sizeof(Stage))
        self.tables = [States(d, 0, meter)]
        self.stages[self.depth].states = <void *>self.tables[0]
        for level in reversed(range(self.depth)):
            stage = self.stages + level
            power, stage.copies = factors[level]
            stage.fewest = 0 if cumulant else stage.copies
            after = self.tables[0]
            here = States(d, after.n + power * stage.copies, meter)
            self.tables.insert(0, here)
            stage.states = <void *>here
            stage.sources = <uint32_t *>self.arena.take(
                (stage.copies - stage.fewest + 1) * after.count, sizeof(uint32_t)
            )
            tails, moved = after.origin(self.arena), here.origin(self.arena)
            with nogil:
                for taken in range(stage.fewest, stage.copies + 1):
                    link(
                        here, after, taken * power, tails, moved, gauge,
                        stage.sources + (taken - stage.fewest) * after.count,
                    )
        for level in range(self.depth):
            stage = self.stages + level
            stage.stride = self.leaves
            if self.leaves > SIZE_MAX // 4 // (stage.copies + 1):
                raise MemoryError
            self.leaves *= stage.copies - stage.fewest + 1


cdef void link(
    States here, States after, size_t power, size_t *tails, size_t *moved, Gauge gauge,
    uint32_t *sources,
) noexcept nogil:
    cdef size_t lens
    for _ in range(after.count):
        if gauge.stopped():
            return
        for lens in range(1, here.d + 1):
            moved[lens] = tails[lens] + power
        sources[after.cell(tails)] = here.cell(moved)
        after.advance(tails)


@cython.final
cdef class Walk:
    """One batch's walk over the tree, at one value `x` of the common rate."""

    cdef Stages tree
    cdef Stepper stepper
    cdef Field field
    cdef kh_vec x
    cdef kh_vec *gaps
    cdef kh_cell *cells
    cdef kh_vec **arrived  # for each stage, the mixed moments at its endpoint
    cdef kh_vec *leaves
    cdef size_t *strides
    cdef size_t *room

    def __cinit__(self, Stages tree not None, Stepper stepper not None):
        cdef size_t level
        cdef Arena arena = stepper.field.arena
        self.tree, self.stepper, self.field = tree, stepper, stepper.field
        self.gaps = <kh_vec *>arena.take(tree.depth, sizeof(kh_vec))
        self.cells = <kh_cell *>arena.take((<States>tree.tables[0]).count, sizeof(kh_cell))
        self.leaves = <kh_vec *>arena.take(2 * tree.leaves, sizeof(kh_vec))
        self.arrived = <kh_vec **>arena.take(tree.depth, sizeof(kh_vec *))
        self.strides = <size_t *>arena.take(2 * tree.depth, sizeof(size_t))
        self.room = self.strides + tree.depth
        for level in range(tree.depth):
            self.strides[level] = tree.stages[level].stride
            self.arrived[level] = <kh_vec *>arena.take(
                (<States>tree.tables[level]).count, sizeof(kh_vec)
            )

    cdef kh_vec value(self, States first, size_t x) noexcept nogil:
        self.x = small(x)
        memset(self.cells, 0, first.count * sizeof(kh_cell))
        self.cells[first.zero].value = small(1)
        self.descend(0, 0, small(1))
        return self.logarithm() if self.tree.cumulant else self.leaves[0]

    cdef void carry(self, States states, kh_vec gap, kh_vec *total) noexcept nogil:
        """total = exp(gap L) cells, a finite sum."""
        cdef kh_vec factor = small(1)
        cdef size_t m, i
        for i in range(states.count):
            total[i] = self.cells[i].value
        if self.field.is_zero(gap):
            return
        for m in range(states.top):
            if self.stepper.gauge.stopped():
                return
            factor = self.field.times(self.field.times(factor, gap), self.field.reciprocal[m + 1])
            self.stepper.step(states, self.cells, m, total, &factor)

    cdef void descend(self, size_t level, size_t leaf, kh_vec scale) noexcept nogil:
        """Fill the leaves below. For a cumulant, a moment is divided by each (copies taken)!."""
        cdef Stage *stage = self.tree.stages + level
        cdef size_t taken, i, count
        cdef const uint32_t *sources = stage.sources
        if level == self.tree.depth:
            self.leaves[leaf] = self.field.times(self.cells[0].value, scale)
            return
        self.carry(
            <States>stage.states, self.field.times(self.gaps[level], self.x), self.arrived[level]
        )
        count = (<States>stage[1].states).count
        for taken in range(stage.copies - stage.fewest + 1):
            if self.stepper.gauge.stopped():
                return
            for i in range(count):
                self.cells[i].value = self.arrived[level][sources[taken * count + i]]
            self.descend(
                level + 1,
                leaf + taken * stage.stride,
                self.field.times(scale, self.field.inverse_factorial[taken]),
            )

    cdef kh_vec logarithm(self) noexcept nogil:
        """The top coefficient of log a, for the series a in the leaves, times its factorials.

        With b = t ∂(log a)/∂t in the last variable t, a b = t ∂a/∂t; b is solved term by term.
        """
        cdef size_t depth = self.tree.depth, top = self.tree.leaves - 1, leaf, level
        cdef kh_vec *a = self.leaves
        cdef kh_vec *b = self.leaves + top + 1
        cdef size_t last = self.strides[depth - 1]
        cdef kh_vec factor
        for leaf in range(last, top + 1):
            b[leaf] = self.field.times(a[leaf], small(leaf // last))
        for leaf in range(last, top):
            if self.stepper.gauge.stopped():
                break
            for level in range(depth):
                self.room[level] = self.tree.stages[level].copies + 1
                self.room[level] -= leaf // self.strides[level] % self.room[level]
            factor = self.field.minus(b[leaf])
            self.field.add_box(b + leaf, self.strides, a, self.strides, self.room, depth, &factor)
        factor = self.field.times(b[top], self.field.reciprocal[top // last])
        for level in range(depth):
            factor = self.field.times(factor, self.field.factorial[self.tree.stages[level].copies])
        return factor


def joint(Stages tree, gaps, weights, scale, size_t count, primes, size_t crew, meter):
    """The joint quantity when the rates are x times `weights`, and `gaps` part the endpoints.

    If `scale` is None: for `count` values of m from d up, m! times the coefficient of x^m.
    Otherwise it is a pair (u, v): u times the value at x = 1/v.
    """
    cdef States first = tree.tables[0]
    cdef Field field = Field(primes, first.top)
    cdef Stepper stepper = Stepper(crew, meter, field, first, weights)
    cdef Walk walk = Walk(tree, stepper)
    cdef kh_vec *values = <kh_vec *>field.arena.take(count, sizeof(kh_vec))
    cdef size_t i
    for i in range(tree.depth):
        walk.gaps[i] = field.residue(gaps[i], 1 if scale is None else scale[1])
    with stepper, nogil:
        for i in range(count):
            if not stepper.gauge.stopped():
                values[i] = walk.value(first, i + 1)
                stepper.gauge.show((i + 1.0) / count)
    if scale is None:
        field.interpolate(values, count, first.d)
    else:
        values[0] = field.times(values[0], field.residue(scale[0]))
    return field.export(values, count)
