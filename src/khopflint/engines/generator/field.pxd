from libc.stdint cimport uint32_t, uint64_t


cdef extern from "lanes.h" nogil:
    enum:
        KH_LANES
        KH_SHORT
        KH_KINDS
        KH_LENS_BITS

    ctypedef struct kh_vec:
        uint64_t lane[4]

    ctypedef struct kh_moduli:
        kh_vec p
        kh_vec c

    ctypedef struct kh_cell:
        kh_vec value
        kh_vec sum

    ctypedef struct kh_tile:
        const uint32_t **kinds

    ctypedef struct kh_routines:
        const char *name
        void (*transform)(
            kh_cell *, const kh_cell *, const kh_tile *, size_t, const kh_vec *, kh_vec *,
            const kh_moduli *
        ) noexcept nogil
        void (*settle)(
            kh_cell *, const kh_tile *, size_t, kh_vec *, const kh_vec *, const kh_moduli *
        ) noexcept nogil
        void (*add_scaled)(
            kh_vec *, const kh_vec *, const kh_vec *, size_t, const kh_moduli *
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


cdef class Arena:
    cdef list blocks
    cdef void *take(self, size_t count, size_t size) except NULL


cdef class Field:
    cdef const kh_routines *run
    cdef kh_moduli mod
    cdef Arena arena
    cdef kh_vec *factorial
    cdef kh_vec *inverse_factorial
    cdef kh_vec *reciprocal
    cdef kh_vec *alternating
    cdef kh_vec *scratch
    cdef size_t degree

    cdef kh_vec residue(self, numerator, denominator=*) except *
    cdef kh_vec *residues(self, integers) except NULL
    cdef kh_vec times(self, kh_vec a, kh_vec b) noexcept nogil
    cdef kh_vec minus(self, kh_vec a) noexcept nogil
    cdef kh_vec binomial(self, size_t n, size_t i) noexcept nogil
    cdef bint is_zero(self, kh_vec a) noexcept nogil
    cdef void add_box(
        self, kh_vec *y, const size_t *y_strides, const kh_vec *x, const size_t *x_strides,
        const size_t *shape, size_t axes, const kh_vec *factor
    ) noexcept nogil
    cdef void interpolate(self, kh_vec *values, size_t count, size_t lowest) noexcept nogil
    cdef unsigned char *write(self, unsigned char *out, kh_vec value) noexcept nogil
    cdef bytes export(self, const kh_vec *values, size_t count)


cdef inline kh_vec small(uint64_t value) noexcept nogil:
    """A number below 2^52, in every lane."""
    cdef kh_vec result
    cdef int i
    for i in range(KH_LANES):
        result.lane[i] = value
    return result


cdef inline unsigned char *write_word(unsigned char *out, uint64_t word) noexcept nogil:
    """In little-endian order; returns the place for the next."""
    cdef int byte
    for byte in range(8):
        out[byte] = (word >> (8 * byte)) & 255
    return out + 8
