"""Arithmetic modulo one batch of four primes.

A *vector* (`kh_vec`) has four lanes, and holds a residue modulo one of the primes in each. A lane
is *reduced* if it is below 2^52 + 2^32, so it may still exceed its prime p; see simd.h.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint64_t

from ..runtime.budget cimport Arena
from .limbs cimport read_word, write_word


cdef extern from "simd.h" nogil:
    const kh_routines *kh_choose()
    const kh_routines *kh_instruction_set(int index)


def instruction_sets():
    """The names of the SIMD instruction sets that this processor runs, the fastest first."""
    names = []
    while kh_instruction_set(len(names)):
        names.append(kh_instruction_set(len(names)).name.decode())
    return names


def instruction_set():
    """The name of the SIMD instruction set that a job would use now."""
    return kh_choose().name.decode()


cdef uint64_t inverse(uint64_t value, uint64_t prime) noexcept nogil:
    """The inverse of `value` modulo `prime`, by the extended Euclidean algorithm.

    Nothing overflows, since the cofactors u and v are at most `prime` in absolute value.
    """
    cdef int64_t a = prime, b = value % prime, u = 0, v = 1, q
    while b:
        q = a // b
        a, b, u, v = b, a - q * b, v, u - q * v
    return u + prime if u < 0 else u


@cython.final
cdef class Field:
    """Four prime fields side by side.

    The tables of i!, 1/i! and 1/i reach i = `degree` + 1.
    """

    def __cinit__(self, tuple primes, size_t degree):
        cdef size_t i, size = degree + 2
        self.run = kh_choose()
        for i in range(<size_t>KH_LANES):
            self.mod.p.lane[i] = primes[i]
            self.mod.c.lane[i] = (<uint64_t>1 << 52) - self.mod.p.lane[i]
            if self.mod.c.lane[i] >> 20:
                raise ValueError("the lanes take primes within 2^20 of 2^52")
        self.degree = degree
        self.arena = Arena.__new__(Arena)
        self.factorial = <kh_vec *>self.arena.take(5 * size, sizeof(kh_vec))
        self.inverse_factorial = self.factorial + size
        self.reciprocal = self.factorial + 2 * size
        self.alternating = self.factorial + 3 * size
        self.scratch = self.factorial + 4 * size
        self.factorial[0] = small(1)
        for i in range(1, size):
            self.factorial[i] = self.times(self.factorial[i - 1], small(i))
        for i in range(<size_t>KH_LANES):
            self.inverse_factorial[size - 1].lane[i] = inverse(
                self.factorial[size - 1].lane[i], self.mod.p.lane[i]
            )
        for i in range(size - 1, 0, -1):
            self.inverse_factorial[i - 1] = self.times(self.inverse_factorial[i], small(i))
            self.reciprocal[i] = self.times(self.inverse_factorial[i], self.factorial[i - 1])
        for i in range(degree + 1):  # (-1)^i / i!, stored backwards for the sake of dot products
            self.alternating[degree - i] = (
                self.minus(self.inverse_factorial[i]) if i % 2 else self.inverse_factorial[i]
            )

    cdef kh_vec residue(self, numerator, denominator=1) except *:
        """The vector of a fraction of two Python integers. No prime may divide the denominator."""
        cdef kh_vec top, bottom
        cdef int i
        for i in range(KH_LANES):
            top.lane[i] = numerator % self.mod.p.lane[i]
            bottom.lane[i] = inverse(denominator % self.mod.p.lane[i], self.mod.p.lane[i])
        return self.times(top, bottom)

    cdef kh_vec *residues(self, integers) except NULL:
        """An array with the vector of each Python integer, which lives as long as the field."""
        cdef kh_vec *result = <kh_vec *>self.arena.take(len(integers), sizeof(kh_vec))
        cdef size_t i
        for i, integer in enumerate(integers):
            result[i] = self.residue(integer)
        return result

    cdef kh_vec *read(self, bytes payload) except NULL:
        """The array of vectors in a payload that `export` has made."""
        cdef size_t i, count = len(payload) // sizeof(kh_vec)
        cdef uint64_t *words = <uint64_t *>self.arena.take(count, sizeof(kh_vec))
        for i in range(count * KH_LANES):
            words[i] = read_word(<const unsigned char *>PyBytes_AS_STRING(payload) + 8 * i)
        return <kh_vec *>words

    cdef kh_vec integer(self, Py_ssize_t value) noexcept nogil:
        """The vector of an integer of either sign, below 2^51 in absolute value."""
        cdef kh_vec result = small(value)
        cdef int i
        if value < 0:
            for i in range(KH_LANES):
                result.lane[i] += self.mod.p.lane[i]
        return result

    cdef kh_vec minus(self, kh_vec a) noexcept nogil:
        """The negative of a reduced vector, as 2p - a.

        The result is at most 2p but need not be reduced, so it is fit for use in products only.
        """
        cdef int i
        for i in range(KH_LANES):
            a.lane[i] = 2 * self.mod.p.lane[i] - a.lane[i]
        return a

    cdef kh_vec binomial(self, size_t n, size_t i) noexcept nogil:
        return self.times(
            self.factorial[n], self.times(self.inverse_factorial[i], self.inverse_factorial[n - i])
        )

    cdef void powers(self, kh_vec *y, kh_vec x, size_t count) noexcept nogil:
        """Set y[i] = x^i for i < `count`.

        Each round doubles the number of known powers, by products that do not wait for each other.
        """
        cdef size_t known = 1
        y[0] = small(1)
        while known < count:
            self.scale(y + known, y, x, min(known, count - known))
            known, x = 2 * known, self.times(x, x)

    cdef void add_box(
        self, kh_vec *y, const size_t *y_strides, const kh_vec *x, const size_t *x_strides,
        const size_t *shape, size_t axes, const kh_vec *factor
    ) noexcept nogil:
        """y += factor * x on a box of this `shape` in two multidimensional arrays.

        The strides count vectors, and axis 0 has stride 1 in both arrays.
        """
        cdef size_t i
        while axes > 1 and shape[axes - 1] == 1:
            axes -= 1
        if axes == 1:
            self.run.add_scaled(y, x, factor, shape[0], &self.mod)
            return
        axes -= 1
        for i in range(shape[axes]):
            self.add_box(
                y + i * y_strides[axes], y_strides, x + i * x_strides[axes], x_strides,
                shape, axes, factor,
            )

    cdef void interpolate(self, kh_vec *values, size_t count, Py_ssize_t first) noexcept nogil:
        """Replace a polynomial's values at first, first + 1, ... with its coefficients.

        This is Newton's formula; `count` is at most `degree` + 1.
        """
        cdef size_t i
        self.multiply(self.scratch, values, self.inverse_factorial, count)
        for i in range(count):  # the i-th forward difference divided by i!
            values[i] = self.dot(self.scratch, self.alternating + self.degree - i, i + 1)
        for i in range(count - 1, 0, -1):  # Horner's rule
            self.add_scaled(values + i - 1, values + i, self.integer(1 - first - i), count - i)

    cdef void logarithm(self, kh_vec *values, size_t n, kh_vec *scratch) noexcept nogil:
        """Replace the moments in values[1..n] with the cumulants; n is at most `degree`.

        With a_i = (moment i)/i! and b_i = (cumulant i)/(i - 1)!, the logarithm of the moment series
        is b_i = i a_i - Σ_(j<i) b_j a_(i-j). This overwrites values[0], and n vectors of `scratch`.
        """
        cdef size_t i
        self.multiply(values + 1, values + 1, self.inverse_factorial + 1, n)
        for i in range(1, n + 1):  # a_i goes to scratch[n - i], and -b_i to values[i]
            scratch[n - i], values[0] = values[i], small(i)
            values[i] = self.minus(self.dot(values, scratch + n - i, i))
        self.multiply(values + 1, values + 1, self.factorial, n)
        self.scale(values + 1, values + 1, self.integer(-1), n)

    cdef unsigned char *write(self, unsigned char *out, kh_vec value) noexcept nogil:
        """Write a vector's least non-negative residues, as a little-endian word each.

        Returns the address just after them.
        """
        cdef size_t lane
        cdef uint64_t x, p
        for lane in range(<size_t>KH_LANES):
            x, p = value.lane[lane], self.mod.p.lane[lane]
            out = write_word(out, x - p if x >= p else x)
        return out

    cdef bytes payload(self, size_t size):
        """A *payload*: `size` unset bytes, which a kernel fills with the result of its batch.

        They count against the budget for as long as the field lives.
        """
        self.arena.charge(size)
        return PyBytes_FromStringAndSize(NULL, size)

    cdef bytes export(self, const kh_vec *values, size_t count):
        """A payload that holds these `count` vectors, each as `write` stores it."""
        cdef bytes result = self.payload(count * sizeof(kh_vec))
        cdef unsigned char *out = <unsigned char *>PyBytes_AS_STRING(result)
        cdef size_t i
        for i in range(count):
            out = self.write(out, values[i])
        return result
