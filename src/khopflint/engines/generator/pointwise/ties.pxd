cimport cython

from ....runtime.budget cimport Arena
from .blocks cimport Blocks


@cython.final
cdef class TieFactors:
    cdef Arena arena
    cdef Blocks blocks
    cdef tuple weights
    cdef list primes  # for each lane, the prime that its factors are for
    cdef dict products  # for each of those primes, the product of all weights modulo it
    cdef double *factors
    cdef size_t stride

    cdef int fill(self, primes) except -1
    cdef list moments(self, list values, prime)
    cdef int _compute(self, size_t lane, prime) except -1
