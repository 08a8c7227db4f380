cimport cython

from ....multimodular.field cimport Field, kh_vec
from ....runtime.cancellation cimport Monitor


cdef inline size_t width(size_t slope, size_t order) noexcept nogil:
    """The number of coefficients of a moment or cumulant of this order, from degree d on.

    With d lenses, `slope` is d for a moment and d - 1 for a cumulant.
    """
    return slope * (order - 1) + 1


cdef inline size_t row(size_t slope, size_t order) noexcept nogil:
    """The index at which this order starts, if the orders from 1 on are stored end to end."""
    return (order - 1) * (slope * order + 2 - 2 * slope) // 2


@cython.final
cdef class Logarithm:
    cdef Field field
    cdef Monitor monitor
    cdef size_t d, first, n, count
    cdef kh_vec *cumulants
    cdef kh_vec *powers
    cdef kh_vec *halves
    cdef kh_vec *values

    cdef void take(self, kh_vec *moments, double start, double stop) noexcept nogil
    cdef kh_vec _part(self, kh_vec *moment, size_t order) noexcept nogil
    cdef void _evaluate(self, const kh_vec *moments, size_t x) noexcept nogil
    cdef void _take_at(self, kh_vec *values, Py_ssize_t x) noexcept nogil
    cdef void _keep(self, const kh_vec *values, Py_ssize_t x) noexcept nogil
