# Evaluation and interpolation of polynomials in two variables, on the grid of the points (x, y)
# with x, y = 0, 1, ...

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor


cdef inline void divided_powers(Field field, kh_vec *out, size_t x, size_t count) noexcept nogil:
    """out[m] = x^m / m!, for m < count."""
    field.powers(out, small(x), count)
    field.multiply(out, out, field.inverse_factorial, count)


cdef inline int interpolate_grid(
    Field field, Monitor monitor, kh_vec *grid, size_t rows, size_t columns, kh_vec *column
) except -1 nogil:
    """Interpolate a polynomial f(x, y) in place.

    grid[i * columns + j] holds f(i, j) at first, and the coefficient of x^i y^j / j! in f
    afterwards. `column` is scratch for one column.
    """
    cdef size_t i, j
    for i in range(rows):
        monitor.check_cancelled()
        field.interpolate(grid + i * columns, columns, 0)
    for j in range(columns):
        monitor.check_cancelled()
        for i in range(rows):
            column[i] = field.times(grid[i * columns + j], field.factorial[j])
        field.interpolate(column, rows, 0)
        for i in range(rows):
            grid[i * columns + j] = column[i]
    return 0
