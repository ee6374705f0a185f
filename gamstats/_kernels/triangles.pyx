"""Cholesky factors, each job in one call: for a small matrix, calls cost more than the sums."""

from libc.math cimport fabs, isfinite, log, sqrt
from scipy.linalg.cython_lapack cimport dpotrf, dtrtri

import numpy as np


def upper_factor(const double[:, :] matrix, const double[:] ridge):
    """R with RᵀR = `matrix` + diag(`ridge`), from the lower triangle; None if there is none."""
    cdef int i, j, failure = 0, p = matrix.shape[0]
    cdef bint ridged = ridge is not None
    if matrix.shape[1] != p or (ridged and ridge.shape[0] != p):
        raise ValueError("the arrays differ in size")
    result = np.zeros((p, p), order="F")
    if p == 0:
        return result
    cdef double[::1, :] upper = result
    with nogil:
        for j in range(p):
            for i in range(j + 1):
                upper[i, j] = matrix[j, i]
            if ridged:
                upper[j, j] += ridge[j]
        dpotrf("U", &p, &upper[0, 0], &p, &failure)
    return None if failure or not isfinite(upper[p - 1, p - 1]) else result


def reciprocal_condition(const double[:, :] upper):
    """One over the largest element of R⁻¹, once R's columns have length one. 0 if it has none."""
    cdef int i, j, failure = 0, p = upper.shape[0]
    cdef double length, largest = 0, total = 0
    if upper.shape[1] != p:
        raise ValueError("the factor is not square")
    if p == 0:
        return 1.0
    cdef double[:, ::1] columns = np.empty((p, p))
    with nogil:
        for j in range(p):
            length = 0
            for i in range(j + 1):
                length += upper[i, j] * upper[i, j]
            length = sqrt(length)
            for i in range(j + 1):
                columns[j, i] = upper[i, j] / length
        dtrtri("U", "N", &p, &columns[0, 0], &p, &failure)
        for j in range(p):
            for i in range(j + 1):
                largest = max(largest, fabs(columns[j, i]))
                total += columns[j, i]  # Unlike the maximum, this keeps a NaN.
    return 1 / largest if not failure and isfinite(total) else 0.0


def log_determinant(const double[:, :] upper):
    """log|RᵀR|."""
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(min(upper.shape[0], upper.shape[1])):
        total += log(fabs(upper[j, j]))
    return 2 * total
