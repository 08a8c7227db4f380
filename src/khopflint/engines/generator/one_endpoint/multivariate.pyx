"""The kernel for rates that are not proportional. Each state a holds a polynomial M_a:

    M_a = Σ_j x_j Σ_(i=1..a_j) C(a_j, i) M_(a - i·e_j + i·e_(j-1)),

where x_j is lens j's rate times τ. The coefficients lie in a dense array, the *box* of `box.pyx`. A
coefficient of total degree m is multiplied by m!, so that an integration only shifts the box. The
cumulants κ_n then come from the moments M_n of order n, without the factors m!, by

    κ_n = M_n - Σ_(i<n) C(n - 1, i - 1) κ_i M_(n-i).

`multi_index.pyx` defines the rank, the tails and the weight of a state. The argument `weights`
means something else: the integer factor of each lens's rate.

States of equal weight do not depend on each other, so a thread team computes them together. When
there are fewer boxes to write than threads, each box is cut into *layers* along its last axis. The
layers are dealt out in turn to several *parts*, and a thread writes one part.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from ....multimodular.field cimport Field, kh_vec, small
from ....runtime.thread_team cimport ThreadTeam
from ..multi_index cimport MultiIndices
from .box cimport Box

cdef size_t SHARE = 1 << 15  # the number of entries that makes it worth waking one more thread


def count_entries(size_t n, axis_of):
    """The number of entries in the boxes of all states, which must be less than 2^64."""
    cdef Box shape = Box(axis_of, n)
    cdef MultiIndices states = MultiIndices(shape.d, n)
    cdef size_t entries = 0
    for _ in range(states.count):
        entries += shape.fit(shape.tails)
        states.advance(shape.tails)
    return entries


def multivariate(
    bint cumulant, size_t first, size_t n, axis_of, weights, primes, size_t team, monitor
):
    """One batch: the box of the moment or cumulant of each order from `first` to n."""
    cdef Boxes job = Boxes(team, monitor, n, axis_of, weights, primes)
    if job.monitor.cancelled():
        return b""
    with job, nogil:
        job.fill()
        job.collect(cumulant)
        if cumulant:
            job.logarithm()
    return job.field.export(job.answers + job.rows[first], job.rows[n + 1] - job.rows[first])


@cython.final
cdef class Boxes(ThreadTeam):
    """The computation of one batch.

    The box of a state is at table + starts[rank], and the box of an order's moment or cumulant is
    at answers + rows[order].
    """

    cdef Field field
    cdef MultiIndices states
    cdef list kept  # keeps alive the `Box` objects that `shapes` points to
    cdef void **shapes  # three `Box` objects for each thread
    cdef kh_vec *factors
    cdef kh_vec *table
    cdef kh_vec *answers
    cdef kh_vec **moments
    cdef size_t *starts
    cdef size_t *rows
    # The states of each weight form a linked list, from the highest rank down.
    cdef uint32_t *later  # for each rank, the next rank in its list, or 0 at the end
    cdef uint32_t *earliest  # for each weight, the rank at the head of its list
    cdef uint32_t *level  # the ranks of the states whose weight is being computed
    # Each box is written in `parts` parts. `order` is that of the cumulant that is being computed,
    # or 0 while the states' boxes are filled.
    cdef size_t parts, order

    def __cinit__(self, team, monitor, size_t n, axis_of, weights, primes):
        cdef Box shape = Box(axis_of, n)
        cdef size_t i, count
        self.states, self.field = MultiIndices(shape.d, n), Field(primes, shape.d * n)
        self.factors = self.field.residues(weights)
        count = self.states.count
        self.starts = <size_t *>self.arena.take(count + n + 3, sizeof(size_t))
        self.later = <uint32_t *>self.arena.take(2 * count + shape.d * n + 1, sizeof(uint32_t))
        self.rows, self.level = self.starts + count + 1, self.later + count
        self.earliest = self.level + count
        with nogil:
            self._lay_out(shape)
        if self.monitor.cancelled():
            return
        self.table = <kh_vec *>self.arena.take(self.starts[count], sizeof(kh_vec))
        self.answers = <kh_vec *>self.arena.take(self.rows[n + 1], sizeof(kh_vec))
        self.moments = <kh_vec **>self.arena.take(n + 1, sizeof(kh_vec *))
        self.size = min(self.size, self.starts[count] // SHARE) or 1
        self.kept = [Box(axis_of, n) for _ in range(3 * self.size)]
        self.shapes = <void **>self.arena.take(3 * self.size, sizeof(void *))
        for i in range(3 * self.size):
            self.shapes[i] = <void *>self.kept[i]

    cdef void _lay_out(self, Box shape) noexcept nogil:
        """Set `starts` and `rows`, and link the states of each weight into a list."""
        cdef size_t i, lens, weight
        for i in range(self.states.count):
            if self.monitor.cancelled():
                return
            self.starts[i + 1] = self.starts[i] + shape.fit(shape.tails)
            weight = 0
            for lens in range(1, shape.d + 1):
                weight += shape.tails[lens]
            self.later[i], self.earliest[weight] = self.earliest[weight], i
            self.states.advance(shape.tails)
        for i in range(1, self.states.n + 1):
            self.rows[i + 1] = self.rows[i] + shape.fit_order(i)

    cdef void fill(self) noexcept nogil:
        """Compute the boxes of all states, in the order of their weights."""
        cdef size_t weight, rank, count, done = 0
        self.table[0] = small(1)
        for weight in range(1, self.states.d * self.states.n + 1):
            rank, count = self.earliest[weight], 0
            while rank:
                done += self.starts[rank + 1] - self.starts[rank]
                self.level[count], rank = rank, self.later[rank]
                count += 1
            self.parts = (self.size + count - 1) // count
            self.share(count * self.parts)
            self.monitor.show(0.5 * done / self.starts[self.states.count])

    cdef void collect(self, bint cumulant) noexcept nogil:
        """Copy each order's moment to `answers`. For a `cumulant`, first divide out the m!."""
        cdef size_t order, size
        for order in range(1, self.states.n + 1):
            size = (<Box>self.shapes[0]).fit_order(order)
            self.moments[order] = (
                self.table + self.starts[self.states.rank((<Box>self.shapes[0]).tails)]
            )
            if cumulant:
                (<Box>self.shapes[0]).scale(
                    self.field, self.moments[order], self.field.inverse_factorial
                )
            memcpy(self.answers + self.rows[order], self.moments[order], size * sizeof(kh_vec))

    cdef void logarithm(self) noexcept nogil:
        """Turn the moments in `answers` into cumulants, and multiply them by the m! again."""
        cdef size_t order, n = self.states.n
        for order in range(2, n + 1):
            self.order, self.parts = order, self.size
            self.share(self.parts)
            self.monitor.show(0.5 + 0.5 * (<double>self.rows[order + 1] / self.rows[n + 1]) ** 2)
        for order in range(1, n + 1):
            (<Box>self.shapes[0]).fit_order(order)
            (<Box>self.shapes[0]).scale(
                self.field, self.answers + self.rows[order], self.field.factorial
            )

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        cdef void **own = self.shapes + 3 * member
        if self.order:
            self._subtract(chunk, <Box>own[0], <Box>own[1], <Box>own[2])
        else:
            self._draw(
                self.level[chunk // self.parts], chunk % self.parts, <Box>own[0], <Box>own[1]
            )

    cdef void _draw(self, size_t rank, size_t part, Box shape, Box source) noexcept nogil:
        """Compute one part of a state's box, from the boxes of the states in its equation."""
        cdef size_t *tails = shape.tails
        cdef size_t lens, own, tail, origin
        cdef kh_vec factor
        self.states.unrank(rank, tails)
        shape.fit(tails)
        for lens in range(1, shape.d + 1):
            own = tails[lens]
            for tail in range(tails[lens + 1], own):
                if self.monitor.cancelled():
                    return
                tails[lens] = tail
                source.fit(tails)
                origin = rank - self.states.share(lens, own) + self.states.share(lens, tail)
                factor = self.field.binomial(own - tails[lens + 1], own - tail)
                factor = self.field.times(factor, self.factors[lens - 1])
                # The factor x_j raises one exponent by 1, which shifts the source along that axis.
                # If the source has A_j = 0, its box starts one exponent lower, so no shift is left.
                self._add(
                    part, self.table + self.starts[rank], shape,
                    shape.strides[shape.axis_of[lens]] if tail else 0,
                    self.table + self.starts[origin], source, &factor,
                )
            tails[lens] = own

    cdef void _subtract(self, size_t part, Box whole, Box low, Box rest) noexcept nogil:
        """Subtract Σ_i C(n - 1, i - 1) κ_i M_(n-i) from one part of the box of n = `order`."""
        cdef size_t i, entry, axis, shift, corner = 0
        cdef const kh_vec *cumulant
        cdef kh_vec ways, factor
        whole.fit_order(self.order)
        # The first entry of every order's box stands for x_1 ... x_d. So a product of two boxes
        # starts at the square of that monomial, which is the entry `corner`.
        for i in range(1, whole.d + 1):
            corner += whole.strides[whole.axis_of[i]]
        for i in range(1, self.order):
            ways = self.field.minus(self.field.binomial(self.order - 1, i - 1))
            cumulant = self.answers + self.rows[i]
            rest.fit_order(self.order - i)
            for entry in range(low.fit_order(i)):
                if self.monitor.cancelled():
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
        self, size_t part, kh_vec *y, Box into, size_t shift, const kh_vec *x, Box of,
        const kh_vec *factor,
    ) noexcept nogil:
        """Add factor·x to y[shift:], but only in the layers of y that belong to `part`.

        `into` is the shape of y, and `of` is the shape of x. There are at least two axes.
        """
        cdef size_t last = of.axes - 1, layer = 0
        if self.parts > 1:
            layer = (part + self.parts - shift // into.strides[last] % self.parts) % self.parts
        while layer < of.extents[last]:
            self.field.add_box(
                y + shift + layer * into.strides[last], into.strides,
                x + layer * of.strides[last], of.strides, of.extents, last, factor,
            )
            layer += self.parts
