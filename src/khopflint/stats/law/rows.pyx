# cython: boundscheck=False, wraparound=False
"""Loops over many short rows of probabilities that lie in one array.

Row i is values[offsets[i] : offsets[i] + lengths[i]]. The caller keeps every index in range.
"""

from libc.stdint cimport int64_t


def add_rows(
    double[::1] total, const int64_t[::1] targets, const double[::1] factors,
    const double[::1] values, const int64_t[::1] offsets, const int64_t[::1] lengths,
):
    """Add factors[i] times row i to `total`, from targets[i] on."""
    cdef Py_ssize_t i, t
    cdef double *y
    cdef const double *x
    cdef double factor
    with nogil:
        for i in range(lengths.shape[0]):
            y, x, factor = &total[targets[i]], &values[offsets[i]], factors[i]
            for t in range(lengths[i]):
                y[t] += factor * x[t]


def sum_rows(
    double[::1] total, double[::1] errors, const int64_t[::1] targets,
    const double[::1] values, const int64_t[::1] offsets, const int64_t[::1] lengths,
):
    """Add each row i to `total`, from targets[i] on, by Kahan's compensated summation.

    Millions of tiny terms are added to large sums, so `errors` carries each sum's rounding error.
    """
    cdef Py_ssize_t i, t, at
    cdef double term, after
    with nogil:
        for i in range(lengths.shape[0]):
            for t in range(lengths[i]):
                at = targets[i] + t
                term = values[offsets[i] + t] - errors[at]
                after = total[at] + term
                errors[at] = (after - total[at]) - term
                total[at] = after


def trim_rows(
    const double[::1] values, int64_t[::1] offsets, int64_t[::1] lengths, int64_t[::1] starts,
    double threshold,
):
    """Drop the entries of at most `threshold` from both ends of each row, and return their sum.

    starts[i], the count that the first entry of row i stands for, moves along with offsets[i].
    """
    cdef Py_ssize_t i
    cdef double lost = 0
    with nogil:
        for i in range(lengths.shape[0]):
            while lengths[i] and values[offsets[i]] <= threshold:
                lost += values[offsets[i]]
                offsets[i] += 1
                starts[i] += 1
                lengths[i] -= 1
            while lengths[i] and values[offsets[i] + lengths[i] - 1] <= threshold:
                lost += values[offsets[i] + lengths[i] - 1]
                lengths[i] -= 1
    return lost
