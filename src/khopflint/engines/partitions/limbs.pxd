# Signed integers of a fixed number of 32-bit limbs, in two's complement, lowest limb first.
# The caller sees to it that every true value fits.

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint32_t sign_fill(const uint32_t *x, size_t size) noexcept nogil:
    return -(x[size - 1] >> 31)


cdef inline bint is_zero(const uint32_t *x, size_t size) noexcept nogil:
    cdef size_t i
    for i in range(size):
        if x[i]:
            return False
    return True


cdef inline void extend(uint32_t *y, size_t size, const uint32_t *x, size_t x_size) noexcept nogil:
    """y = x, in a different number of limbs."""
    cdef size_t i
    cdef uint32_t fill = sign_fill(x, x_size)
    for i in range(size):
        y[i] = x[i] if i < x_size else fill


cdef inline void negate(uint32_t *x, size_t size) noexcept nogil:
    cdef size_t i
    cdef uint64_t carry = 1
    for i in range(size):
        carry += <uint32_t>~x[i]
        x[i] = <uint32_t>carry
        carry >>= 32


cdef inline void add_product(
    uint32_t *y, const uint32_t *x, size_t size, const uint32_t *factor, size_t factor_size
) noexcept nogil:
    """y += x * factor, for an unsigned factor. (2^32 - 1)^2 + 2 (2^32 - 1) fits the carry."""
    cdef size_t i, j
    cdef uint64_t carry
    for j in range(min(factor_size, size)):
        carry = 0
        for i in range(size - j):
            carry += <uint64_t>x[i] * factor[j] + y[i + j]
            y[i + j] = <uint32_t>carry
            carry >>= 32


cdef inline uint32_t divide(uint32_t *x, size_t size, uint32_t divisor) noexcept nogil:
    """Floor division in place; returns the remainder."""
    cdef size_t i
    cdef uint64_t rest = (divisor - 1) & sign_fill(x, size)
    for i in range(size, 0, -1):
        rest = rest << 32 | x[i - 1]
        x[i - 1] = <uint32_t>(rest // divisor)
        rest %= divisor
    return <uint32_t>rest
