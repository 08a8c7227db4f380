"""Chinese remaindering. With M the product of the primes p_i, and r_i the residues of x,

    x = Σ_i z_i M/p_i - q M,    z_i = r_i (M/p_i)^-1 mod p_i,    q = ⌊Σ_i z_i/p_i⌋.

Every p_i is within a factor 1 - 2^-32 of 2^52, so shifts give q or q - 1, and no long division is
needed.

The residues also check each other. Every x has a proven bound, and M is taken larger than the bound
requires, from the spare primes of the batches at hand. A wrong residue moves x by a multiple of
M/p_i, which takes it past the bound. docs/method.md says how sure that is.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ..runtime.budget cimport Arena
from .limbs cimport add_multiple, extend, from_python, multiply_add, read_word, sign_fill, to_python

from math import prod

from ..errors import KhopflintError
from .primes import LANES, VECTOR, batches_needed, primes_needed

cdef uint64_t LOW_BITS = (1 << 52) - 1
cdef size_t CHUNK = 1 << 20  # the bytes of integers that are rebuilt at a time for an iterator


@cython.final
cdef class Integers:
    """An array of `count` signed integers, each of `width` 64-bit limbs and at first 0.

    Indexing the array gives a Python integer.
    """

    def __cinit__(self, size_t count, size_t width):
        self.count, self.width, self.arena = count, width, Arena.__new__(Arena)
        self.limbs = <uint64_t *>self.arena.take(count, 8 * width)

    def __len__(self):
        return self.count

    def __getitem__(self, size_t index):
        if index >= self.count:
            raise IndexError(index)
        return to_python(self.at(index), self.width)


cdef Integers integers_of(list values):
    """A list of Python integers as `Integers`, with as many limbs as the longest needs."""
    cdef Integers result = Integers(len(values), max([x.bit_length() for x in values]) // 64 + 1)
    cdef size_t i
    for i in range(result.count):
        from_python(result.at(i), result.width, values[i])
    return result


cdef struct Prime:
    uint64_t p
    uint64_t factor  # scale · (M/p)^-1 mod p, which turns a residue r_i into z_i
    const unsigned char *residues


@cython.final
cdef class Residues:
    """Integers that are known modulo every prime of some batches.

    A *payload* is the result of one batch. It starts with four little-endian words for each
    integer: the least non-negative residues of that integer modulo the batch's primes.
    """

    cdef readonly list batches, payloads
    cdef tuple built  # the number of primes and the scale that `basis` and `primes` are for
    cdef Integers basis  # each M/p_i, then -M, and then room for one sum
    cdef Prime *primes

    def __cinit__(self, batches, payloads):
        self.batches, self.payloads = list(batches), [<bytes?>payload for payload in payloads]

    def rebuild(self, size_t start, size_t stop, size_t bits, bint negative=False, scale=1):
        """`scale` times the integers with the indices from `start` up to `stop`, as `Integers`.

        These products must be below 2^bits in absolute value, and may be below 0 only if
        `negative`. With a scale, the residues may be those of fractions whose denominators divide
        it. If the residues belong to no such integer, one of them is wrong, and a `KhopflintError`
        says so.
        """
        # Use enough whole batches to have a spare prime for the check, or else all the batches.
        batches = min(batches_needed(primes_needed(bits + negative) + 1), len(self.batches))
        cdef size_t count = LANES * batches, stride = VECTOR, entry, i
        cdef uint64_t z, quotient
        if count < primes_needed(bits + negative):
            raise ValueError("the batches have too few primes for this bound")
        if start > stop or min([len(payload) for payload in self.payloads]) < stop * stride:
            raise wrong_batch()
        if (count, scale) != self.built:
            self._build(count, scale)
        cdef size_t width = self.basis.width
        cdef Integers result = Integers(stop - start, bits // 64 + 1)
        cdef uint64_t *x = self.basis.at(count + 1)
        for entry in range(start, stop):
            memset(x, 0, 8 * width)
            quotient = 0
            for i in range(count):
                z = read_word(self.primes[i].residues + entry * stride)
                if z >= self.primes[i].p:
                    raise wrong_batch()
                if z:
                    z = product(z, self.primes[i].factor, self.primes[i].p)
                    add_multiple(x, self.basis.at(i), width, z)
                    quotient += z >> 20
            add_multiple(x, self.basis.at(count), width, quotient >> 32)
            while not sign_fill(x, width) and is_past(x, width, bits):  # x < 2M here
                add_multiple(x, self.basis.at(count), width, 1)
            if sign_fill(x, width) and (not negative or is_past(x, width, bits)):
                raise wrong_batch()
            extend(result.at(entry - start), result.width, x, width)
            PyErr_CheckSignals()
        return result

    def chunks(self, size_t start, size_t stop, size_t bits, bint negative=False, scale=1):
        """Yield the integers of `rebuild` in chunks, each an `Integers` of about a megabyte."""
        cdef size_t step = CHUNK // (bits // 8 + 8) + 1
        while start < stop:
            yield self.rebuild(start, min(start + step, stop), bits, negative, scale)
            start += step

    def integers(self, start, stop, bits, negative=False, scale=1):
        """Yield the integers of `rebuild` one by one, as Python integers."""
        for chunk in self.chunks(start, stop, bits, negative, scale):
            yield from chunk

    cdef _build(self, size_t count, scale):
        """Fill `basis` and `primes` for the first `count` primes and this scale."""
        cdef size_t i
        cdef const unsigned char *payload
        primes = [prime for batch in self.batches for prime in batch][:count]
        modulus, self.built, self.basis = prod(primes), None, None
        self.basis = Integers(count + 2, modulus.bit_length() // 64 + 1)
        self.primes = <Prime *>self.basis.arena.take(count, sizeof(Prime))
        for i in range(count):
            prime, payload = primes[i], <bytes>self.payloads[i // LANES]
            others = modulus // prime
            from_python(self.basis.at(i), self.basis.width, others)
            factor = pow(others % prime, -1, prime) * (scale % prime) % prime
            self.primes[i] = Prime(prime, factor, payload + <size_t>(8 * (i % LANES)))
            PyErr_CheckSignals()
        from_python(self.basis.at(count), self.basis.width, -modulus)
        self.built = count, scale


def wrong_batch():
    """The error for batches that no correct kernel can have given."""
    return KhopflintError(
        "the residues of this job fail their check, so a batch was computed or stored wrongly, and"
        " there is no result; run it again, with an empty checkpoint folder if it had one; if that"
        " fails too, suspect the compiler or the hardware, set KHOPFLINT_SIMD=portable here and on"
        " every worker, and please report it"
    )


cdef inline uint64_t product(uint64_t a, uint64_t b, uint64_t p) noexcept nogil:
    """a·b mod p, for a and b below 2^52.

    With c = 2^52 - p < 2^20, the product is reduced by twice replacing 2^52 with c.
    """
    cdef uint64_t c = LOW_BITS + 1 - p, high = 0, low = multiply_add(a, b, 0, &high)
    a, high = high << 12 | low >> 52, 0
    low = multiply_add(a, c, low & LOW_BITS, &high)  # below 2^73
    low = (low & LOW_BITS) + (high << 12 | low >> 52) * c  # below 2p
    return low - p if low >= p else low


cdef inline bint is_past(const uint64_t *x, size_t size, size_t bits) noexcept nogil:
    """Whether x >= 2^bits or x < -2^bits. x has `size` limbs, and bits < 64·size."""
    cdef size_t i
    cdef uint64_t sign = sign_fill(x, size), above = (x[bits // 64] ^ sign) >> bits % 64
    for i in range(bits // 64 + 1, size):
        above |= x[i] ^ sign
    return above != 0
