"""The walk over several endpoints τ_1 <= τ_2 <= ..., for joint moments and cumulants.

From one endpoint to the next, the mixed moments M_a follow the generator's equations. At an
endpoint, a power p of the count Z_d there is multiplied into every expectation. This only moves the
mixed moments between states,

    M_a <- M_(a + p·e_d),

and lowers the order of the states that are still needed by p.

The walk has a *level* for each factor of the question, in the order of their endpoints. A factor is
some copies of a power of one count. A cumulant needs the moment of every sub-multiset of its
arguments. Then the walk *branches* at each level on how many copies it takes, and these moments are
the *leaves* of a tree. A walk that does not branch takes all copies, and has one leaf.
"""

from libc.stdint cimport SIZE_MAX

from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor


cdef class EndpointWalk:
    """The walk for `factors` given as (power, copies). Kernels override `arrive` and `read_off`."""

    def __cinit__(self, factors, bint branching, Monitor monitor not None, *args):
        cdef size_t level, order = sum([power * copies for power, copies in factors])
        cdef Stage *stage
        self.arena, self.monitor = Arena.__new__(Arena), monitor
        self.depth, self.leaves = len(factors), 1
        self.stages = <Stage *>self.arena.take(self.depth, sizeof(Stage))
        for level in range(self.depth):
            stage = self.stages + level
            stage.power, stage.copies = factors[level]
            stage.fewest = 0 if branching else stage.copies
            stage.stride, stage.order = self.leaves, order
            if self.leaves > SIZE_MAX // 4 // (stage.copies + 1):
                raise MemoryError
            self.leaves *= stage.copies - stage.fewest + 1
            order -= stage.power * stage.copies

    cdef int descend(self, size_t level, size_t leaf, size_t taken) except -1 nogil:
        """Compute all leaves that can be reached from this level.

        The earlier levels contribute `leaf` to the index of each, and the previous level took
        `taken` copies of its factor.
        """
        cdef const Stage *stage = self.stages + level
        self.monitor.check_cancelled()
        if level == self.depth:
            return self.read_off(leaf, taken)
        self.arrive(level, taken)
        for taken in range(stage.fewest, stage.copies + 1):
            self.descend(level + 1, leaf + (taken - stage.fewest) * stage.stride, taken)
        return 0

    cdef size_t taken_at(self, size_t leaf, size_t level) noexcept nogil:
        """The number of copies that a leaf of a branching walk takes at the given level."""
        return leaf // self.stages[level].stride % (self.stages[level].copies + 1)

    cdef int arrive(self, size_t level, size_t taken) except -1 nogil:
        """Carry the mixed moments to this level's endpoint, from the previous one or from 0.

        They are first multiplied by the `taken` copies of the previous level's factor.
        """
        return 0

    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil:
        """Store the moment of a leaf, which takes `taken` copies of the last factor."""
        return 0
