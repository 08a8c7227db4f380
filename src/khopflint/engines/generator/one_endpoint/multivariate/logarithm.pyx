"""The step from the moments M_j to the cumulants κ_j, at the points of a grid:

    κ_j - M_j = -Σ_(i=1..j-1) C(j - 1, i - 1) κ_i M_(j-i).

Along an axis with c lenses, the products on the right have the exponents from 2c to cj. So this
*difference* of order j fits a box of the shape of order j - 1, and that many values determine it.
It does not depend on M_j, so the largest moment is never evaluated.

The variables are given their values one at a time, from the last axis to the first. So only a small
box of each moment is held at a time, and most of the work stays in the cache.
"""

cimport cython
from libc.string cimport memcpy

from .....multimodular.field cimport Field, kh_vec, small
from .....runtime.thread_team cimport ThreadTeam
from .boxes cimport Boxes


@cython.final
cdef class GridLogarithm(ThreadTeam):
    """A thread team that evaluates the differences of the orders from `first` to n.

    Both `first` and n are at least 2. Along each axis, the points are 1, 2, 3, ....
    """

    def __cinit__(self, team, monitor, Field field not None, Boxes boxes not None, size_t first):
        cdef size_t axis, index, extent, n = boxes.n
        cdef kh_vec *row
        self.field, self.boxes, self.first = field, boxes, first
        self.size = min(self.size, boxes.extent(n - 1, boxes.axes - 1))
        self.differences = <kh_vec *>self.arena.take(
            boxes.offset(n) - boxes.offset(first - 1), sizeof(kh_vec)
        )
        self.powers = <kh_vec **>self.arena.take(boxes.axes, sizeof(kh_vec *))
        self.scratch_size = 2 * n + 4
        for axis in range(boxes.axes):
            self.scratch_size += boxes.start(n, axis)
            extent = boxes.extent(n - 1, axis)
            self.powers[axis] = <kh_vec *>self.arena.take(extent * extent, sizeof(kh_vec))
            for index in range(extent):
                row = self.powers[axis] + index * extent
                field.powers(row, small(index + 1), extent)
                for _ in range(boxes.lenses[axis]):
                    field.scale(row, row, small(index + 1), extent)
        self.places_size = (boxes.axes + 1) * (n + 1) + 8
        self.scratch = <kh_vec *>self.arena.take(self.size * self.scratch_size, sizeof(kh_vec))
        self.places = <size_t *>self.arena.take(self.size * self.places_size, sizeof(size_t))

    cdef kh_vec *difference(self, size_t order) noexcept nogil:
        """The box of the values of the difference of this order."""
        return self.differences + self.boxes.offset(order - 1) - self.boxes.offset(self.first - 1)

    cdef void take(self, const kh_vec *moments, double start, double stop) noexcept nogil:
        """Fill the differences, from the boxes of the `moments`, which have no factors m!.

        The monitor's progress goes from `start` to `stop`.
        """
        cdef size_t chunks = self.boxes.extent(self.boxes.n - 1, self.boxes.axes - 1)
        self.moments, self.done, self.share_of_chunk = moments, start, (stop - start) / chunks
        self.share(chunks)

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        self.monitor.show(self.done + chunk * self.share_of_chunk)
        self._fix(
            self.boxes.axes - 1, chunk, self.first, self.moments,
            self.scratch + member * self.scratch_size, self.places + member * self.places_size,
        )

    cdef void _fix(
        self, size_t axis, size_t index, size_t lowest, const kh_vec *moments, kh_vec *scratch,
        size_t *places
    ) noexcept nogil:
        """Fill the differences at all points that have the value index + 1 along `axis`.

        The later axes have their values already, so the boxes of `moments` end with this axis.
        Those values are on the grids of the orders from `lowest` on, and give the entries of order
        j the offset places[j].
        """
        cdef size_t order, inner, stride, n = self.boxes.n
        cdef const kh_vec *powers = self.powers[axis] + index * self.boxes.extent(n - 1, axis)
        cdef kh_vec *rest = scratch + self.boxes.start(n, axis)
        cdef size_t *own = places + n + 1
        while self.boxes.extent(lowest - 1, axis) <= index:
            lowest += 1
        for order in range(lowest, n + 1):
            own[order] = places[order] + index * self.boxes.stride(order - 1, axis)
        for order in range(1, n):
            stride = self.boxes.stride(order, axis)
            self.field.run.dots(
                scratch + self.boxes.start(order, axis), 1,
                moments + self.boxes.start(order, axis + 1), 1, stride,
                powers, stride, self.boxes.extent(order, axis), &self.field.mod,
            )
        if axis:
            for inner in range(self.boxes.extent(n - 1, axis - 1)):
                if not self.monitor.cancelled():
                    self._fix(axis - 1, inner, lowest, scratch, rest, own)
            return
        # Now scratch[j - 1] is the value of M_j. With 0 in place of M_n, κ_n is its difference.
        memcpy(rest + 1, scratch, (n - 1) * sizeof(kh_vec))
        rest[n] = small(0)
        self.field.logarithm(rest, n, rest + n + 1)
        self.field.subtract(rest + lowest, rest + lowest, scratch + lowest - 1, n - lowest)
        for order in range(lowest, n + 1):
            self.difference(order)[own[order]] = rest[order]
