"""Builds an engine's answer in FLINT from its integer terms, within the memory budget.

When FLINT substitutes numbers for variables, it holds all the resulting terms before it collects
like terms. So the numbers are substituted in one *chunk* of terms at a time. The chunks'
polynomials are then added as in merge sort, those of similar length first.

Long numbers are substituted by binary splitting, which holds only the collected terms. They do not
count towards the size of a chunk, since adding two chunks then takes greatest common divisors of
long numbers, which are slow.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport SIZE_MAX, uint64_t
from libc.string cimport memset

from ..multimodular.crt cimport Integers
from ..multimodular.limbs cimport from_python, is_zero, significant
from ..runtime.budget cimport Arena
from .bulk cimport TermWriter

from flint import fmpq

from ..algebra.evaluation import substitute
from ..algebra.rings import common_denominator
from ..algebra.scalars import scalar_bits
from ..algebra.splitting import LONG_NUMBERS, by_splitting

cdef enum:
    CHUNK = 1 << 20  # the bytes of terms at which a chunk ends
    BIG_INTEGER = 40  # the bytes of GMP's and malloc's headers, for a number past FLINT's 62 bits

CHUNK_BYTES = CHUNK


def term_bytes(variables, bits):
    """The bytes that a term with a coefficient of `bits` bits takes in FLINT.

    This assumes that the exponent of each of the `variables` fits in a byte.
    """
    return 16 + (variables - 1) // 8 * 8 * (variables > 0) + (BIG_INTEGER + bits // 8) * (bits > 62)


def put_in(poly, values, names):
    """`poly` with `values[i]` in the place of its variable i, by way of an `Assembly`.

    The result is a polynomial in `names`.
    """
    over = common_denominator(poly.coeffs())
    total = Assembly(values, names, int(max(poly.degrees())))
    total.extend((poly.monomial(i), (poly.coefficient(i) * over).p) for i in range(len(poly)))
    return total.finish(over)


@cython.final
@cython.no_gc_clear
cdef class Assembly:
    """A sum of terms, in which variable i stands for `values[i]`: a number, or one of `names`.

    No exponent may be above `degree`. `finish` returns the sum in `ring(len(names))`, and the bytes
    of that polynomial stay drawn from the budget.
    """

    def __cinit__(self, values, names, degree):
        numbers = [x for x in values if not isinstance(x, str)]
        cdef size_t i, later = len(names)
        self.names, self.size = tuple(names), len(values)
        self.values = (*names, *numbers) or (fmpq(1),)  # FLINT wants at least one variable
        self.writer, self.sums = TermWriter(len(self.values)), []
        self.arena = Arena.__new__(Arena)
        self.budget = self.arena.budget
        self.places = <size_t *>self.arena.take(self.size + self.writer.size, 8)
        self.exponents = <uint64_t *>self.places + self.size
        for i, x in enumerate(values):
            self.places[i] = self.names.index(x) if isinstance(x, str) else later
            later += not isinstance(x, str)
        self.added = 8 * (self.writer.size * max(degree.bit_length() + 1, 8) // 64 + 2)
        if numbers:
            bits = degree * sum(map(scalar_bits, numbers))
            if bits > LONG_NUMBERS:
                self.late = min(BIG_INTEGER + bits // 8, SIZE_MAX >> 24)
            else:
                self.added += BIG_INTEGER + bits // 8
        self.limit = CHUNK if numbers or not self.writer.context else SIZE_MAX

    def __dealloc__(self):
        if self.drawn:
            self.budget.refund(self.drawn)

    cdef int push(self, const uint64_t *exponents, const uint64_t *limbs, size_t count) except -1:
        """Add a term whose coefficient has `count` limbs in two's complement."""
        cdef size_t i
        if is_zero(limbs, count):
            return 0
        count = significant(limbs, count)
        memset(self.exponents, 0, 8 * self.writer.size)
        for i in range(self.size):
            self.exponents[self.places[i]] += exponents[i]
        self.terms += 1
        self.bytes += self.added
        if count > 1 or (limbs[0] + (1ULL << 62)) >> 63:
            self.bytes += BIG_INTEGER + 8 * count
        if self.bytes > self.allowed:
            PyErr_CheckSignals()
            self.allowed = self.bytes + min(self.bytes, <size_t>CHUNK // 4) + 1024
            self._hold(self.allowed)
        self.writer.push(self.exponents, limbs, count)
        return self._end_chunk() if self.bytes > self.limit else 0

    def extend(self, terms):
        """Add terms from Python. Each is a pair of its exponents and its integer coefficient."""
        cdef Integers key = Integers(self.size, 1), value = Integers(1, 1)
        cdef size_t i, limbs
        for exponents, integer in terms:
            integer = int(integer)
            limbs = integer.bit_length() // 64 + 1
            if limbs > value.width:
                value = Integers(1, 2 * limbs)
            from_python(value.limbs, limbs, integer)
            for i in range(self.size):
                key.limbs[i] = exponents[i]
            self.push(key.limbs, value.limbs, limbs)

    def finish(self, denominator=1):
        """The sum of all terms, divided by `denominator`."""
        if self.terms or not self.sums:
            self._end_chunk()
        while len(self.sums) > 1:
            self._merge()
        answer = self.sums[0]
        answer.imul(fmpq(1, denominator))  # in place, since a division would copy every term
        self._hold(0)
        self.drawn, self.sums = 0, []
        return answer

    cdef int _hold(self, size_t more) except -1:
        """Draw or refund bytes, so that those drawn cover `sums` and `more` bytes besides."""
        for poly in self.sums:
            more += len(poly) * self.longest
        if more > self.drawn:
            self.budget.draw(more - self.drawn)
        else:
            self.budget.refund(self.drawn - more)
        self.drawn = more
        return 0

    cdef int _end_chunk(self) except -1:
        """Substitute the numbers in the current chunk, and add its polynomial to `sums`."""
        # Substituting makes a copy, and so does a writer that goes through a dictionary.
        self._hold(self.bytes if self.limit == SIZE_MAX else 2 * self.bytes)
        poly = self.writer.take()
        self.sums.append((by_splitting if self.late else substitute)(poly, self.values, self.names))
        self.longest = max(self.longest, self.bytes // (self.terms or 1) + self.late)
        self.terms = self.bytes = self.allowed = 0
        while len(self.sums) > 1 and len(self.sums[-2]) < 2 * len(self.sums[-1]):
            self._merge()
        return 0

    cdef int _merge(self) except -1:
        """Replace the last two polynomials in `sums` by their sum."""
        self._hold((len(self.sums[-2]) + len(self.sums[-1])) * self.longest)
        self.sums.append(self.sums.pop() + self.sums.pop())
        return 0
