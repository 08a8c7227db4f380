"""From the batches' residues to the answer's terms, with the two ways to need fewer primes.

`plan.py` describes both ways, and defines an order's *box* of integers. The first way only divides
the residues by factorials. The second uses the counts c_j of diagrams with j distinct paths. For
each entry of a box, the integer of order n is

    v^(n) = Σ_j S(n, j) j! c_j,

where S is Stirling's number of the second kind. The same numbers expand a power in falling
factorials: x^n = Σ_j S(n, j) (x)_j. So let ⟨·⟩ be the linear map with ⟨x^n⟩ = v^(n), which has
⟨(x)_j⟩ = j! c_j. The identity

    x^i (x)_j = x^(i-1) (x)_(j+1) + j x^(i-1) (x)_j

converts between the two in rounds, one for each j. The residues are converted from v to c, the CRT
rebuilds the c_j, and those integers are converted back to v.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ....multimodular.crt cimport Integers, integers_of
from ....multimodular.field cimport Field, kh_vec
from ....multimodular.limbs cimport add_multiple, is_zero, significant
from ....runtime.budget cimport Arena
from ...assembly cimport Assembly

from itertools import accumulate
from math import prod

from ....multimodular.crt import wrong_batch


@cython.final
cdef class _Exponents:
    """Runs through the `count` entries of a box, whose exponents lie in `ranges`, in *term order*.

    That is by ascending total degree, and then by the exponents in lexicographic order. now[0] is
    the total degree of the current entry, and the exponent of each axis follows it. `index` is the
    entry's place in the box, in which axis 0 runs fastest.
    """

    cdef Arena arena
    cdef size_t axes, count, index
    cdef uint64_t *now
    cdef uint64_t *lowest
    cdef uint64_t *highest
    cdef uint64_t *strides

    def __cinit__(self, ranges):
        cdef size_t axis
        self.arena, self.axes, self.count = Arena.__new__(Arena), len(ranges), 1
        self.now = <uint64_t *>self.arena.take(4 * (self.axes + 1), 8)
        self.lowest, self.highest = self.now + self.axes + 1, self.now + 2 * (self.axes + 1)
        self.strides = self.now + 3 * (self.axes + 1)
        for axis, powers in enumerate(ranges, 1):
            self.now[axis] = self.lowest[axis] = powers.start
            self.highest[axis], self.strides[axis] = powers.stop - 1, self.count
            self.now[0] += self.now[axis]
            self.count *= len(powers)

    cdef void advance(self) noexcept nogil:
        """Raise the last exponent that can take 1 from the later ones, or else the total degree.

        The later exponents then share the rest of their sum, as far towards the end as it fits.
        """
        cdef size_t axis = self.axes, later
        cdef uint64_t spare = 0, share
        while axis and not (spare and self.now[axis] < self.highest[axis]):
            spare += self.now[axis] - self.lowest[axis]
            axis -= 1
        self.now[axis] += 1
        self.index += self.strides[axis]  # strides[0] is 0
        spare = spare - 1 if axis else spare + 1
        for later in range(self.axes, axis, -1):
            share = min(spare, self.highest[later] - self.lowest[later])
            self.index += (self.lowest[later] + share - self.now[later]) * self.strides[later]
            self.now[later], spare = self.lowest[later] + share, spare - share


def put_in_term_order(residues, boxes):
    """In every batch of `residues`, rearrange each box into the term order of `_Exponents`.

    `boxes` has the ranges of the exponents for each order. A box with one axis is in that order
    already, and the other functions here expect it. It is FLINT's order in reverse, so the
    coefficients of a large answer come to lie in sequence in memory, which halves its time.
    """
    cdef Arena arena = Arena.__new__(Arena)
    cdef _Exponents entry
    cdef const char *box
    cdef char *out
    cdef bytes payload, rearranged
    size = sizeof(kh_vec) * sum([prod(map(len, ranges)) for ranges in boxes])
    if any([len(payload) != size for payload in residues.payloads]):
        raise wrong_batch()
    arena.charge(size)
    for i, payload in enumerate(residues.payloads):
        rearranged = PyBytes_FromStringAndSize(NULL, size)
        box, out = payload, rearranged
        for ranges in boxes:
            entry = _Exponents(ranges)
            with nogil:
                for _ in range(entry.count):
                    memcpy(out, box + entry.index * sizeof(kh_vec), sizeof(kh_vec))
                    out += sizeof(kh_vec)
                    entry.advance()
            box += entry.count * sizeof(kh_vec)
            PyErr_CheckSignals()
        residues.payloads[i] = rearranged


def divide_by_factorials(residues, boxes, list fewest):
    """In every batch of `residues`, divide each entry of total degree m by fewest[m]!.

    `boxes` has the ranges of the exponents for each order. An entry whose degree is past the end of
    `fewest` is 0.
    """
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
    """The integers v of the orders 1, 2, ..., by way of the smaller c_j. `residues` is overwritten.

    Order j has sizes[j - 1] entries. Their c_j are less than 2^set_bits[j - 1], and their v are
    less than 2^bits[j - 1].
    """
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
    # Undo the rounds of `_to_sets`. No term is negative, so no partial sum exceeds its final value,
    # and each fits the limbs of its row.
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
    """Convert one batch from the residues of the v^(j) to those of the c_j.

    Row i lies from starts[i] to starts[i + 1], and at first holds v^(i+1). After round j, each row
    i >= j holds ⟨x^(i-j) (x)_(j+1)⟩, and row j - 1 holds c_j.
    """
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
    """Add the integers of one box to `total` as terms, each times factors[its total degree].

    The exponents of a term are its total degree, which is the power of τ, and then one for each
    axis.
    """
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
    """y += a b, on limbs. No number may be negative, and the sum must fit `size` limbs."""
    cdef size_t i, at
    cdef uint64_t carry
    a_size = significant(a, a_size)
    for i in range(min(significant(b, b_size), size)):
        at = min(i + a_size, size)
        carry = add_multiple(y + i, a, at - i, b[i])
        while carry and at < size:
            y[at] += carry
            carry, at = y[at] < carry, at + 1
