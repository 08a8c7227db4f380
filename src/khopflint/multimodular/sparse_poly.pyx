"""Sparse polynomials modulo a batch of primes, kept on a stack.

A term is a *key*, which packs its exponents into words, and a coefficient, which is a vector of
residues. The first variable is called x, and its exponent is in the key's lowest bits. To multiply
monomials is to add their keys, and the caller must make sure that no exponent overflows its bits.

Only the top polynomial of a stack is *open*: terms are added to it through a hash index. The others
are *closed*, and are just consecutive terms with no index. So the memory of a stack depends only on
the most terms that it has held at once.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ..runtime.budget cimport Arena
from ..runtime.cancellation cimport Monitor
from .field cimport KH_LANES, Field, kh_vec, small
from .hash_index cimport PAGE, enter, look_up, release, reserve
from .limbs cimport write_word

cdef enum:
    HUGE_PAGE = 1 << 21  # once a stack has this many bytes, it grows by multiples of this size


@cython.final
@cython.no_gc_clear
cdef class PolyStack:
    """A stack of polynomials whose keys have `words` words, with `width` bits for each exponent."""

    def __cinit__(self, Field field not None, Monitor monitor not None, size_t words, int width):
        self.field, self.monitor, self.arena = field, monitor, Arena.__new__(Arena)
        self.index.words, self.index.stride = words, words + KH_LANES
        self.x_bits = (<uint64_t>1 << width) - 1
        self.key = <uint64_t *>self.arena.take(words, 8)

    def __dealloc__(self):
        if self.arena is not None:
            self.arena.budget.release(self.index.pages, self.room // PAGE * sizeof(void *))
            release(&self.index, self.arena.budget)

    cdef int add(
        self, PolyStack source, Span span, const uint64_t *times, kh_vec factor
    ) except -1 nogil:
        """Add `factor` times a monomial times a closed polynomial to the open polynomial.

        The closed polynomial is `span` in `source`. `times` is the monomial's key, or NULL for 1.
        """
        cdef kh_vec *targets[PAGE]
        cdef size_t run, term, i, stride = source.index.stride
        cdef const uint64_t *key
        reserve(&self.index, span.stop - span.start, self.arena.budget)
        while span.start < span.stop:
            self.monitor.check_cancelled()
            run = min(span.stop - span.start, PAGE - span.start % PAGE)
            key = source.key_of(span.start)
            for term in range(run):
                for i in range(self.index.words):
                    self.key[i] = key[i] + (times[i] if times else 0)
                targets[term] = self._find()
                key += stride
            self.field.run.scatter(
                targets, source.coefficient_of(span.start), 8 * stride, &factor, run,
                &self.field.mod,
            )
            span.start += run
        return 0

    cdef int add_at(self, PolyStack source, Span span, Point x, kh_vec factor) except -1 nogil:
        """Add `factor` times a closed polynomial, evaluated at x, to the open polynomial.

        The closed polynomial is `span` in `source`. The argument `x` is the number or the other
        variable that is substituted for the variable x.
        """
        cdef kh_vec *targets[PAGE]
        cdef kh_vec[PAGE] values
        cdef size_t run, term, i, degree
        cdef const uint64_t *key
        reserve(&self.index, 1, self.arena.budget)
        while span.start < span.stop:
            self.monitor.check_cancelled()
            run = min(span.stop - span.start, <size_t>PAGE)
            for term in range(run):
                key = source.key_of(span.start + term)
                degree = key[0] & self.x_bits
                for i in range(self.index.words):
                    self.key[i] = key[i] + (degree * x.unit[i] if x.unit else 0)
                self.key[0] -= degree
                targets[term] = self._find()
                values[term] = source.coefficient_of(span.start + term)[0]
                if not x.unit:
                    values[term] = self.field.times(values[term], x.powers[degree])
            self.field.run.scatter(targets, values, sizeof(kh_vec), &factor, run, &self.field.mod)
            span.start += run
        return 0

    cdef int add_one(self) except -1 nogil:
        """Begin the open polynomial with the constant 1."""
        reserve(&self.index, 1, self.arena.budget)
        memset(self.key, 0, 8 * self.index.words)
        self._find()[0] = small(1)
        return 0

    cdef Span close(self) noexcept nogil:
        """Close the open polynomial, drop its zero terms, and return its span.

        A new, empty polynomial is then open.
        """
        cdef Span span = Span(self.index.first, self.index.first)
        cdef size_t term
        for term in range(self.index.first, self.index.count):
            if not self.field.is_zero(self.coefficient_of(term)[0]):
                if term != span.stop:
                    memcpy(self.key_of(span.stop), self.key_of(term), 8 * self.index.stride)
                span.stop += 1
        self.keep_first(span.stop)
        return span

    cdef void divide_by_degree(self, Span span) noexcept nogil:
        """Divide each term of `span` by its degree in x. No such degree may be 0."""
        cdef size_t term
        cdef kh_vec *x
        for term in range(span.start, span.stop):
            x = self.coefficient_of(term)
            x[0] = self.field.times(x[0], self.field.reciprocal[self.key_of(term)[0] & self.x_bits])

    cdef void keep_first(self, size_t count) noexcept nogil:
        """Keep only the stack's first `count` terms, and open an empty polynomial after them."""
        self.index.count = self.index.first = count
        self.index.size = 0

    cdef void drop_first(self, size_t count) noexcept nogil:
        """Drop the first `count` terms of the stack, and move the others down as closed terms."""
        cdef size_t term
        for term in range(count, self.index.count if count else 0):
            memcpy(self.key_of(term - count), self.key_of(term), 8 * self.index.stride)
        self.keep_first(self.index.count - count)

    cdef bytes export(self, const Span *spans, size_t count):
        """A payload that holds `count` closed polynomials.

        It has all their coefficients, then all their keys, then the number of terms of each.
        """
        cdef size_t terms = 0, i, term, word
        for i in range(count):
            terms += spans[i].stop - spans[i].start
        cdef bytes payload = self.field.payload(8 * (terms * self.index.stride + count))
        cdef unsigned char *values = <unsigned char *>PyBytes_AS_STRING(payload)
        cdef unsigned char *words = values + terms * sizeof(kh_vec)
        for i in range(count):
            for term in range(spans[i].start, spans[i].stop):
                values = self.field.write(values, self.coefficient_of(term)[0])
                for word in range(self.index.words):
                    words = write_word(words, self.key_of(term)[word])
        for i in range(count):
            words = write_word(words, spans[i].stop - spans[i].start)
        return payload

    cdef int _add_pages(self) except -1:
        cdef size_t words = PAGE * self.index.stride, before = self.room // PAGE, i
        # Growth by half soon makes the blocks large enough for pages.h to take them from mmap.
        cdef size_t more = before // 2 or 1
        if 8 * words * before >= HUGE_PAGE:  # a large stack grows by about 1/32, in huge pages
            more = (1 + 8 * words * before // HUGE_PAGE // 32) * HUGE_PAGE // (8 * words) or 1
        cdef uint64_t *block = <uint64_t *>self.arena.take(more, 8 * words)
        self.index.pages = <uint64_t **>self.arena.budget.resize(
            self.index.pages, before * sizeof(void *), (before + more) * sizeof(void *)
        )
        for i in range(more):
            self.index.pages[before + i] = block + i * words
        self.room = (before + more) * PAGE
        return 0

    cdef kh_vec *_find(self) except NULL nogil:
        """The address of the coefficient of `self.key` in the open polynomial.

        If there is no term with that key, a term with the coefficient 0 is added.
        """
        cdef size_t bucket = 0
        cdef kh_vec *x = <kh_vec *>look_up(&self.index, self.key, &bucket)
        if x == NULL:
            if self.index.count == self.room:
                with gil:
                    self._add_pages()
            x = <kh_vec *>enter(&self.index, self.key, bucket)
            x[0] = small(0)
            reserve(&self.index, self.index.count - self.index.first, self.arena.budget)
        return x
