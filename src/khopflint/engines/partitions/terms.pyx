"""Sparse integer polynomials with the few operations that the partition engine needs.

A term is a key and a coefficient. The key packs one 16-bit exponent for each variable, and the
place of an exponent in the key is its *position*. The coefficient has `limbs` limbs of 64 bits, in
two's complement.

`bound` is at least the sum of the absolute values of the coefficients, also midway through an
operation. Each operation first raises `bound` by all that it will add, and widens the coefficients
to match, so nothing overflows.

The terms are stored in pages, because one growing array would leave holes in the heap as large as
all the terms.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove, memset

from ...multimodular.crt cimport Integers, integers_of
from ...multimodular.hash_index cimport PAGE, HashIndex, enter, key_at, look_up, release, reserve
from ...multimodular.limbs cimport (
    add_product,
    divide,
    extend,
    from_python,
    is_zero,
    negate,
    sign_fill,
)
from ...runtime.budget cimport Budget, current_budget
from ..assembly cimport Assembly

MAX_EXPONENT = 0xFFFF

cdef enum:
    PAUSE = 0x3FFF  # look for Ctrl-C when these bits of the term's number are 0
    OBJECT = 400  # the bytes of a `Terms` itself, with its bound and its place in a dictionary

OBJECT_BYTES = OBJECT


cdef inline uint64_t exponent(const uint64_t *key, size_t position) noexcept nogil:
    return key[position // 4] >> (position % 4 * 16) & 0xFFFF


cdef inline void raise_by(uint64_t *key, size_t position, uint64_t amount) noexcept nogil:
    """Add `amount` to the exponent in `position`. A negated amount wraps around and subtracts."""
    key[position // 4] += amount << (position % 4 * 16)


@cython.final
@cython.no_gc_clear
cdef class Terms:
    """A polynomial in `positions` variables, which starts as the sum of `terms`.

    Each of `terms` is a pair of exponents and an integer. Its exponent i goes to the position
    `places[i]`.
    """

    cdef readonly size_t positions
    cdef readonly object bound
    cdef Budget budget
    cdef HashIndex index
    cdef size_t limbs  # the number of limbs in each coefficient
    cdef size_t listed  # the number of pointers that `index.pages` has room for
    cdef size_t room  # the terms that fit in the pages; if there is only one page, it may be short
    # Scratch for the term that is being added, which is `value` times `factor` at `key`.
    cdef uint64_t *key
    cdef uint64_t *value
    cdef uint64_t *factor
    cdef size_t factor_limbs

    def __cinit__(self, size_t positions, terms=(), places=()):
        cdef Budget budget = current_budget()
        budget.draw(OBJECT)
        self.budget, self.positions, self.bound = budget, positions, 0
        self.index.words = (positions + 3) // 4 or 1
        self._allow(sum([abs(value) for _, value in terms]), 1)
        for exponents, value in terms:
            memset(self.key, 0, 8 * self.index.words)
            for place, amount in zip(places, exponents):
                raise_by(self.key, place, amount)
            from_python(self.value, self.limbs, value)
            self._add_term()
            PyErr_CheckSignals()

    def __dealloc__(self):
        if self.budget is None:
            return
        self._shorten(0)
        release(&self.index, self.budget)
        self.budget.release(self.key, 8 * (self.index.words + 2 * self.limbs))
        self.budget.refund(OBJECT)

    cdef inline uint64_t *_coefficient_of(self, size_t term) noexcept:
        return key_at(&self.index, term) + self.index.words

    cdef inline size_t _pages(self) noexcept:
        return (self.room + PAGE - 1) // PAGE

    cdef int _allow(self, more, factor) except -1:
        """Prepare to add terms, each multiplied by `factor` >= 0.

        `more` bounds the sum of the absolute values of these products.
        """
        self.bound += more
        cdef size_t limbs = max(self.bound.bit_length(), factor.bit_length()) // 64 + 1
        if limbs > self.limbs:
            self._widen(limbs)
        from_python(self.factor, self.limbs, factor)
        self._trim_factor()
        return 0

    cdef void _trim_factor(self) noexcept:
        """Set `factor_limbs` to the length of `factor` without its leading zero limbs."""
        self.factor_limbs = self.limbs
        while self.factor_limbs and not self.factor[self.factor_limbs - 1]:
            self.factor_limbs -= 1

    cdef int _widen(self, size_t limbs) except -1:
        """Give every coefficient more limbs, a page at a time."""
        cdef size_t words = self.index.words, stride = words + limbs, page, i
        cdef size_t size = min(self.room, <size_t>PAGE)
        cdef uint64_t *old
        cdef uint64_t *new
        self.key = <uint64_t *>self.budget.resize(
            self.key, 8 * (words + 2 * self.limbs), 8 * (words + 2 * limbs)
        )
        self.value, self.factor = self.key + words, self.key + stride
        for page in range(self._pages()):
            self.index.pages[page] = <uint64_t *>self.budget.resize(
                self.index.pages[page], 8 * self.index.stride * size, 8 * stride * size
            )
            for i in reversed(range(min(self.index.count - page * PAGE, size))):
                old = self.index.pages[page] + i * self.index.stride
                new = self.index.pages[page] + i * stride
                extend(self.value, limbs, old + words, self.limbs)
                memmove(new, old, 8 * words)
                memcpy(new + words, self.value, 8 * limbs)
        self.limbs, self.index.stride = limbs, stride
        return 0

    cdef int _lengthen(self) except -1:
        """Make room for more terms: double the only page if it is short, or else add a page."""
        cdef size_t page = self.room // PAGE, term = 8 * self.index.stride
        cdef size_t room = self.room + min(self.room or 4, <size_t>PAGE)
        cdef uint64_t *block = self.index.pages[page] if self.room % PAGE else NULL
        if block == NULL:
            self.index.pages = <uint64_t **>self.budget.resize(
                self.index.pages, self.listed * sizeof(void *), (page + 1) * sizeof(void *)
            )
            self.listed = page + 1
        self.index.pages[page] = <uint64_t *>self.budget.resize(
            block, term * (self.room % PAGE), term * (room - page * PAGE)
        )
        self.room = room
        return 0

    cdef void _shorten(self, size_t count) noexcept:
        """Keep only the first `count` terms, and free the pages that hold none of them."""
        cdef size_t size = min(self.room, <size_t>PAGE)
        while self.room and self.room - size >= count:
            self.room -= size
            self.budget.release(self.index.pages[self.room // PAGE], 8 * self.index.stride * size)
        if not self.room:
            self.budget.release(self.index.pages, self.listed * sizeof(void *))
            self.index.pages, self.listed = NULL, 0
        self.index.count = count

    cdef inline int _add_term(self) except -1:
        """Add `value` times `factor` to the coefficient of `key`."""
        cdef size_t bucket = 0, i
        reserve(&self.index, self.index.count + 1, self.budget)
        cdef uint64_t *coefficient = look_up(&self.index, self.key, &bucket)
        if coefficient == NULL:
            if self.index.count == self.room:
                self._lengthen()
            coefficient = enter(&self.index, self.key, bucket)
            for i in range(self.limbs):
                coefficient[i] = 0
        add_product(coefficient, self.value, self.limbs, self.factor, self.factor_limbs)
        return 0

    cdef inline int _take(self, Terms source, size_t term) except -1:
        """Copy a term of `source` to `key` and `value`, or return False if its coefficient is 0.

        `source` must have the same number of positions.
        """
        cdef const uint64_t *key = key_at(&source.index, term)
        cdef const uint64_t *coefficient = key + source.index.words
        cdef size_t i
        if term & PAUSE == PAUSE:
            PyErr_CheckSignals()
        if is_zero(coefficient, source.limbs):
            return False
        for i in range(self.index.words):
            self.key[i] = key[i]
        extend(self.value, self.limbs, coefficient, source.limbs)
        return True

    cpdef add_merged(self, Terms source, weight, size_t start, size_t stop, size_t position):
        """Add `source` times the integer `weight` > 0, with some of its variables set equal.

        The exponents in the positions [start, stop) are removed, and their sum is added to the
        exponent in `position`.
        """
        cdef size_t term, i
        cdef uint64_t total, amount
        self._allow(source.bound * weight, weight)
        for term in range(source.index.count):
            if self._take(source, term):
                total = 0
                for i in range(start, stop):
                    amount = exponent(self.key, i)
                    raise_by(self.key, i, -amount)
                    total += amount
                raise_by(self.key, position, total)
                self._add_term()

    def add_moved(self, Terms source not None, weight, list places not None):
        """Add `source` times the integer `weight` > 0, with exponent i moved to `places[i]`.

        The exponents past the end of `places` stay where they are.
        """
        cdef size_t term, i, size = len(places)
        cdef uint64_t amount
        self._allow(source.bound * weight, weight)
        for term in range(source.index.count):
            if self._take(source, term):
                for i in range(size):
                    amount = exponent(key_at(&source.index, term), i)
                    if amount:
                        raise_by(self.key, i, -amount)
                        raise_by(self.key, places[i], amount)
                self._add_term()

    def add_times(self, Terms left not None, Terms right not None):
        """Add the product of `left` and `right`."""
        cdef size_t one, other, i
        cdef const uint64_t *key
        cdef bint negative
        self._allow(left.bound * right.bound, 0)
        for one in range(left.index.count):
            PyErr_CheckSignals()
            key = key_at(&left.index, one)
            extend(self.factor, self.limbs, left._coefficient_of(one), left.limbs)
            negative = sign_fill(self.factor, self.limbs) != 0
            if negative:
                negate(self.factor, self.limbs)
            self._trim_factor()
            for other in range(right.index.count):
                if self._take(right, other):
                    for i in range(self.index.words):
                        self.key[i] += key[i]
                    if negative:
                        negate(self.value, self.limbs)
                    self._add_term()

    cpdef add_integral(
        self, Terms source, scalar, size_t degree, Py_ssize_t name, size_t position,
        Py_ssize_t lower,
    ):
        """Add the integral of scalar * name * s^degree * source over s.

        In `source`, s is the variable in `position`, and in the result that position holds the
        upper limit. `lower` is the position of the lower limit, or -1 if that limit is 0. `name` is
        the position of a parameter, or -1 if there is no such factor.
        """
        cdef bint negative = scalar < 0
        cdef size_t term
        cdef uint64_t power
        self._allow(source.bound * (abs(scalar) or 1) * (1 if lower < 0 else 2), abs(scalar))
        reserve(&self.index, max(source.index.count, self.index.count), self.budget)
        for term in range(source.index.count):
            if self._take(source, term):
                raise_by(self.key, position, degree + 1)
                if name >= 0:
                    raise_by(self.key, name, 1)
                power = exponent(self.key, position)
                if divide(self.value, self.limbs, power):
                    raise ArithmeticError("the common denominator is too small")
                if negative:
                    negate(self.value, self.limbs)
                self._add_term()
                if lower >= 0:
                    raise_by(self.key, position, -power)
                    raise_by(self.key, lower, power)
                    negate(self.value, self.limbs)
                    self._add_term()

    def settle(self):
        """Free the hash index, drop the terms that have cancelled, and try to lower `bound`."""
        cdef size_t term, i, kept = 0, used = 0
        cdef uint64_t top = 0, fill  # no |coefficient| so far is above (top + 1) 2^(64 used)
        cdef const uint64_t *x
        for term in range(self.index.count):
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
                memcpy(key_at(&self.index, kept), key_at(&self.index, term), 8 * self.index.stride)
            kept += 1
        release(&self.index, self.budget)
        self._shorten(kept)
        self.bound = min(self.bound, kept * (int(top) + 1) << int(64 * used))

    def add_to(self, Assembly total not None, list places not None):
        """Add every term to `total`, whose variable i gets the exponent in position `places[i]`."""
        cdef Integers positions = integers_of([0, *places])
        cdef Integers exponents = Integers(positions.count, 1)
        cdef size_t term, i
        if positions.count != total.size + 1:
            raise ValueError("a term has the wrong number of exponents")
        for term in range(self.index.count):
            for i in range(total.size):
                exponents.limbs[i] = exponent(key_at(&self.index, term), positions.limbs[i + 1])
            total.push(exponents.limbs, self._coefficient_of(term), self.limbs)
