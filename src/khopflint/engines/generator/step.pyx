"""One step v_(m+1) = L v_m of the generator's equations, in one pass over the states:

    v_(m+1)[a] = Σ_j λ_j Σ_(i=1..a_j) C(a_j, i) v_m[a - i·e_j + i·e_(j-1)].

The inner sum is a binomial transform along a line of states, which Pascal's rule does by additions.
Each state has a *slot*, which holds its value in v_m and the sum that becomes its value in v_(m+1).
`multi_index.pyx` defines lines and the weight of a state, and `tiles.pyx` arranges the slots in
rows and columns.

A step adds the transforms along the rows and those along the columns to the sums, in either order.
So a pass over the rows finishes one step and, while each row is in the cache, begins the next. A
pass over the columns then finishes that step, and begins the one after it.
"""

cimport cython

from ...multimodular.field cimport KH_LENS_BITS, Field, kh_slot, kh_tile, kh_vec
from ...runtime.thread_team cimport ThreadTeam
from .tiles cimport Half, Place, Tiling

cdef enum:
    CHUNK = 2048  # the slots in a chunk of a pass, on average: some ten microseconds of work
    SHARE = 8192  # the number of slots that makes it worth waking one more thread


cdef inline size_t excess(size_t a, size_t b) noexcept nogil:
    return a - b if a > b else 0


@cython.final
cdef class Stepper(ThreadTeam):
    """A thread team that applies L, when the rate of each lens is its integer in `weights`.

    It serves any `Tiling` whose order is at most that of `largest`.
    """

    def __cinit__(self, team, monitor, Field field not None, Tiling largest not None, weights):
        self.field, self.size = field, min(self.size, largest.count // SHARE) or 1
        if any([weight != 1 for weight in weights]):
            self.factors = field.residues(weights)
        self.edge_size = largest.n // 2 * 2 + 8  # whole cache lines, and a gap between threads
        self.edges = <kh_vec *>self.arena.take(self.size * self.edge_size, sizeof(kh_vec))

    cdef void step(
        self, Tiling states, kh_slot *slots, size_t m, kh_vec *total, const kh_vec *factor
    ) noexcept nogil:
        """Replace v_m by v_(m+1) in `slots`, and add factor·v_(m+1) to `total` unless it is NULL.

        Call it for m = 0, 1, ... in turn. The slots' sums must be 0 before the first step, and are
        0 again after the last. In v_m, the states of weight below m are exactly 0, so they are
        skipped.
        """
        cdef const kh_tile *whole = states.late.tiles + states.n
        if not states.early.d:
            self.field.run.transform(
                slots, slots, whole, m, self.factors, self.edges, &self.field.mod
            )
            self.field.run.settle(slots, whole, m, total, factor, &self.field.mod)
            return
        self.slots, self.m, self.total, self.factor = slots, m, total, factor
        if m == 0:
            self._pass(states, True, True)
        self._pass(states, m % 2, False)

    cdef void _pass(self, Tiling states, bint rows, bint opening) noexcept nogil:
        """Make one pass over the rows, or else over the columns, shared among the threads."""
        self.moving = <void *>states.late if rows else <void *>states.early
        self.fixed = <void *>states.early if rows else <void *>states.late
        self.opening = opening
        self.stride = (<Half>self.fixed).count * CHUNK // states.count + 1
        self.share(((<Half>self.fixed).count + self.stride - 1) // self.stride)

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        """In each tile of a chunk, finish step m and begin the next; if `opening`, only begin."""
        cdef size_t count = (<Half>self.fixed).count, rank, floor
        cdef kh_vec *edge = self.edges + member * self.edge_size
        cdef const Place *place
        cdef const kh_tile *tile
        cdef kh_slot *slots
        cdef kh_slot *after
        for rank in range(chunk * self.stride, min((chunk + 1) * self.stride, count)):
            place = (<Half>self.fixed).places + rank
            tile, slots = (<Half>self.moving).tiles + place.room, self.slots + place.offset
            after = self.slots + place[rank + 1 < count].offset  # the next tile, to be prefetched
            floor = excess(self.m, place.weight)
            if tile.kinds[0][0] >> KH_LENS_BITS < floor:  # even its heaviest state is 0
                continue
            self.field.run.transform(slots, after, tile, floor, self.factors, edge, &self.field.mod)
            if self.opening:
                continue
            self.field.run.settle(
                slots, tile, floor, self.total + place.offset if self.total else NULL,
                self.factor, &self.field.mod,
            )
            floor = excess(self.m + 1, place.weight)
            self.field.run.transform(slots, after, tile, floor, self.factors, edge, &self.field.mod)
