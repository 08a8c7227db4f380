cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ..runtime.budget cimport Arena


cdef extern from "simd.h" nogil:
    enum:
        KH_LANES
        KH_SHORT
        KH_KINDS
        KH_LENS_BITS
        KH_SMALL

    ctypedef struct kh_vec:
        uint64_t lane[4]

    ctypedef struct kh_moduli:
        kh_vec p
        kh_vec c

    ctypedef struct kh_slot:
        kh_vec value
        kh_vec sum

    ctypedef struct kh_tile:
        const uint32_t **kinds

    ctypedef struct kh_term:
        const kh_vec *x
        size_t start, rows, length, stride
        uint64_t small
        const kh_vec *factor

    ctypedef struct kh_routines:
        const char *name
        void (*transform)(
            kh_slot *, const kh_slot *, const kh_tile *, size_t, const kh_vec *, kh_vec *,
            const kh_moduli *
        ) noexcept nogil
        void (*settle)(
            kh_slot *, const kh_tile *, size_t, kh_vec *, const kh_vec *, const kh_moduli *
        ) noexcept nogil
        void (*pascal)(kh_vec *, size_t, kh_vec *, const kh_moduli *) noexcept nogil
        void (*add)(
            kh_vec *, const kh_vec *, const kh_vec *, int, size_t, const kh_moduli *
        ) noexcept nogil
        void (*add_scaled)(
            kh_vec *, const kh_vec *, const kh_vec *, size_t, const kh_moduli *
        ) noexcept nogil
        void (*add_indexed)(
            kh_vec *, const uint32_t *, const uint32_t *, const kh_vec *, size_t, const kh_moduli *
        ) noexcept nogil
        void (*scatter)(
            kh_vec **, const kh_vec *, size_t, const kh_vec *, size_t, const kh_moduli *
        ) noexcept nogil
        void (*multiply)(
            kh_vec *, const kh_vec *, const kh_vec *, size_t, size_t, const kh_moduli *
        ) noexcept nogil
        void (*dot)(
            kh_vec *, const kh_vec *, const kh_vec *, size_t, const kh_moduli *
        ) noexcept nogil
        void (*dots)(
            kh_vec *, size_t, const kh_vec *, size_t, size_t, const kh_vec *, size_t, size_t,
            const kh_moduli *
        ) noexcept nogil
        void (*combine)(kh_vec *, size_t, const kh_term *, size_t, const kh_moduli *) noexcept nogil


@cython.final
cdef class Field:
    cdef const kh_routines *run  # the routines of the chosen instruction set
    cdef kh_moduli mod
    cdef Arena arena
    cdef kh_vec *factorial
    cdef kh_vec *inverse_factorial
    cdef kh_vec *reciprocal  # 1/i at index i
    cdef kh_vec *alternating  # (-1)^i / i! at index degree - i
    cdef kh_vec *scratch
    cdef size_t degree

    cdef kh_vec residue(self, numerator, denominator=*) except *
    cdef kh_vec *residues(self, integers) except NULL
    cdef kh_vec integer(self, Py_ssize_t value) noexcept nogil
    cdef kh_vec minus(self, kh_vec a) noexcept nogil
    cdef kh_vec binomial(self, size_t n, size_t i) noexcept nogil
    cdef void powers(self, kh_vec *y, kh_vec x, size_t count) noexcept nogil
    cdef void add_box(
        self, kh_vec *y, const size_t *y_strides, const kh_vec *x, const size_t *x_strides,
        const size_t *shape, size_t axes, const kh_vec *factor
    ) noexcept nogil
    cdef void interpolate(self, kh_vec *values, size_t count, Py_ssize_t first) noexcept nogil
    cdef void logarithm(self, kh_vec *values, size_t n, kh_vec *scratch) noexcept nogil
    cdef kh_vec *read(self, bytes payload) except NULL
    cdef unsigned char *write(self, unsigned char *out, kh_vec value) noexcept nogil
    cdef bytes payload(self, size_t size)
    cdef bytes export(self, const kh_vec *values, size_t count)

    cdef inline bint is_zero(self, kh_vec a) noexcept nogil:
        cdef int i
        for i in range(KH_LANES):
            if a.lane[i] != 0 and a.lane[i] != self.mod.p.lane[i]:
                return False
        return True

    cdef inline kh_vec times(self, kh_vec a, kh_vec b) noexcept nogil:
        self.run.multiply(&a, &a, &b, 0, 1, &self.mod)
        return a

    cdef inline kh_vec dot(self, const kh_vec *a, const kh_vec *b, size_t count) noexcept nogil:
        cdef kh_vec total
        self.run.dot(&total, a, b, count, &self.mod)
        return total

    # The methods below work item by item, on arrays of `count` vectors, and write to y.

    cdef inline void add(
        self, kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count
    ) noexcept nogil:
        self.run.add(y, a, b, False, count, &self.mod)

    cdef inline void subtract(
        self, kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count
    ) noexcept nogil:
        self.run.add(y, a, b, True, count, &self.mod)

    cdef inline void multiply(
        self, kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count
    ) noexcept nogil:
        self.run.multiply(y, a, b, 1, count, &self.mod)

    cdef inline void scale(
        self, kh_vec *y, const kh_vec *x, kh_vec factor, size_t count
    ) noexcept nogil:
        self.run.multiply(y, x, &factor, 0, count, &self.mod)

    cdef inline void add_scaled(
        self, kh_vec *y, const kh_vec *x, kh_vec factor, size_t count
    ) noexcept nogil:
        self.run.add_scaled(y, x, &factor, count, &self.mod)


cdef inline kh_vec small(uint64_t value) noexcept nogil:
    """The vector that has `value`, a number below 2^52, in every lane."""
    cdef kh_vec result
    cdef int i
    for i in range(KH_LANES):
        result.lane[i] = value
    return result
