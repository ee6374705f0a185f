"""Sums over a banded matrix B, whose rows each hold one short run of values."""

from libc.math cimport fabs

import numpy as np


def largest_row_sum(const int[::1] start, const double[:, ::1] values,
                    const double[:, ::1] transform):
    """The largest sum of absolute values in a row of B T, for a banded B, without forming it."""
    cdef Py_ssize_t n = values.shape[0], width = values.shape[1], k = transform.shape[1], i, j, w
    cdef double[::1] row = np.empty(k)
    cdef double largest = 0.0, total
    cdef const double* t
    cdef const double* v
    with nogil:
        for i in range(n):
            t, v, total = &transform[start[i], 0], &values[i, 0], 0.0
            if width == 4:
                for j in range(k):
                    total += fabs(v[0] * t[j] + v[1] * t[k + j]
                                  + v[2] * t[2 * k + j] + v[3] * t[3 * k + j])
            else:
                row[:] = 0.0
                for w in range(width):
                    for j in range(k):
                        row[j] += v[w] * t[w * k + j]
                for j in range(k):
                    total += fabs(row[j])
            largest = max(largest, total)
    return largest


def raw_column_sums(const int[::1] start, const double[:, ::1] values, Py_ssize_t size):
    """The column sums of a banded matrix."""
    sum_array = np.zeros(size)
    cdef double[::1] sums = sum_array
    cdef Py_ssize_t i, w
    with nogil:
        for i in range(values.shape[0]):
            for w in range(values.shape[1]):
                sums[start[i] + w] += values[i, w]
    return sum_array
