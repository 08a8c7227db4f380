"""The inner loop of Chinese remaindering."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from .field cimport KH_LANES, Arena, kh_vec


def combine(payloads, size_t start, size_t stop, bytes basis not None, size_t size):
    """For each integer from `start` up to `stop`, the sum over primes of residue times basis.

    `payloads` holds what each batch exported. `basis` has `size` little-endian bytes for each
    prime, a multiple of 4 that is enough for any sum.
    """
    cdef size_t limbs = size // 4, primes = len(basis) // size, entry, prime, i
    cdef Arena arena = Arena()
    cdef uint32_t *factors = <uint32_t *>arena.take((primes + 1) * limbs, 4)
    cdef uint32_t *total = factors + primes * limbs
    cdef const unsigned char **words = <const unsigned char **>arena.take(primes, sizeof(void *))
    cdef unsigned char *out = <unsigned char *>arena.take(size, 1)
    cdef const unsigned char *word = basis
    cdef bytes payload
    for i in range(primes * limbs):
        factors[i] = limb(word + 4 * i)
    for prime in range(primes):
        payload = payloads[prime // KH_LANES]
        if <size_t>len(payload) < stop * sizeof(kh_vec):
            raise ValueError("a batch is too short")
        word = payload
        words[prime] = word + 8 * (prime % KH_LANES)
    sums = []
    for entry in range(start, stop):
        memset(total, 0, size)
        for prime in range(primes):
            word = words[prime] + entry * sizeof(kh_vec)
            add_multiple(total, factors + prime * limbs, limbs, limb(word), limb(word + 4))
        for i in range(size):
            out[i] = total[i // 4] >> (i % 4 * 8) & 255
        sums.append(int.from_bytes(PyBytes_FromStringAndSize(<char *>out, size), "little"))
    return sums


cdef inline uint32_t limb(const unsigned char *b) noexcept nogil:
    return b[0] | <uint32_t>b[1] << 8 | <uint32_t>b[2] << 16 | <uint32_t>b[3] << 24


cdef inline void add_multiple(
    uint32_t *total, const uint32_t *x, size_t limbs, uint64_t low, uint64_t high
) noexcept nogil:
    """total += x (low + 2^32 high). As high < 2^20, the carry stays below 2^53."""
    cdef uint64_t carry = 0, column
    cdef size_t i
    for i in range(limbs):
        column = x[i] * low + total[i] + (carry & 0xFFFFFFFFU)
        total[i] = <uint32_t>column
        carry = (carry >> 32) + (column >> 32) + x[i] * high
