# Series that are symmetric in α and β, as k by k squares of their coefficients.

from ...multimodular.field cimport Field, kh_vec, small


cdef inline void reverse_rows(kh_vec *out, const kh_vec *square, size_t k) noexcept nogil:
    """Copy a square with each row backwards, which makes its products sums of dot products."""
    cdef size_t a, b
    for a in range(k):
        for b in range(k):
            out[a * k + k - 1 - b] = square[a * k + b]


cdef inline kh_vec product_coefficient(
    Field field, const kh_vec *left, const kh_vec *right, size_t k, size_t a, size_t b
) noexcept nogil:
    """The coefficient of α^a β^b in the product of two series; `right` has its rows reversed."""
    cdef size_t i
    cdef kh_vec term, total = small(0)
    for i in range(b + 1):
        term = field.dot(left + i * k, right + (b - i) * k + k - 1 - a, a + 1)
        field.add(&total, &total, &term, 1)
    return total
