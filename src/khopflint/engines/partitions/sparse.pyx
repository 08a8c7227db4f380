"""Sparse integer polynomials with the few operations of the partition engine.

A term is a key, which packs a 16-bit exponent for each slot, and a coefficient of `limbs` limbs.
`bound` is at least the sum of the absolute coefficients and of all that was added into them; it
is raised, and the limbs with it, before each operation, so nothing overflows.

Terms lie in pages. One growing array would leave holes in the heap as large as the terms.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memmove, memset

from .limbs cimport add_product, divide, extend, is_zero, negate, sign_fill

MAX_EXPONENT = 0xFFFF

cdef enum:
    PAGE = 256  # terms; a first page that is the only one may be shorter
    PAUSE = 0x3FFF  # look for Ctrl-C when these bits of the term's number are 0


cdef inline uint64_t exponent(const uint64_t *key, size_t slot) noexcept nogil:
    return key[slot // 4] >> (slot % 4 * 16) & 0xFFFF


cdef inline void raise_by(uint64_t *key, size_t slot, uint64_t amount) noexcept nogil:
    """Add to an exponent; the amount wraps around to subtract."""
    key[slot // 4] += amount << (slot % 4 * 16)


cdef void *resized(void *block, size_t size) except NULL:
    block = realloc(block, size or 1)
    if block == NULL:
        raise MemoryError
    return block


@cython.final
cdef class _Limbs:
    """The limbs of a Python integer's absolute value, or of its two's complement."""

    cdef uint32_t *data
    cdef size_t size

    def __cinit__(self, value, size_t size=0):
        self.size = size or max(1, (value.bit_length() + 31) // 32)
        self.data = <uint32_t *>resized(NULL, 4 * self.size)
        self.read(value if size else abs(value), size != 0)

    def __dealloc__(self):
        free(self.data)

    cdef read(self, value, bint signed):
        cdef bytes raw = value.to_bytes(4 * self.size, "little", signed=signed)
        cdef const unsigned char *b = raw
        cdef size_t i
        for i in range(self.size):
            self.data[i] = b[0] | <uint32_t>b[1] << 8 | <uint32_t>b[2] << 16 | <uint32_t>b[3] << 24
            b += 4


cdef object to_python(const uint32_t *x, size_t size):
    cdef size_t i
    while size > 2 and x[size - 1] == sign_fill(x, size - 1):
        size -= 1
    if size == 2:
        return <int64_t>(<uint64_t>x[1] << 32 | x[0])
    cdef bytes raw = PyBytes_FromStringAndSize(NULL, 4 * size)
    cdef unsigned char *b = <unsigned char *>PyBytes_AS_STRING(raw)
    for i in range(4 * size):
        b[i] = x[i // 4] >> (i % 4 * 8) & 255
    return int.from_bytes(raw, "little", signed=True)


@cython.final
cdef class Terms:
    """The sum of `terms`, pairs of exponents and an integer; exponent i goes to `places[i]`."""

    cdef readonly size_t slots
    cdef size_t words, limbs, stride  # of a key; of a coefficient; the words of both
    cdef size_t count, room, capacity  # how many terms there are; fit the pages; fit the buckets
    cdef readonly object bound
    cdef uint64_t **pages
    cdef uint32_t *buckets  # 2 * capacity or none, linearly probed: a term's number plus 1, or 0
    cdef uint64_t *key  # the key and coefficient on their way in
    cdef uint32_t *value

    def __cinit__(self, size_t slots, terms=(), places=()):
        cdef _Limbs number
        cdef size_t i
        self.slots, self.words, self.bound = slots, slots // 4 + (slots % 4 > 0 or not slots), 0
        self.key = <uint64_t *>resized(NULL, 8 * self.words)
        self._allow(sum([abs(value) for _, value in terms]))
        if not terms:
            return
        number = _Limbs(0, self.limbs)
        cdef uint32_t one = 1
        for exponents, value in terms:
            for i in range(self.words):
                self.key[i] = 0
            for place, amount in zip(places, exponents):
                raise_by(self.key, place, amount)
            number.read(value, True)
            add_product(self._find(), number.data, self.limbs, &one, 1)
            PyErr_CheckSignals()

    def __dealloc__(self):
        cdef size_t page
        for page in range((self.room + PAGE - 1) // PAGE):
            free(self.pages[page])
        free(self.pages)
        free(self.buckets)
        free(self.key)
        free(self.value)

    cdef inline uint64_t *_key_of(self, size_t term) noexcept:
        return self.pages[term // PAGE] + term % PAGE * self.stride

    cdef inline uint32_t *_coefficient_of(self, size_t term) noexcept:
        return <uint32_t *>(self._key_of(term) + self.words)

    cdef _allow(self, more):
        """Make room for coefficients whose absolute values add up to `more`."""
        cdef size_t page, i, limbs, stride, size = min(self.room, <size_t>PAGE)
        cdef uint64_t *old
        cdef uint64_t *new
        self.bound += more
        limbs = self.bound.bit_length() // 32 + 1
        if limbs <= self.limbs:
            return
        stride = self.words + (limbs + 1) // 2
        self.value = <uint32_t *>resized(self.value, 4 * limbs)
        for page in range((self.room + PAGE - 1) // PAGE):
            self.pages[page] = <uint64_t *>resized(self.pages[page], 8 * stride * size)
            for i in reversed(range(min(self.count - page * PAGE, size))):
                old, new = self.pages[page] + i * self.stride, self.pages[page] + i * stride
                extend(self.value, limbs, <uint32_t *>(old + self.words), self.limbs)
                memmove(new, old, 8 * self.words)
                memcpy(new + self.words, self.value, 4 * limbs)
        self.limbs, self.stride = limbs, stride

    cdef int _add_room(self) except -1:
        """Double the only page, or add one."""
        cdef size_t page = self.room // PAGE, room = self.room + min(self.room or 4, <size_t>PAGE)
        if self.room % PAGE == 0:
            self.pages = <uint64_t **>resized(self.pages, (page + 1) * sizeof(uint64_t *))
            self.pages[page] = NULL
        self.pages[page] = <uint64_t *>resized(
            self.pages[page], 8 * self.stride * (room - page * PAGE)
        )
        self.room = room
        return 0

    cdef inline size_t _bucket(self, const uint64_t *key) noexcept:
        cdef uint64_t h = 0
        cdef size_t i
        for i in range(self.words):
            h = (h ^ key[i]) * 0x9E3779B97F4A7C15ULL
            h ^= h >> 29
        return (h * 0xBF58476D1CE4E5B9ULL) >> 32 & (2 * self.capacity - 1)

    cdef int _grow(self, size_t least) except -1:
        cdef size_t i, at, capacity = self.capacity or 8
        while capacity < least:
            capacity *= 2
        if capacity == self.capacity:
            return 0
        if capacity > UINT32_MAX // 2:
            raise MemoryError
        cdef uint32_t *buckets = <uint32_t *>calloc(2 * capacity, 4)
        if buckets == NULL:
            raise MemoryError
        free(self.buckets)
        self.buckets, self.capacity = buckets, capacity
        for i in range(self.count):
            at = self._bucket(self._key_of(i))
            while buckets[at]:
                at = (at + 1) & (2 * capacity - 1)
            buckets[at] = i + 1
        return 0

    cdef inline uint32_t *_find(self) except NULL:
        """The coefficient of `self.key`, which is entered with 0 if it is new."""
        cdef size_t i, at
        cdef uint64_t difference
        cdef uint64_t *key
        if self.count >= self.capacity:
            self._grow(self.count + 1)
        at = self._bucket(self.key)
        while self.buckets[at]:
            key, difference = self._key_of(self.buckets[at] - 1), 0
            for i in range(self.words):
                difference |= key[i] ^ self.key[i]
            if not difference:
                return <uint32_t *>(key + self.words)
            at = (at + 1) & (2 * self.capacity - 1)
        if self.count == self.room:
            self._add_room()
        key = self._key_of(self.count)
        self.count += 1
        self.buckets[at] = self.count
        for i in range(self.words):
            key[i] = self.key[i]
        memset(key + self.words, 0, 4 * self.limbs)
        return <uint32_t *>(key + self.words)

    cdef inline int _take(self, Terms source, size_t term) except -1:
        """Copy a term with the same slots to `key` and `value`, unless it has cancelled."""
        cdef const uint64_t *key = source._key_of(term)
        cdef const uint32_t *coefficient = source._coefficient_of(term)
        cdef size_t i
        if term & PAUSE == PAUSE:
            PyErr_CheckSignals()
        if is_zero(coefficient, source.limbs):
            return False
        for i in range(self.words):
            self.key[i] = key[i]
        extend(self.value, self.limbs, coefficient, source.limbs)
        return True

    cpdef add_merged(self, Terms source, weight, size_t start, size_t stop, size_t slot):
        """Add `weight` > 0 times `source`, with its slots [start, stop) merged into `slot`."""
        cdef _Limbs factor = _Limbs(weight)
        cdef size_t term, i
        cdef uint64_t total, amount
        self._allow(source.bound * weight)
        for term in range(source.count):
            if self._take(source, term):
                total = 0
                for i in range(start, stop):
                    amount = exponent(self.key, i)
                    raise_by(self.key, i, -amount)
                    total += amount
                raise_by(self.key, slot, total)
                add_product(self._find(), self.value, self.limbs, factor.data, factor.size)

    def add_moved(self, Terms source not None, weight, list places not None):
        """Add `weight` > 0 times `source`, with slot i in `places[i]`, for as many as given."""
        cdef _Limbs factor = _Limbs(weight)
        cdef size_t term, i, size = len(places)
        cdef uint64_t amount
        self._allow(source.bound * weight)
        for term in range(source.count):
            if self._take(source, term):
                for i in range(size):
                    amount = exponent(source._key_of(term), i)
                    if amount:
                        raise_by(self.key, i, -amount)
                        raise_by(self.key, places[i], amount)
                add_product(self._find(), self.value, self.limbs, factor.data, factor.size)

    def add_times(self, Terms left not None, Terms right not None):
        """Add the product of two."""
        cdef size_t one, other, i, size
        cdef const uint64_t *key
        self._allow(left.bound * right.bound)
        cdef _Limbs factor = _Limbs(0, self.limbs)
        cdef bint negative
        for one in range(left.count):
            PyErr_CheckSignals()
            key, size = left._key_of(one), self.limbs
            extend(factor.data, size, left._coefficient_of(one), left.limbs)
            negative = sign_fill(factor.data, size)
            if negative:
                negate(factor.data, size)
            while size and not factor.data[size - 1]:
                size -= 1
            for other in range(right.count):
                if self._take(right, other):
                    for i in range(self.words):
                        self.key[i] += key[i]
                    if negative:
                        negate(self.value, self.limbs)
                    add_product(self._find(), self.value, self.limbs, factor.data, size)

    cpdef add_integral(
        self, Terms source, scalar, size_t degree, Py_ssize_t name, size_t slot, Py_ssize_t lower
    ):
        """Add the integral of scalar * name * s^degree * source, for s from `lower` to `slot`.

        `source` has s in `slot`. `name` and `lower` are slots, or -1 for 1 and 0 respectively.
        """
        cdef _Limbs factor = _Limbs(scalar)
        cdef bint negative = scalar < 0
        cdef size_t term
        cdef uint64_t power
        self._allow(source.bound * abs(scalar) * (1 if lower < 0 else 2))
        self._grow(max(source.count, self.count))
        for term in range(source.count):
            if self._take(source, term):
                raise_by(self.key, slot, degree + 1)
                if name >= 0:
                    raise_by(self.key, name, 1)
                power = exponent(self.key, slot)
                if divide(self.value, self.limbs, power):
                    raise ArithmeticError("the common denominator is too small")
                if negative:
                    negate(self.value, self.limbs)
                add_product(self._find(), self.value, self.limbs, factor.data, factor.size)
                if lower >= 0:
                    raise_by(self.key, slot, -power)
                    raise_by(self.key, lower, power)
                    negate(self.value, self.limbs)
                    add_product(self._find(), self.value, self.limbs, factor.data, factor.size)

    def settle(self):
        """Free the hash table and the terms that have cancelled, and lower `bound` if it can be."""
        cdef size_t term, i, kept = 0, used = 0
        cdef uint32_t top = 0, fill
        cdef const uint32_t *x
        for term in range(self.count):
            x = self._coefficient_of(term)
            if is_zero(x, self.limbs):
                continue
            fill = sign_fill(x, self.limbs)
            for i in range(used, self.limbs):
                if x[i] != fill and i > used:
                    used, top = i, 0
                if i == used:
                    top |= x[i] ^ fill
            if kept < term:
                memcpy(self._key_of(kept), self._key_of(term), 8 * self.stride)
            kept += 1
        free(self.buckets)
        self.buckets, self.capacity, self.count = NULL, 0, kept
        while self.room > PAGE and self.room - PAGE >= kept:
            self.room -= PAGE
            free(self.pages[self.room // PAGE])
        self.bound = min(self.bound, kept * (int(top) + 1) << int(32 * used))

    def items(self, list places):
        """Each term, as the exponents of the slots `places` and the coefficient."""
        cdef size_t term, i, size = len(places)
        cdef const uint32_t *coefficient
        for term in range(self.count):
            coefficient = self._coefficient_of(term)
            if not is_zero(coefficient, self.limbs):
                exponents = PyTuple_New(size)
                for i in range(size):
                    amount = <object>exponent(self._key_of(term), places[i])
                    Py_INCREF(amount)
                    PyTuple_SET_ITEM(exponents, i, amount)
                yield exponents, to_python(coefficient, self.limbs)
