"""The walk over several endpoints τ_1 <= τ_2 <= ..., for joint moments and cumulants.

From one endpoint to the next, the mixed moments follow the moment equations. At an endpoint they
are multiplied by a power p of the count there, which only moves them between states,

    M_a <- M_(a + p·e_d),

and leaves a smaller order. A cumulant needs the moment of every sub-multiset of its arguments.
Then the walk *branches* on how many copies of each factor it takes, and these moments are the
leaves of a tree.
"""

from libc.stdint cimport SIZE_MAX

from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor


cdef class EndpointWalk:
    """For factors given as (power, copies). A kernel overrides `arrive` and `read_off`."""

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
        """Fill all leaves below, after so many copies were `taken` at the endpoint before."""
        cdef const Stage *stage = self.stages + level
        self.monitor.check_cancelled()
        if level == self.depth:
            return self.read_off(leaf, taken)
        self.arrive(level, taken)
        for taken in range(stage.fewest, stage.copies + 1):
            self.descend(level + 1, leaf + (taken - stage.fewest) * stage.stride, taken)
        return 0

    cdef size_t taken_at(self, size_t leaf, size_t level) noexcept nogil:
        """The copies that a leaf of a branching walk takes at that endpoint."""
        return leaf // self.stages[level].stride % (self.stages[level].copies + 1)

    cdef int arrive(self, size_t level, size_t taken) except -1 nogil:
        """Carry the mixed moments to this endpoint, from the one before or from 0."""
        return 0

    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil:
        """Keep the moment that takes so many copies at the last endpoint."""
        return 0
