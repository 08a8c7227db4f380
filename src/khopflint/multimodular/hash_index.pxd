# A hash index, with linear probing, that finds a term of a polynomial by its key.
#
# A term is an array of words: its key, and then its coefficient. The terms are numbered from 0, and
# are stored in *pages* of PAGE terms each, which the owner of the index allocates.

from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t
from libc.string cimport memset

from ..runtime.budget cimport Budget

cdef enum:
    PAGE = 256  # the terms in a page


cdef struct HashIndex:
    uint64_t **pages
    size_t words, stride  # the words of a key, and of a whole term
    size_t first, count  # the terms from `first` up to `count` are indexed
    uint32_t *buckets  # 0 for an empty bucket, or else 1 + (the number of its term - `first`)
    void *handle  # what `Budget.deallocate` needs to free the buckets
    size_t size, allocated  # the buckets in use (0 or a power of two), and the buckets allocated


cdef inline uint64_t *key_at(const HashIndex *index, size_t term) noexcept nogil:
    return index.pages[term // PAGE] + term % PAGE * index.stride


cdef inline size_t home(const HashIndex *index, const uint64_t *key) noexcept nogil:
    """The bucket at which the search for this key starts."""
    cdef uint64_t h = 0
    cdef size_t i
    for i in range(index.words):
        h = (h ^ key[i]) * 0x9E3779B97F4A7C15ULL
        h ^= h >> 29
    return (h * 0xBF58476D1CE4E5B9ULL) >> 32 & (index.size - 1)


cdef inline uint64_t *look_up(
    const HashIndex *index, const uint64_t *key, size_t *bucket
) noexcept nogil:
    """The address of the coefficient of the term with this key, or NULL if there is no such term.

    With NULL, `bucket` receives the empty bucket to give to `enter`.
    """
    cdef size_t i, at = home(index, key)
    cdef uint64_t difference
    cdef uint64_t *term
    while index.buckets[at]:
        term, difference = key_at(index, index.first + index.buckets[at] - 1), 0
        for i in range(index.words):
            difference |= term[i] ^ key[i]
        if not difference:
            return term + index.words
        at = (at + 1) & (index.size - 1)
    bucket[0] = at
    return NULL


cdef inline uint64_t *enter(HashIndex *index, const uint64_t *key, size_t bucket) noexcept nogil:
    """Append a term with this key, and return the address of its coefficient, which is not set.

    The pages must have room for the term, and `bucket` must come from `look_up`.
    """
    cdef uint64_t *term = key_at(index, index.count)
    cdef size_t i
    for i in range(index.words):
        term[i] = key[i]
    index.count += 1
    index.buckets[bucket] = index.count - index.first
    return term + index.words


cdef inline int reserve(HashIndex *index, size_t terms, Budget budget) except -1 nogil:
    """Grow the index, if need be, so that `terms` terms fill at most half of its buckets."""
    return rehash(index, terms, budget) if 2 * terms > index.size else 0


cdef inline int rehash(HashIndex *index, size_t terms, Budget budget) except -1 nogil:
    """Take at least twice `terms` buckets into use, and enter the indexed terms in them again."""
    cdef size_t size = 16, term, at
    while size < 2 * terms:
        size *= 2
    if size > index.allocated:
        with gil:
            release(index, budget)
            if terms > UINT32_MAX // 2:
                raise MemoryError
            index.buckets = <uint32_t *>budget.allocate(4 * size, &index.handle)
        index.allocated = size
    memset(index.buckets, 0, 4 * size)
    index.size = size
    for term in range(index.first, index.count):
        at = home(index, key_at(index, term))
        while index.buckets[at]:
            at = (at + 1) & (size - 1)
        index.buckets[at] = term - index.first + 1
    return 0


cdef inline void release(HashIndex *index, Budget budget) noexcept:
    """Free the buckets; `reserve` makes them again."""
    budget.deallocate(index.handle, 4 * index.allocated)
    index.buckets, index.handle, index.size, index.allocated = NULL, NULL, 0, 0
