from libc.stdint cimport uint32_t

from ...multimodular.field cimport Field, kh_vec
from ...runtime.thread_team cimport ThreadTeam
from .monomials cimport Monomials


cdef struct Weights:
    # A vector is read and written only at the monomials of weight `low` to `high`. Its other
    # entries count as 0.
    size_t low, high


cdef struct Update:
    # One loop over i < count, which the team shares. It does y[to[i]] += factor * y[source[i]]. If
    # `to` is NULL it does y[i] += factor * x[i], or y[i] = factor * x[i] if `fresh`. A NULL factor
    # stands for 1.
    kh_vec *y
    const kh_vec *x
    const uint32_t *to
    const uint32_t *source
    const kh_vec *factor
    size_t count
    bint fresh


cdef class Step(ThreadTeam):
    cdef Field field
    cdef Monomials monomials
    cdef bint backward
    cdef kh_vec *coefficients  # the residues of each shear's coefficient
    cdef kh_vec *moved  # scratch for the vector to which one arrival is being applied
    cdef Update update

    cdef kh_vec *vector(self) except NULL
    cdef void apply(
        self, kh_vec *out, kh_vec **vectors, size_t terms, const kh_vec *rates, Weights weights
    ) noexcept nogil
    cdef void add(
        self, kh_vec *y, const kh_vec *x, kh_vec factor, bint fresh, Weights weights
    ) noexcept nogil
    cdef void _shear(self, size_t shear, Weights weights) noexcept nogil
    cdef void _run(self, Update update) noexcept nogil
