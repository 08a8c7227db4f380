"""Sparse polynomials modulo a batch of primes, piled one on another.

A key packs a term's exponents, that of x in its lowest bits; the caller sees to it that sums of
keys never carry. Only the top polynomial is open: terms are added to it through a hash table.
Closed ones are bare runs of terms, so a pile's memory is its greatest count of terms.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from ...runtime.gauge cimport Gauge
from .field cimport Field, kh_vec, small

cdef enum:
    PAGE = 256  # terms
    HUGE = 1 << 21

SLAB = HUGE
"""A pile of more bytes than this grows by multiples of it."""


@cython.final
cdef class Pile:
    """For keys of `words` words, and exponents of `width` bits."""

    def __cinit__(self, Field field not None, Gauge gauge not None, size_t words, int width):
        self.field, self.gauge, self.words = field, gauge, words
        self.stride, self.x_bits = sizeof(kh_vec) + 8 * words, (<uint64_t>1 << width) - 1
        self.key = <uint64_t *>field.arena.take(words, 8)

    def __dealloc__(self):
        free(self.pages)
        free(self.buckets)

    cdef kh_vec *term(self, size_t index) noexcept nogil:
        return <kh_vec *>(self.pages[index // PAGE] + index % PAGE * self.stride)

    cdef int add(
        self, Pile source, Span span, const uint64_t *times, kh_vec factor
    ) except -1 nogil:
        """Add a closed polynomial, times `factor` and the monomial with the key `times`, if any."""
        cdef kh_vec *targets[PAGE]
        cdef size_t run, index, i
        cdef const uint64_t *key
        self._index(span.stop - span.start)
        while span.start < span.stop:
            self._look_up()
            run = min(span.stop - span.start, PAGE - span.start % PAGE)
            for index in range(run):
                key = key_of(source.term(span.start + index))
                for i in range(self.words):
                    self.key[i] = key[i] + (times[i] if times else 0)
                targets[index] = self._find()
            self.field.run.scatter(
                targets, source.term(span.start), self.stride, &factor, run, &self.field.mod
            )
            span.start += run
        return 0

    cdef int add_at(self, Pile source, Span span, Point x, kh_vec factor) except -1 nogil:
        """Add `factor` times a closed polynomial in which x has been given a value."""
        cdef kh_vec *targets[PAGE]
        cdef kh_vec[PAGE] values
        cdef size_t run, index, i, degree
        cdef const kh_vec *term
        self._index(1)
        while span.start < span.stop:
            self._look_up()
            run = min(span.stop - span.start, <size_t>PAGE)
            for index in range(run):
                term = source.term(span.start + index)
                degree = key_of(term)[0] & self.x_bits
                for i in range(self.words):
                    self.key[i] = key_of(term)[i] + (degree * x.unit[i] if x.unit else 0)
                self.key[0] -= degree
                targets[index] = self._find()
                values[index] = term[0] if x.unit else self.field.times(term[0], x.powers[degree])
            self.field.run.scatter(targets, values, sizeof(kh_vec), &factor, run, &self.field.mod)
            span.start += run
        return 0

    cdef int add_one(self) except -1 nogil:
        """Begin the open polynomial with the constant 1."""
        self._index(1)
        memset(self.key, 0, 8 * self.words)
        self._find()[0] = small(1)
        return 0

    cdef Span close(self) noexcept nogil:
        """End the open polynomial, without the terms that have cancelled, and open another."""
        cdef Span span = Span(self.opened, self.opened)
        cdef size_t index
        for index in range(self.opened, self.count):
            if not self.field.is_zero(self.term(index)[0]):
                if index != span.stop:
                    memcpy(self.term(span.stop), self.term(index), self.stride)
                span.stop += 1
        self.keep_first(span.stop)
        return span

    cdef void divide_by_degree(self, Span span) noexcept nogil:
        """Divide each term by its degree in x, which is not 0."""
        cdef size_t index
        cdef kh_vec *term
        for index in range(span.start, span.stop):
            term = self.term(index)
            term[0] = self.field.times(
                term[0], self.field.reciprocal[key_of(term)[0] & self.x_bits]
            )

    cdef void keep_first(self, size_t count) noexcept nogil:
        """Forget all later terms."""
        self.count = self.opened = count
        self.mask = 0

    cdef void drop_first(self, size_t count) noexcept nogil:
        """Forget that many terms; the others, which are closed, move down."""
        cdef size_t index
        for index in range(count, self.count if count else 0):
            memcpy(self.term(index - count), self.term(index), self.stride)
        self.keep_first(self.count - count)

    cdef int _add_pages(self) except -1:
        cdef size_t size = PAGE * self.stride, before = self.room // PAGE, more = 1, i
        if before * size >= HUGE:
            more = max((1 + before * size // HUGE // 32) * HUGE // size, <size_t>1)
        cdef char *slab = <char *>self.field.arena.take(more, size)
        cdef char **pages = <char **>realloc(self.pages, (before + more) * sizeof(char *))
        if pages == NULL:
            raise MemoryError
        for i in range(more):
            pages[before + i] = slab + i * size
        self.pages, self.room = pages, (before + more) * PAGE
        return 0

    cdef int _index(self, size_t terms) except -1 nogil:
        """See to it that so many terms fill at most half of the buckets in use."""
        cdef size_t size = self.mask + 1, index, at
        if 2 * terms <= size:
            return 0
        while size < max(2 * terms, <size_t>16):
            size *= 2
        if size > self.allocated:
            free(self.buckets)
            self.buckets = <uint32_t *>malloc(4 * size) if terms <= UINT32_MAX // 2 else NULL
            if self.buckets == NULL:
                raise MemoryError
            self.allocated = size
        memset(self.buckets, 0, 4 * size)
        self.mask = size - 1
        for index in range(self.opened, self.count):
            at = self._bucket(key_of(self.term(index)))
            while self.buckets[at]:
                at = (at + 1) & self.mask
            self.buckets[at] = index - self.opened + 1
        return 0

    cdef size_t _bucket(self, const uint64_t *key) noexcept nogil:
        cdef uint64_t h = 0
        cdef size_t i
        for i in range(self.words):
            h = (h ^ key[i]) * 0x9E3779B97F4A7C15ULL
            h ^= h >> 29
        return (h * 0xBF58476D1CE4E5B9ULL) >> 32 & self.mask

    cdef kh_vec *_find(self) except NULL nogil:
        """The coefficient of `self.key` in the open polynomial; a new one is 0."""
        cdef size_t i, at = self._bucket(self.key)
        cdef uint64_t difference
        cdef kh_vec *term
        cdef const uint64_t *key
        while self.buckets[at]:
            term, difference = self.term(self.opened + self.buckets[at] - 1), 0
            key = key_of(term)
            for i in range(self.words):
                difference |= key[i] ^ self.key[i]
            if not difference:
                return term
            at = (at + 1) & self.mask
        if self.count == self.room:
            with gil:
                self._add_pages()
        term = self.term(self.count)
        term[0] = small(0)
        memcpy(key_of(term), self.key, 8 * self.words)
        self.count += 1
        self.buckets[at] = self.count - self.opened
        self._index(self.count - self.opened)
        return term

    cdef int _look_up(self) except -1 nogil:
        """Leave the kernel if it has been told to stop."""
        if self.gauge.stopped():
            raise InterruptedError
        return 0
