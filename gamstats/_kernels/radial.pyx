"""The radial functions of thin plate splines, between points and knots."""

from libc.float cimport DBL_MIN

import numpy as np

include "piecewise.pxi"

cdef extern from "elementary.h" nogil:
    """
    CLONED static void add_squares(double x, const double *knots, Py_ssize_t u,
                                   double *__restrict squares) {
        for (Py_ssize_t j = 0; j < u; j++) squares[j] += (x - knots[j]) * (x - knots[j]);
    }

    CLONED static void of_squares(const double *squares, Py_ssize_t u, int odd, int power,
                                  double *__restrict values) {
        if (odd) for (Py_ssize_t j = 0; j < u; j++) values[j] = sqrt(squares[j]);
        else for (Py_ssize_t j = 0; j < u; j++) values[j] = plain_log(squares[j]) * 0.5;
        for (int times = 0; times < power; times++)
            for (Py_ssize_t j = 0; j < u; j++) values[j] *= squares[j];
    }
    """
    void add_squares(double x, const double* knots, Py_ssize_t u, double* squares)
    void of_squares(const double* squares, Py_ssize_t u, bint odd, int power, double* values)


def radial_values(const double[:, :] points, knots, int order):
    """r^(2 order − d), times log r if d is even, where r runs from each point to each knot."""
    cdef const double[:, ::1] axes = np.ascontiguousarray(knots.T)
    cdef Py_ssize_t d = axes.shape[0], u = axes.shape[1], i, j
    if points.shape[1] != d:
        raise ValueError("the points and the knots differ in dimension")
    result = np.empty((points.shape[0], u))
    cdef double[:, ::1] values = result
    cdef double[::1] squares = np.empty(u)
    with nogil:
        for i in range(points.shape[0]):
            for j in range(u):
                squares[j] = DBL_MIN
            for j in range(d):
                add_squares(points[i, j], &axes[j, 0], u, &squares[0])
            of_squares(&squares[0], u, d % 2, (2 * order - d) // 2, &values[i, 0])
    return result


cdef inline void shift_polynomials(double* table, int degree, Py_ssize_t k,
                                   double step) noexcept nogil:
    """Turn the coefficients of k polynomials q(t) into those of q(t + step)."""
    cdef int stop, p
    cdef Py_ssize_t j
    for stop in range(degree):
        for p in range(degree - 1, stop - 1, -1):
            for j in range(k):
                table[p * k + j] += step * table[(p + 1) * k + j]


cdef void expand_power_sums(const double[::1] knots, const double[:, ::1] weights, int power,
                            double[:, ::1] tables, double[::1] run) noexcept nogil:
    """Row i + 1 of `tables` becomes the sums' polynomials in x - knots[i], right of that knot.

    Row 0 is for x left of all knots, about the first. The knots to the left and to the right are
    swept apart, so that the sweeps themselves cancel nothing.
    """
    cdef Py_ssize_t u = knots.shape[0], k = weights.shape[1], size = run.shape[0], i, j
    run[:] = 0.0
    for i in range(u):
        if i:
            shift_polynomials(&run[0], power, k, knots[i] - knots[i - 1])
        for j in range(k):
            run[power * k + j] += weights[i, j]
        for j in range(size):
            tables[i + 1, j] = run[j]
    run[:] = 0.0
    for i in range(u - 1, -1, -1):
        for j in range(k):
            run[power * k + j] -= weights[i, j]
        if i:
            shift_polynomials(&run[0], power, k, knots[i - 1] - knots[i])
        for j in range(size):
            tables[i, j] = run[j] + (tables[i, j] if i else 0.0)


def odd_power_sums(const double[:] x, const double[::1] knots, const double[:, ::1] weights,
                   int power):
    """Σ_j weights[j] |x - knots[j]|^power at each x, for an odd power and sorted knots.

    The sums are piecewise polynomials, so the cost is linear in the rows and in the knots.
    """
    cdef Py_ssize_t n = x.shape[0], u = knots.shape[0], k = weights.shape[1], i, j, at
    cdef double[:, ::1] tables = np.empty((u + 1, (power + 1) * k))
    cdef double[::1] run = np.empty((power + 1) * k)
    out_array = np.empty((k, n))
    cdef double[:, ::1] out = out_array
    with nogil:
        expand_power_sums(knots, weights, power, tables, run)
        for i in range(n):
            at = i if i < u and x[i] == knots[i] else last_not_above(&knots[0], u, x[i])
            horner(&tables[at + (x[i] >= knots[0]), 0], power, k, x[i] - knots[at], &run[0])
            for j in range(k):
                out[j, i] = run[j]
    return out_array.T
