"""The kernel for one endpoint and rates that are not proportional.

Each lens belongs to an axis, and its rate is its weight times that axis's variable. A state's
moment is a dense box of coefficients, each times m! for its total degree m. Along an axis the
exponent runs from the number of its lenses with A_j > 0 to the sum of their A_j.
"""

cimport cython
from libc.string cimport memcpy

from ...runtime.gauge cimport Gauge
from .field cimport Arena, Field, kh_vec, small
from .states cimport Lattice


@cython.final
cdef class Shape:
    """The extents and strides of one box at a time; axis 0 is contiguous."""

    cdef Arena arena
    cdef size_t d, axes
    cdef size_t *axis_of
    cdef size_t *extents
    cdef size_t *strides
    cdef size_t *index

    def __cinit__(self, axis_of):
        cdef size_t lens
        self.arena = Arena()
        self.d, self.axes = len(axis_of), max(axis_of) + 1
        self.axis_of = <size_t *>self.arena.take(4 * (self.d + 1), sizeof(size_t))
        self.extents = self.axis_of + self.d + 1
        self.strides = self.extents + self.d + 1
        self.index = self.strides + self.d + 1
        for lens in range(1, self.d + 1):
            self.axis_of[lens] = axis_of[lens - 1]

    cdef size_t fit(self, const size_t *tails) noexcept nogil:
        """Take the shape of this state's box, and return its size."""
        cdef size_t i
        for i in range(self.axes):
            self.extents[i] = 1
        for i in range(1, self.d + 1):
            self.extents[self.axis_of[i]] += tails[i] - (tails[i] > 0)
        self.strides[0] = 1
        for i in range(self.axes):
            self.strides[i + 1] = self.strides[i] * self.extents[i]
        return self.strides[self.axes]

    cdef size_t fit_order(self, size_t *tails, size_t order) noexcept nogil:
        """Go to the state of E[Z_d^order], and fit it."""
        cdef size_t lens
        for lens in range(1, self.d + 1):
            tails[lens] = order
        return self.fit(tails)

    cdef void advance(self) noexcept nogil:
        """Move `index` to the next entry, and from the last to the first."""
        cdef size_t i
        for i in range(self.axes):
            self.index[i] += 1
            if self.index[i] < self.extents[i]:
                return
            self.index[i] = 0

    cdef void scale(self, Field field, kh_vec *box, const kh_vec *by_degree) noexcept nogil:
        """Multiply each entry of the box of an order by a factor for its total degree."""
        cdef size_t entry, i, degree
        for entry in range(self.strides[self.axes]):
            degree = self.d
            for i in range(self.axes):
                degree += self.index[i]
            box[entry] = field.times(box[entry], by_degree[degree])
            self.advance()


def measure(size_t n, axis_of):
    """The entries in all boxes, and about how many products fill them. No box may pass 2^63."""
    cdef Shape shape = Shape(axis_of)
    cdef Lattice lattice = Lattice(shape.d, n)
    cdef size_t *tails = lattice.origin(shape.arena)
    cdef double size, entries = 0, products = 0
    for _ in range(lattice.count):
        size = shape.fit(tails)
        entries += size
        products += size * tails[1]
        lattice.advance(tails)
    return int(entries), int(products)


def boxes(size_t n, axis_of, weights, bint cumulant, size_t first, primes, meter):
    """For each order from `first` to n, its box."""
    cdef Shape shape = Shape(axis_of), other = Shape(axis_of), result = Shape(axis_of)
    cdef Lattice lattice = Lattice(shape.d, n)
    cdef Field field = Field(primes, shape.d * n)
    cdef Gauge gauge = Gauge(meter)
    cdef size_t *tails = lattice.origin(field.arena)
    cdef size_t *starts = <size_t *>field.arena.take(lattice.count + 1, sizeof(size_t))
    cdef size_t *rows = <size_t *>field.arena.take(n + 2, sizeof(size_t))
    cdef kh_vec *factors = field.residues(weights)
    cdef size_t i, size
    with nogil:
        for i in range(lattice.count):
            if gauge.stopped():
                break
            starts[i + 1] = starts[i] + shape.fit(tails)
            lattice.advance(tails)
    if gauge.stopped():
        return b""
    cdef kh_vec *table = <kh_vec *>field.arena.take(starts[lattice.count], sizeof(kh_vec))
    with nogil:
        fill(field, gauge, lattice, shape, other, tails, starts, factors, table)
    for i in range(1, n + 1):
        rows[i + 1] = rows[i] + shape.fit_order(tails, i)
    cdef kh_vec *answers = <kh_vec *>field.arena.take(rows[n + 1], sizeof(kh_vec))
    cdef kh_vec **moments = <kh_vec **>field.arena.take(n + 1, sizeof(kh_vec *))
    with nogil:
        for i in range(1, n + 1):
            size = shape.fit_order(tails, i)
            moments[i] = table + starts[lattice.rank(tails)]
            if cumulant:
                shape.scale(field, moments[i], field.inverse_factorial)
            memcpy(answers + rows[i], moments[i], size * sizeof(kh_vec))
        if cumulant:
            logarithm(field, gauge, n, shape, other, result, tails, moments, answers, rows)
    return field.export(answers + rows[first], rows[n + 1] - rows[first])


cdef void fill(
    Field field, Gauge gauge, Lattice lattice, Shape shape, Shape source, size_t *tails,
    const size_t *starts, const kh_vec *weights, kh_vec *table,
) noexcept nogil:
    cdef size_t rank, lens, own, tail, origin
    cdef kh_vec factor
    table[0] = small(1)
    for rank in range(1, lattice.count):
        lattice.advance(tails)
        shape.fit(tails)
        for lens in range(1, lattice.d + 1):
            own = tails[lens]
            for tail in range(tails[lens + 1], own):
                if gauge.stopped():
                    return
                tails[lens] = tail
                source.fit(tails)
                origin = rank - lattice.share(lens, own) + lattice.share(lens, tail)
                factor = field.binomial(own - tails[lens + 1], own - tail)
                factor = field.times(factor, weights[lens - 1])
                # The lens's variable raises the exponent by one; when its tail was 0, so does
                # the box's lower edge.
                field.add_box(
                    table + starts[rank] + (shape.strides[shape.axis_of[lens]] if tail else 0),
                    shape.strides, table + starts[origin], source.strides,
                    source.extents, shape.axes, &factor,
                )
            tails[lens] = own
        gauge.show(0.5 * starts[rank] / starts[lattice.count])


cdef void logarithm(
    Field field, Gauge gauge, size_t n, Shape part, Shape rest, Shape whole, size_t *tails,
    kh_vec **moments, kh_vec *cumulants, const size_t *rows,
) noexcept nogil:
    """Take C(order - 1, i - 1) (cumulant i) (moment order - i) from a copy of each moment."""
    cdef size_t order, i, entry, axis, corner, shift
    cdef kh_vec ways, factor
    for order in range(2, n + 1):
        whole.fit_order(tails, order)
        corner = 0  # both factors start at the lower edge, so their product starts above it
        for i in range(1, whole.d + 1):
            corner += whole.strides[whole.axis_of[i]]
        for i in range(1, order):
            ways = field.minus(field.binomial(order - 1, i - 1))
            rest.fit_order(tails, order - i)
            for entry in range(part.fit_order(tails, i)):
                if gauge.stopped():
                    return
                if not field.is_zero(cumulants[rows[i] + entry]):
                    factor = field.times(ways, cumulants[rows[i] + entry])
                    shift = corner
                    for axis in range(part.axes):
                        shift += part.index[axis] * whole.strides[axis]
                    field.add_box(
                        cumulants + rows[order] + shift, whole.strides, moments[order - i],
                        rest.strides, rest.extents, rest.axes, &factor,
                    )
                part.advance()
        gauge.show(0.5 + 0.5 * (<double>rows[order + 1] / rows[n + 1]) ** 2)
    for order in range(1, n + 1):
        whole.fit_order(tails, order)
        whole.scale(field, cumulants + rows[order], field.factorial)
