"""Writes terms straight into one of python-flint's rational polynomials.

python-flint takes terms only as Python objects, at microseconds each, and ships no headers. But
FLINT's documented C functions can be found in the library that python-flint has loaded, and an
`fmpq_mpoly` object holds FLINT's structure at a fixed place. Both facts are checked on import,
without writing to any object. If a check fails, `direct` is False and the terms go through a
dictionary.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from ..multimodular.limbs cimport to_python
from ..runtime.budget cimport Arena

import sys

import flint

from ..algebra.assembly import integer_ring
from ..algebra.rings import ring


cdef extern from *:
    """
    #ifdef _WIN32
    static void *kh_function(const char *library, const char *name) { return NULL; }
    #else
    #include <dlfcn.h>
    static void *kh_function(const char *library, const char *name)
    {
        void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
        return handle ? dlsym(handle, name) : NULL;
    }
    #endif
    """
    void *kh_function(const char *library, const char *name)


cdef struct Poly:  # FLINT's fmpz_mpoly_struct
    int64_t *coefficients
    uint64_t *exponents
    int64_t allocated, length
    uint64_t bits


cdef struct RationalPoly:  # FLINT's fmpq_mpoly_struct: a fraction times an integer polynomial
    int64_t numerator, denominator
    Poly integers


cdef struct PolyObject:  # python-flint's fmpq_mpoly
    size_t references
    void *type
    void *methods
    RationalPoly poly
    void *ring
    int initialised


ctypedef void (*InitContext)(void *, int64_t, int) noexcept nogil
ctypedef void (*SetLimbs)(int64_t *, const uint64_t *, int64_t) noexcept nogil
ctypedef void (*Clear)(int64_t *) noexcept nogil
ctypedef void (*PushTerm)(Poly *, const int64_t *, const uint64_t *, const void *) noexcept nogil
ctypedef void (*Tidy)(RationalPoly *, const void *) noexcept nogil

cdef enum:
    CONTEXT_BYTES = 2048  # over three times the size of an fmpq_mpoly_ctx; it owns no other memory
    LEX = 0

cdef bytes library = flint.types.fmpq_mpoly.__file__.encode(
    sys.getfilesystemencoding(), "surrogateescape"
)
cdef InitContext init_context = <InitContext>kh_function(library, b"fmpq_mpoly_ctx_init")
cdef SetLimbs set_limbs = <SetLimbs>kh_function(library, b"fmpz_set_signed_ui_array")
cdef Clear clear = <Clear>kh_function(library, b"fmpz_clear")
cdef PushTerm push_term = <PushTerm>kh_function(library, b"fmpz_mpoly_push_term_fmpz_ui")
cdef Tidy sort_terms = <Tidy>kh_function(library, b"fmpq_mpoly_sort_terms")
cdef Tidy combine_terms = <Tidy>kh_function(library, b"fmpq_mpoly_combine_like_terms")


cdef bint layout_is_known() except -1:
    """Whether all six C functions were found, and a sample polynomial matches `PolyObject`."""
    if not (init_context and set_limbs and clear and push_term and sort_terms and combine_terms):
        return False
    if sizeof(void *) != 8 or flint.fmpq_mpoly.__basicsize__ != sizeof(PolyObject):
        return False
    sample = ring(1).from_dict({(2,): 5, (1,): 6, (0,): 7}) * 2 / 9
    cdef PolyObject *seen = <PolyObject *><void *>sample
    home = sample.context()
    if seen.ring != <void *>home or (seen.poly.numerator, seen.poly.denominator) != (2, 9):
        return False
    return seen.poly.integers.length == 3 and seen.poly.integers.coefficients[0] == 5


cdef inline RationalPoly *inside(poly) noexcept:
    return &(<PolyObject *><void *>poly).poly


direct = layout_is_known()


@cython.final
cdef class TermWriter:
    """Collects terms in `size` variables, in any order; like terms are added."""

    def __cinit__(self, size_t size):
        self.size, self.ring = size, ring(size)
        if direct:
            self.arena = Arena.__new__(Arena)
            self.context = self.arena.take(1, CONTEXT_BYTES)
            init_context(self.context, size, LEX)
            self.poly = self.ring.constant(0)
        else:
            self.terms = {}

    def __dealloc__(self):
        if self.context:
            clear(&self.value)

    cdef int push(self, const uint64_t *exponents, const uint64_t *limbs, size_t count) except -1:
        """Add a term whose coefficient has `count` limbs in two's complement."""
        cdef size_t i
        if self.context:
            set_limbs(&self.value, limbs, count)
            push_term(&inside(self.poly).integers, &self.value, exponents, self.context)
        else:
            key = tuple([exponents[i] for i in range(self.size)])
            self.terms[key] = self.terms.get(key, 0) + to_python(limbs, count)
        return 0

    cdef object take(self):
        """The sum of the terms so far, as an `fmpq_mpoly`; the writer is then empty."""
        if not self.context:
            poly, self.terms = integer_ring(self.size).from_dict(self.terms), {}
            return flint.fmpq_mpoly(poly, self.ring)
        poly, self.poly = self.poly, self.ring.constant(0)
        inside(poly).numerator = 1  # it was the 0 of the empty polynomial
        sort_terms(inside(poly), self.context)
        combine_terms(inside(poly), self.context)
        return poly
