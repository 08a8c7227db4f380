"""The kernel for several numeric endpoints and proportional rates.

The rates are x times integer `weights`, and L is the generator's matrix with those integers as its
rates. For a number x, the vector M of mixed moments is carried from one endpoint τ to the next by

    M(τ + gap) = exp(gap x L) M(τ) = Σ_m (gap x)^m L^m M(τ) / m!,

which is a finite sum. If x is a name, the answer is interpolated from x = 1, 2, ....
`endpoint_walk.pyx` says what happens at an endpoint, and defines the levels and leaves of the walk.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memset

from ....multimodular.field cimport Field, kh_slot, kh_vec, small
from ....runtime.budget cimport Arena
from ....runtime.cancellation cimport Monitor
from ..endpoint_walk cimport EndpointWalk
from ..step cimport Stepper
from ..tiles cimport Tiling


@cython.final
cdef class Tables:
    """The tables that all batches share. `factors` has a pair (power, copies) for each level."""

    cdef Arena arena
    cdef object factors
    cdef bint cumulant
    # For each level, the `Tiling` of the states that are carried to its endpoint. One more tiling,
    # of order 0, has the single state that is left after the last endpoint.
    cdef list tilings
    cdef void **states  # pointers to the tilings, for use without the GIL
    # For each level, each number of copies taken there, and each slot of the next level: the slot
    # of this level from which it gets its first value.
    cdef uint32_t **sources

    def __cinit__(self, size_t d, factors, bint cumulant, Monitor monitor not None):
        cdef Tiling here, after
        cdef size_t level, power, copies, taken, fewest, depth = len(factors)
        cdef size_t *tails
        cdef size_t *moved
        self.arena, self.factors, self.cumulant = Arena(), factors, cumulant
        self.states = <void **>self.arena.take(depth + 1, sizeof(void *))
        self.sources = <uint32_t **>self.arena.take(depth, sizeof(uint32_t *))
        self.tilings = [Tiling(d, 0, monitor)]
        self.states[depth] = <void *>self.tilings[0]
        for level in reversed(range(depth)):
            power, copies = factors[level]
            fewest, after = 0 if cumulant else copies, self.tilings[0]
            here = Tiling(d, after.n + power * copies, monitor)
            self.tilings.insert(0, here)
            self.states[level] = <void *>here
            self.sources[level] = <uint32_t *>self.arena.take(copies - fewest + 1, 4 * after.count)
            tails, moved = after.origin(self.arena), here.origin(self.arena)
            with nogil:
                for taken in range(fewest, copies + 1):
                    link(
                        here, after, taken * power, tails, moved, monitor,
                        self.sources[level] + (taken - fewest) * after.count,
                    )


cdef void link(
    Tiling here, Tiling after, size_t power, size_t *tails, size_t *moved, Monitor monitor,
    uint32_t *sources,
) noexcept nogil:
    """Fill `sources`, which maps the slot of a in `after` to that of a + power·e_d in `here`."""
    cdef size_t lens
    for _ in range(after.count):
        if monitor.cancelled():
            return
        for lens in range(1, here.d + 1):
            moved[lens] = tails[lens] + power
        sources[after.slot(tails)] = here.slot(moved)
        after.advance(tails)


@cython.final
cdef class Walk(EndpointWalk):
    """The walk of one batch, for one value of x at a time."""

    cdef Tables tables
    cdef Stepper stepper
    cdef Field field
    cdef kh_vec x
    cdef kh_vec *gaps
    cdef kh_slot *slots
    cdef kh_vec **arrived  # for each endpoint, the mixed moments there
    cdef kh_vec *moments  # the moment of each leaf, and then as much scratch for `_logarithm`
    cdef size_t *strides  # the stride of each level, as an array for `add_box`
    cdef size_t *room  # scratch for the extents that `_logarithm` passes to `add_box`

    def __cinit__(self, factors, branching, monitor, Tables tables, Stepper stepper):
        cdef size_t level
        self.tables, self.stepper, self.field = tables, stepper, stepper.field
        self.gaps = <kh_vec *>self.arena.take(self.depth, sizeof(kh_vec))
        self.slots = <kh_slot *>self.arena.take((<Tiling>tables.states[0]).count, sizeof(kh_slot))
        self.moments = <kh_vec *>self.arena.take(2 * self.leaves, sizeof(kh_vec))
        self.arrived = <kh_vec **>self.arena.take(self.depth, sizeof(kh_vec *))
        self.strides = <size_t *>self.arena.take(2 * self.depth, sizeof(size_t))
        self.room = self.strides + self.depth
        for level in range(self.depth):
            self.strides[level] = self.stages[level].stride
            self.arrived[level] = <kh_vec *>self.arena.take(
                (<Tiling>tables.states[level]).count, sizeof(kh_vec)
            )

    cdef int evaluate(self, size_t x, kh_vec *value) except -1 nogil:
        """Walk over all endpoints at this x, and put the joint moment or cumulant in `value`."""
        self.x = small(x)
        self.descend(0, 0, 0)
        value[0] = self._logarithm() if self.tables.cumulant else self.moments[0]
        return 0

    cdef int arrive(self, size_t level, size_t taken) except -1 nogil:
        cdef size_t i, count = (<Tiling>self.tables.states[level]).count
        if level:
            for i in range(count):
                self.slots[i].value = self._before(level, taken, count, i)
        else:
            memset(self.slots, 0, count * sizeof(kh_slot))
            self.slots[(<Tiling>self.tables.states[0]).zero].value = small(1)
        return self._carry(
            <Tiling>self.tables.states[level], self.field.times(self.gaps[level], self.x),
            self.arrived[level],
        )

    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil:
        self.moments[leaf] = self._before(self.depth, taken, 1, 0)
        return 0

    cdef inline kh_vec _before(
        self, size_t level, size_t taken, size_t count, size_t slot
    ) noexcept nogil:
        """The value with which one of this level's `count` slots starts.

        For the slot of the state a, it is M_(a + p·e_d) at the previous endpoint. Here p is the
        power of the count in `taken` copies of the previous level's factor.
        """
        taken -= self.stages[level - 1].fewest
        return self.arrived[level - 1][self.tables.sources[level - 1][taken * count + slot]]

    cdef int _carry(self, Tiling states, kh_vec gap, kh_vec *total) except -1 nogil:
        """Set `total` to exp(gap L) times the values in `slots`, which are overwritten."""
        cdef kh_vec factor = small(1)
        cdef size_t m, i
        for i in range(states.count):
            total[i] = self.slots[i].value
        for m in range(0 if self.field.is_zero(gap) else states.top):
            self.monitor.check_cancelled()
            factor = self.field.times(self.field.times(factor, gap), self.field.reciprocal[m + 1])
            self.stepper.step(states, self.slots, m, total, &factor)
        return 0

    cdef kh_vec _logarithm(self) noexcept nogil:
        """The joint cumulant of all arguments, from the moments of the leaves.

        Let a be the exponential generating function of those moments, with a variable for each
        level. The cumulant is the top coefficient of log a, times the factorial of each level's
        copies. Let t be the last variable, and b = t ∂(log a)/∂t. Then a b = t ∂a/∂t, which is
        solved for b term by term.
        """
        cdef size_t top = self.leaves - 1, last = self.strides[self.depth - 1], leaf, level, size
        cdef kh_vec *a = self.moments
        cdef kh_vec *b = self.moments + self.leaves
        cdef kh_vec factor
        for level in range(self.depth):
            size = self.strides[level]
            for leaf in range(self.leaves // size if self.stages[level].copies > 1 else 0):
                factor = self.field.inverse_factorial[self.taken_at(leaf * size, level)]
                self.field.scale(a + leaf * size, a + leaf * size, factor, size)
        for leaf in range(last, top + 1):
            b[leaf] = self.field.times(a[leaf], small(leaf // last))
        for leaf in range(last, top):
            if self.monitor.cancelled():
                break
            for level in range(self.depth):
                self.room[level] = self.stages[level].copies + 1 - self.taken_at(leaf, level)
            factor = self.field.minus(b[leaf])
            self.field.add_box(
                b + leaf, self.strides, a, self.strides, self.room, self.depth, &factor
            )
        factor = self.field.times(b[top], self.field.reciprocal[top // last])
        for level in range(self.depth):
            factor = self.field.times(factor, self.field.factorial[self.stages[level].copies])
        return factor


def endpoints(Tables tables, gaps, weights, scale, size_t count, primes, size_t team, monitor):
    """One batch of the joint moment or cumulant, when the rates are x times `weights`.

    `gaps` has the distance to each endpoint from the previous one, or from 0. If `scale` is None,
    the batch holds m! times the coefficient of x^m, for `count` values of m from d up. Otherwise
    `scale` is a pair (u, v), and the batch holds u times the value at x = 1/v.
    """
    cdef Tiling first = tables.tilings[0]
    cdef Field field = Field(primes, first.top)
    cdef Stepper stepper = Stepper(team, monitor, field, first, weights)
    cdef Walk walk = Walk(tables.factors, tables.cumulant, monitor, tables, stepper)
    cdef kh_vec *values = <kh_vec *>field.arena.take(count, sizeof(kh_vec))
    cdef size_t i
    for i in range(walk.depth):
        walk.gaps[i] = field.residue(gaps[i], 1 if scale is None else scale[1])
    with stepper, nogil:
        for i in range(count):
            walk.evaluate(i + 1, values + i)
            walk.monitor.show((i + 1.0) / count)
    if scale is None:
        for _ in range(first.d):  # the answer is a multiple of x^d
            field.multiply(values, values, field.reciprocal + 1, count)
        field.interpolate(values, count, 1)
        field.multiply(values, values, field.factorial + first.d, count)
    else:
        values[0] = field.times(values[0], field.residue(scale[0]))
    return field.export(values, count)
