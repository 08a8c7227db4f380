# Routines for both kernels of two_paths.py. The kernels multiply series that are symmetric in α and
# β. A series is held as a k by k square, with its coefficient of α^a β^b at a * k + b.

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor


cdef inline kh_vec **read_bridges(Field field, Monitor monitor, list bridges) except NULL:
    """The residues of each bridge's coefficients. The arrays live as long as `field` does."""
    cdef kh_vec **g = <kh_vec **>field.arena.take(len(bridges), sizeof(kh_vec *))
    cdef size_t pair
    for pair, bridge in enumerate(bridges):
        monitor.check_cancelled()
        g[pair] = field.residues(bridge)
    return g


cdef inline void reverse_rows(kh_vec *out, const kh_vec *square, size_t k) noexcept nogil:
    """Copy a square with each row reversed, so that `product_coefficient` can use dot products."""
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
