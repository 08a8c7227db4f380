"""The kernel for one endpoint and rates that are not proportional.

A state's moment is a dense box of coefficients, each times m! for its total degree m. A crew shares
the states of one weight, which do not draw on each other. Where there are few boxes to write, each
is cut into slabs along its last axis, and these are dealt out to `parts` in turn.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from .crew cimport Crew
from .field cimport Field, kh_vec, small
from .lattice cimport Lattice
from .shape cimport Shape

cdef size_t SHARE = 1 << 15  # the entries that make it worth waking one more member


def measure(size_t n, axis_of):
    """The entries in all boxes, and about how many products fill them. No box may pass 2^63."""
    cdef Shape shape = Shape(axis_of, n)
    cdef Lattice lattice = Lattice(shape.d, n)
    cdef double size, entries = 0, products = 0
    for _ in range(lattice.count):
        size = shape.fit(shape.tails)
        entries += size
        products += size * shape.tails[1]
        lattice.advance(shape.tails)
    return int(entries), int(products)


def boxes(size_t n, axis_of, weights, bint cumulant, size_t first, primes, size_t crew, meter):
    """For each order from `first` to n, its box."""
    cdef Boxes job = Boxes(crew, meter, n, axis_of, weights, primes)
    if job.gauge.stopped():
        return b""
    with job, nogil:
        job.fill()
        job.collect(cumulant)
        if cumulant:
            job.logarithm()
    return job.field.export(job.answers + job.rows[first], job.rows[n + 1] - job.rows[first])


@cython.final
cdef class Boxes(Crew):
    """One batch. By rank, a state's box is at table + starts; by order, at answers + rows."""

    cdef Field field
    cdef Lattice lattice
    cdef list kept
    cdef void **shapes  # three for each member
    cdef kh_vec *factors
    cdef kh_vec *table
    cdef kh_vec *answers
    cdef kh_vec **moments
    cdef size_t *starts
    cdef size_t *rows
    cdef uint32_t *later  # the next rank of the same weight, or 0
    cdef uint32_t *earliest  # the first rank of each weight
    cdef uint32_t *layer  # the ranks of the weight at hand
    cdef size_t parts, order  # the order whose cumulant is at hand, or 0 while filling

    def __cinit__(self, crew, meter, size_t n, axis_of, weights, primes):
        cdef Shape shape = Shape(axis_of, n)
        cdef size_t i, count
        self.lattice, self.field = Lattice(shape.d, n), Field(primes, shape.d * n)
        self.factors = self.field.residues(weights)
        count = self.lattice.count
        self.starts = <size_t *>self.arena.take(count + n + 3, sizeof(size_t))
        self.later = <uint32_t *>self.arena.take(2 * count + shape.d * n + 1, sizeof(uint32_t))
        self.rows, self.layer = self.starts + count + 1, self.later + count
        self.earliest = self.layer + count
        with nogil:
            self._lay_out(shape)
        if self.gauge.stopped():
            return
        self.table = <kh_vec *>self.arena.take(self.starts[count], sizeof(kh_vec))
        self.answers = <kh_vec *>self.arena.take(self.rows[n + 1], sizeof(kh_vec))
        self.moments = <kh_vec **>self.arena.take(n + 1, sizeof(kh_vec *))
        self.size = min(self.size, self.starts[count] // SHARE) or 1
        self.kept = [Shape(axis_of, n) for _ in range(3 * self.size)]
        self.shapes = <void **>self.arena.take(3 * self.size, sizeof(void *))
        for i in range(3 * self.size):
            self.shapes[i] = <void *>self.kept[i]

    cdef void _lay_out(self, Shape shape) noexcept nogil:
        cdef size_t i, lens, weight
        for i in range(self.lattice.count):
            if self.gauge.stopped():
                return
            self.starts[i + 1] = self.starts[i] + shape.fit(shape.tails)
            weight = 0
            for lens in range(1, shape.d + 1):
                weight += shape.tails[lens]
            self.later[i], self.earliest[weight] = self.earliest[weight], i
            self.lattice.advance(shape.tails)
        for i in range(1, self.lattice.n + 1):
            self.rows[i + 1] = self.rows[i] + shape.fit_order(i)

    cdef void fill(self) noexcept nogil:
        cdef size_t weight, rank, count, done = 0
        self.table[0] = small(1)
        for weight in range(1, self.lattice.d * self.lattice.n + 1):
            rank, count = self.earliest[weight], 0
            while rank:
                done += self.starts[rank + 1] - self.starts[rank]
                self.layer[count], rank = rank, self.later[rank]
                count += 1
            self.parts = (self.size + count - 1) // count
            self.share(count * self.parts)
            self.gauge.show(0.5 * done / self.starts[self.lattice.count])

    cdef void collect(self, bint cumulant) noexcept nogil:
        """Copy each order's moment to the answers, without the m! if a logarithm is to follow."""
        cdef size_t order, size
        for order in range(1, self.lattice.n + 1):
            size = (<Shape>self.shapes[0]).fit_order(order)
            self.moments[order] = (
                self.table + self.starts[self.lattice.rank((<Shape>self.shapes[0]).tails)]
            )
            if cumulant:
                (<Shape>self.shapes[0]).scale(
                    self.field, self.moments[order], self.field.inverse_factorial
                )
            memcpy(self.answers + self.rows[order], self.moments[order], size * sizeof(kh_vec))

    cdef void logarithm(self) noexcept nogil:
        cdef size_t order, n = self.lattice.n
        for order in range(2, n + 1):
            self.order, self.parts = order, self.size
            self.share(self.parts)
            self.gauge.show(0.5 + 0.5 * (<double>self.rows[order + 1] / self.rows[n + 1]) ** 2)
        for order in range(1, n + 1):
            (<Shape>self.shapes[0]).fit_order(order)
            (<Shape>self.shapes[0]).scale(
                self.field, self.answers + self.rows[order], self.field.factorial
            )

    cdef void work(self, size_t piece, size_t member) noexcept nogil:
        cdef void **own = self.shapes + 3 * member
        if self.order:
            self._subtract(piece, <Shape>own[0], <Shape>own[1], <Shape>own[2])
        else:
            self._draw(
                self.layer[piece // self.parts], piece % self.parts, <Shape>own[0], <Shape>own[1]
            )

    cdef void _draw(self, size_t rank, size_t part, Shape shape, Shape source) noexcept nogil:
        """Fill a part of one state's box from the states below it on each line."""
        cdef size_t *tails = shape.tails
        cdef size_t lens, own, tail, origin
        cdef kh_vec factor
        self.lattice.unrank(rank, tails)
        shape.fit(tails)
        for lens in range(1, shape.d + 1):
            own = tails[lens]
            for tail in range(tails[lens + 1], own):
                if self.gauge.stopped():
                    return
                tails[lens] = tail
                source.fit(tails)
                origin = rank - self.lattice.share(lens, own) + self.lattice.share(lens, tail)
                factor = self.field.binomial(own - tails[lens + 1], own - tail)
                factor = self.field.times(factor, self.factors[lens - 1])
                # The lens's variable raises the exponent by one; when its tail was 0, so does
                # the box's lower edge.
                self._add(
                    part, self.table + self.starts[rank], shape,
                    shape.strides[shape.axis_of[lens]] if tail else 0,
                    self.table + self.starts[origin], source, &factor,
                )
            tails[lens] = own

    cdef void _subtract(self, size_t part, Shape whole, Shape low, Shape rest) noexcept nogil:
        """Take each C(order - 1, i - 1) (cumulant i) (moment order - i) from a part of a moment."""
        cdef size_t i, entry, axis, shift, corner = 0
        cdef const kh_vec *cumulant
        cdef kh_vec ways, factor
        whole.fit_order(self.order)
        # Both factors start at the lower edge, so their product starts above it.
        for i in range(1, whole.d + 1):
            corner += whole.strides[whole.axis_of[i]]
        for i in range(1, self.order):
            ways = self.field.minus(self.field.binomial(self.order - 1, i - 1))
            cumulant = self.answers + self.rows[i]
            rest.fit_order(self.order - i)
            for entry in range(low.fit_order(i)):
                if self.gauge.stopped():
                    return
                if not self.field.is_zero(cumulant[entry]):
                    factor = self.field.times(ways, cumulant[entry])
                    shift = corner
                    for axis in range(low.axes):
                        shift += low.index[axis] * whole.strides[axis]
                    self._add(
                        part, self.answers + self.rows[self.order], whole, shift,
                        self.moments[self.order - i], rest, &factor,
                    )
                low.advance()

    cdef void _add(
        self, size_t part, kh_vec *y, Shape into, size_t shift, const kh_vec *x, Shape of,
        const kh_vec *factor,
    ) noexcept nogil:
        """y[shift:] += factor * x, in this part of y's slabs. There are at least two axes."""
        cdef size_t last = of.axes - 1, slab = 0
        if self.parts > 1:
            slab = (part + self.parts - shift // into.strides[last] % self.parts) % self.parts
        while slab < of.extents[last]:
            self.field.add_box(
                y + shift + slab * into.strides[last], into.strides,
                x + slab * of.strides[last], of.strides, of.extents, last, factor,
            )
            slab += self.parts
