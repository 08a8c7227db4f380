cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor


cdef struct Holders:
    # The indices of the monomials of one weight that contain one variable, sorted by falling
    # exponent of that variable. `highest` is its largest exponent. For 1 <= a <= highest + 1, the
    # first at_least[a] monomials have an exponent of a or more.
    uint32_t *indices
    uint32_t *at_least
    size_t highest


cdef struct Place:
    # Where the exponent of a variable lies in a key.
    size_t word, shift
    uint64_t mask


cdef struct Source:
    # One sorted list of keys for the merge. Item i is the key of monomial indices[i] in *keys, plus
    # `offset`, and the list stops at `end`. The merge writes the index that item i gets to
    # images[i]. `keys` is a pointer to a pointer because the array moves as it grows.
    uint64_t **keys
    const uint32_t *indices
    const uint32_t *end
    const uint64_t *offset
    uint32_t *images


@cython.final
cdef class Monomials:
    cdef readonly size_t count, edges, additions, weight, words
    cdef size_t top, variables, cells, shears, room  # `keys` has room for `room` monomials
    cdef size_t *heavier
    cdef size_t *first_shear
    cdef size_t *variable
    cdef size_t *drop
    cdef list coefficients
    cdef Holders *holders
    cdef uint32_t **images
    cdef uint64_t *keys
    cdef uint64_t *offsets  # what each shear adds to a key, and then a 0 for the seeds
    cdef Place *places
    cdef Arena arena

    cdef int close(
        self, Source seeds, const size_t *heavier, size_t most_edges, Monitor monitor
    ) except -1
    cdef size_t exponent(self, size_t monomial, size_t variable) noexcept nogil
    cdef void forget_keys(self) noexcept
    cdef size_t _list_sources(self, size_t weight, Source *sources, uint32_t *images) noexcept
    cdef int _merge(self, Source *sources, size_t count, Monitor monitor) except -1
    cdef int _append(self, const uint64_t *key) except -1 nogil
    cdef int _list_holders(self, size_t weight, size_t variable, uint32_t *tally) except -1


@cython.final
cdef class Fold:
    cdef readonly Monomials before, after
    cdef size_t d, n
    cdef uint32_t *powers
    cdef uint32_t *shared_before
    cdef uint32_t *shared_after
    cdef size_t *shared_heavier
    cdef Arena arena
