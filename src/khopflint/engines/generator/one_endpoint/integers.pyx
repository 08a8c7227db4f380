"""From the batches' residues to terms: the two ways to spare primes, and the boxes' exponents.

With f_j = j! c_j the factorial cumulants (or moments), the cumulant of order n is Σ_j S(n, j) f_j.
That is the passage from falling factorials to powers, which x^i (x)_j = x^(i-1) ((x)_(j+1) +
j (x)_j) makes one step at a time. It is undone on the residues, and done again on the integers.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ....multimodular.crt cimport Integers, integers_of
from ....multimodular.field cimport Field, kh_vec
from ....multimodular.limbs cimport add_multiple, is_zero, significant
from ....runtime.budget cimport Arena
from ...assembly cimport Assembly

from itertools import accumulate


@cython.final
cdef class _Exponents:
    """Those of a box's entries in turn: the total degree, and then each axis's."""

    cdef Arena arena
    cdef size_t axes, count
    cdef uint64_t *now
    cdef uint64_t *starts
    cdef uint64_t *stops

    def __cinit__(self, ranges):
        cdef size_t axis
        self.arena, self.axes, self.count = Arena.__new__(Arena), len(ranges), 1
        self.now = <uint64_t *>self.arena.take(3 * (self.axes + 1), 8)
        self.starts, self.stops = self.now + self.axes + 1, self.now + 2 * (self.axes + 1)
        for axis, powers in enumerate(ranges, 1):
            self.now[axis] = self.starts[axis] = powers.start
            self.stops[axis] = powers.stop
            self.now[0] += self.now[axis]
            self.count *= len(powers)

    cdef void advance(self) noexcept nogil:
        cdef size_t axis
        for axis in range(1, self.axes + 1):
            self.now[axis] += 1
            self.now[0] += 1
            if self.now[axis] < self.stops[axis]:
                return
            self.now[0] -= self.now[axis] - self.starts[axis]
            self.now[axis] = self.starts[axis]


def divide_by_factorials(residues, boxes, list fewest):
    """Divide each entry of total degree m by fewest[m]!. Those of a higher degree are 0."""
    cdef Field field
    cdef _Exponents entry
    cdef kh_vec *start
    cdef kh_vec *x
    cdef size_t top = len(fewest) - 1, j
    for i, primes in enumerate(residues.batches):
        field = Field(primes, top)
        x = start = field.read(residues.payloads[i])
        for ranges in boxes:
            entry = _Exponents(ranges)
            for _ in range(entry.count):
                j = fewest[min(entry.now[0], top)]
                x[0] = field.times(x[0], field.inverse_factorial[j])
                x += 1
                entry.advance()
            PyErr_CheckSignals()
        residues.payloads[i] = field.export(start, x - start)


def from_sets(residues, list sizes, list set_bits, list bits):
    """The integers of orders 1, 2, ..., below 2^bits, by way of their c_j below 2^set_bits."""
    cdef size_t n = len(sizes), i, entry
    cdef uint64_t j
    cdef Integers sets, higher, lower, factorial
    starts, rows, product = [0, *accumulate(sizes)], [], 1
    for i, primes in enumerate(residues.batches):
        residues.payloads[i] = _to_sets(Field(primes, n), residues.payloads[i], starts)
    for i in range(n):
        product *= i + 1
        factorial = integers_of([product])
        sets = residues.rebuild(starts[i], starts[i + 1], set_bits[i])
        higher = Integers(sets.count, bits[i] // 64 + 1)
        for entry in range(sets.count):
            add_unsigned_product(
                higher.at(entry), higher.width, sets.at(entry), sets.width, factorial.at(0),
                factorial.width,
            )
        rows.append(higher)
    # Nothing is negative, so no row passes its final value.
    for j in range(n - 1, 0, -1):
        for i in range(j, n):
            higher, lower = rows[i], rows[i - 1]
            for entry in range(lower.count):
                add_unsigned_product(
                    higher.at(entry), higher.width, lower.at(entry), lower.width, &j, 1
                )
        PyErr_CheckSignals()
    return rows


cdef bytes _to_sets(Field field, bytes payload, list starts):
    """Row j - 1 becomes c_j. After step j, row i has the mean of x^(i-j) (x)_(j+1) for i >= j."""
    cdef size_t n = len(starts) - 1, i, j, low, high
    cdef kh_vec *rows = field.read(payload)
    for j in range(1, n + 1):
        for i in range(n - 1, j - 1, -1):
            low, high = starts[i - 1], starts[i]
            field.add_scaled(rows + high, rows + low, field.integer(-<Py_ssize_t>j), high - low)
        low, high = starts[j - 1], starts[j]
        field.scale(rows + low, rows + low, field.inverse_factorial[j], high - low)
        PyErr_CheckSignals()
    return field.export(rows, starts[n])


def add_box(Assembly total not None, ranges, chunks, list factors):
    """Add a box's integers, each times the factor for its total degree, as terms."""
    cdef _Exponents entry = _Exponents(ranges)
    cdef Integers scales = integers_of(factors), chunk, term
    cdef size_t i
    for chunk in chunks:
        term = Integers(1, chunk.width + scales.width)
        for i in range(chunk.count):
            if entry.now[0] < scales.count and not is_zero(chunk.at(i), chunk.width):
                memset(term.at(0), 0, 8 * term.width)
                add_unsigned_product(
                    term.at(0), term.width, chunk.at(i), chunk.width, scales.at(entry.now[0]),
                    scales.width,
                )
                total.push(entry.now, term.at(0), term.width)
            entry.advance()


cdef inline void add_unsigned_product(
    uint64_t *y, size_t size, const uint64_t *a, size_t a_size, const uint64_t *b, size_t b_size
) noexcept nogil:
    """y += a b, where none is negative and the sum fits."""
    cdef size_t i, at
    cdef uint64_t carry
    a_size = significant(a, a_size)
    for i in range(min(significant(b, b_size), size)):
        at = min(i + a_size, size)
        carry = add_multiple(y + i, a, at - i, b[i])
        while carry and at < size:
            y[at] += carry
            carry, at = y[at] < carry, at + 1
