# Signed integers of a fixed number of 64-bit limbs, in two's complement, lowest limb first.
# Arithmetic wraps around, so the caller must make sure that every final value fits.

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from "words.h" nogil:
    uint64_t multiply_add "kh_multiply_add"(uint64_t a, uint64_t b, uint64_t c, uint64_t *carry)
    uint64_t read_word "kh_read_word"(const unsigned char *bytes)
    unsigned char *write_word "kh_write_word"(unsigned char *bytes, uint64_t word)


cdef inline uint64_t sign_fill(const uint64_t *x, size_t size) noexcept nogil:
    """The limb that extends the sign of x: 0, or all ones if x is negative."""
    return -(x[size - 1] >> 63)


cdef inline size_t significant(const uint64_t *x, size_t size) noexcept nogil:
    """The fewest limbs that hold x."""
    while size > 1 and x[size - 1] == sign_fill(x, size - 1):
        size -= 1
    return size


cdef inline bint is_zero(const uint64_t *x, size_t size) noexcept nogil:
    cdef size_t i
    for i in range(size):
        if x[i]:
            return False
    return True


cdef inline void extend(uint64_t *y, size_t size, const uint64_t *x, size_t x_size) noexcept nogil:
    """Copy x, of `x_size` limbs, to y, of `size` limbs, by extending its sign or cutting it."""
    cdef size_t i
    cdef uint64_t fill = sign_fill(x, x_size)
    for i in range(size):
        y[i] = x[i] if i < x_size else fill


cdef inline void negate(uint64_t *x, size_t size) noexcept nogil:
    cdef size_t i
    cdef bint carry = True
    for i in range(size):
        x[i] = ~x[i] + carry
        carry = carry and not x[i]


cdef inline uint64_t add_multiple(
    uint64_t *y, const uint64_t *x, size_t size, uint64_t factor
) noexcept nogil:
    """y += x * factor. Returns the carry: the sum's next limb, if x and y are read as unsigned."""
    cdef size_t i
    cdef uint64_t carry = 0
    for i in range(size):
        y[i] = multiply_add(x[i], factor, y[i], &carry)
    return carry


cdef inline void add_product(
    uint64_t *y, const uint64_t *x, size_t size, const uint64_t *factor, size_t factor_size
) noexcept nogil:
    """y += x * factor, for an unsigned factor."""
    cdef size_t j
    for j in range(min(factor_size, size)):
        add_multiple(y + j, x, size - j, factor[j])


cdef inline uint32_t divide(uint64_t *x, size_t size, uint32_t divisor) noexcept nogil:
    """Replace x with ⌊x / divisor⌋, half a limb at a time, and return the remainder."""
    cdef size_t i
    cdef uint64_t high, rest = (divisor - 1) & sign_fill(x, size)
    for i in range(size, 0, -1):
        rest = rest << 32 | x[i - 1] >> 32
        high, rest = rest // divisor, rest % divisor << 32 | <uint32_t>x[i - 1]
        x[i - 1], rest = high << 32 | rest // divisor, rest % divisor
    return <uint32_t>rest


cdef inline int from_python(uint64_t *x, size_t size, value) except -1:
    """Set x to `value`, a Python integer that fits in `size` limbs."""
    cdef bytes raw = value.to_bytes(8 * size, "little", signed=True)
    cdef size_t i
    for i in range(size):
        x[i] = read_word(<const unsigned char *>PyBytes_AS_STRING(raw) + 8 * i)
    return 0


cdef inline object to_python(const uint64_t *x, size_t size):
    cdef size_t i
    size = significant(x, size)
    if size == 1:
        return <int64_t>x[0]
    cdef bytes raw = PyBytes_FromStringAndSize(NULL, 8 * size)
    for i in range(size):
        write_word(<unsigned char *>PyBytes_AS_STRING(raw) + 8 * i, x[i])
    return int.from_bytes(raw, "little", signed=True)
