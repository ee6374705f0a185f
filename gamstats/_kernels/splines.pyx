"""Loops that set up and evaluate spline bases."""

import numpy as np

from libc.math cimport fabs

cdef enum:
    MAX_WIDTH = 16

MAX_DEGREE = MAX_WIDTH - 1


cdef inline Py_ssize_t last_not_above(const double* grid, Py_ssize_t n, double x) noexcept nogil:
    """The last of the n sorted values that is at most x, or 0. No branch depends on the data."""
    cdef Py_ssize_t low = 0, half
    while n > 1:
        half = n >> 1
        low += half * (grid[low + half] <= x)
        n -= half
    return low


cdef void expand_interval(const double* knot, int degree, double* table) noexcept nogil:
    """The B-splines on [knot[0], knot[1]] as polynomials in x - knot[0], by de Boor's recurrence.

    table[p * (degree + 1) + j], zero on entry, becomes the coefficient of power p in spline j.
    """
    cdef int width = degree + 1, order, j, p
    cdef double left, right, value, lower
    table[0] = 1.0
    for order in range(1, width):
        for j in range(order - 1, -1, -1):
            left, right = knot[j + 1 - order] - knot[0], knot[j + 1] - knot[0]
            for p in range(order, -1, -1):
                value = table[p * width + j] / (right - left)
                lower = table[(p - 1) * width + j] / (right - left) if p else 0.0
                table[p * width + j + 1] += lower - left * value
                table[p * width + j] = right * value - lower


cdef inline void horner(const double* table, int degree, Py_ssize_t k, double t, double* out) noexcept nogil:
    """Evaluate at t the k polynomials whose coefficients of power p are in row p of the table."""
    cdef Py_ssize_t j
    cdef int p
    cdef double total
    for j in range(k):
        total = table[degree * k + j]
        for p in range(degree - 1, -1, -1):
            total = total * t + table[p * k + j]
        out[j] = total


cdef void add_tangent(const double* table, int degree, double t, double step, double* out) noexcept nogil:
    cdef int j, p
    cdef double slope
    for j in range(degree + 1):
        slope = 0.0
        for p in range(degree, 0, -1):
            slope = slope * t + p * table[p * (degree + 1) + j]
        out[j] += step * slope


def bspline_rows(const double[:] x, const double[::1] knots, int degree):
    """The first non-zero B-spline at each x, and the degree + 1 values from it on.

    Beyond knots[degree] and knots[-degree - 1] each spline goes on as a straight line.
    """
    cdef Py_ssize_t n = x.shape[0], intervals = knots.shape[0] - 2 * degree - 1, i, at
    cdef int width = degree + 1
    if not 0 <= degree < MAX_WIDTH or intervals < 1:
        raise ValueError("too few knots for the degree")
    start_array, value_array = np.empty(n, np.int32), np.empty((n, width))
    cdef int[::1] start = start_array
    cdef double[:, ::1] values = value_array
    cdef double[:, ::1] tables = np.zeros((intervals, width * width))
    cdef const double* inner = &knots[degree]
    cdef double low = inner[0], high = inner[intervals], inside
    with nogil:
        for i in range(intervals):
            expand_interval(inner + i, degree, &tables[i, 0])
        for i in range(n):
            inside = min(max(x[i], low), high)
            at = last_not_above(inner, intervals, inside)
            start[i] = <int>at
            if degree == 3:  # With constants the compiler unrolls both loops.
                horner(&tables[at, 0], 3, 4, inside - inner[at], &values[i, 0])
            else:
                horner(&tables[at, 0], degree, width, inside - inner[at], &values[i, 0])
            if x[i] != inside:
                add_tangent(&tables[at, 0], degree, inside - inner[at], x[i] - inside, &values[i, 0])
    return start_array, value_array


cdef void fill_curvatures(const double[::1] h, double[:, ::1] second, double[::1] pivot) noexcept nogil:
    """Solve the tridiagonal system that gives a natural spline's f'' at the knots from its f."""
    cdef Py_ssize_t k = second.shape[0], i, j
    cdef double factor
    for i in range(1, k - 1):
        second[i, i - 1], second[i, i + 1] = 1 / h[i - 1], 1 / h[i]
        second[i, i] = -1 / h[i - 1] - 1 / h[i]
        factor = h[i - 1] / 6 / pivot[i - 1] if i > 1 else 0.0
        pivot[i] = (h[i - 1] + h[i]) / 3 - factor * h[i - 1] / 6
        for j in range(k):
            second[i, j] -= factor * second[i - 1, j]
    for i in range(k - 2, 0, -1):
        for j in range(k):
            second[i, j] = (second[i, j] - h[i] / 6 * second[i + 1, j]) / pivot[i]


def natural_spline(const double[::1] knots):
    """The natural cubic spline whose parameters are its values at k >= 3 increasing knots.

    Returns the knots with each end repeated four times, the (k + 2, k) map from parameters to
    the coefficients of the B-splines on those, and the (k, k) matrix of the integral of f''².
    """
    cdef Py_ssize_t k = knots.shape[0], i, j
    if k < 3:
        raise ValueError("a natural spline needs three knots")
    padded_array, map_array, penalty_array = np.empty(k + 6), np.zeros((k + 2, k)), np.zeros((k, k))
    cdef double[::1] padded = padded_array, h = np.empty(k - 1)
    cdef double[:, ::1] to_spline = map_array, penalty = penalty_array, second = np.zeros((k, k))
    cdef double before, after, slope, jerk
    for i in range(k - 1):
        h[i] = knots[i + 1] - knots[i]
    fill_curvatures(h, second, padded)
    for i in range(k + 6):
        padded[i] = knots[min(max(i - 3, 0), k - 1)]
    to_spline[0, 0] = to_spline[k + 1, k - 1] = 1.0
    for i in range(k):
        before, after = h[i - 1] if i else 0.0, h[i] if i < k - 1 else 0.0
        for j in range(k):
            if i < k - 1:
                slope = ((j == i + 1) - (j == i)) / after
                slope -= after * (2 * second[i, j] + second[i + 1, j]) / 6
                jerk = (second[i + 1, j] - second[i, j]) / after
            else:
                slope = ((j == i) - (j == i - 1)) / before + before * second[i - 1, j] / 6
                jerk = 0.0
            # A B-spline's coefficient is the blossom of f at its three inner knots.
            to_spline[i + 1, j] = (i == j) + (after - before) / 3 * slope - before * after / 6 * second[i, j]
            # Integration by parts turns the integral of f''² into f times the jumps in f'''.
            if j <= i:
                penalty[i, j] = jerk - ((second[i, j] - second[i - 1, j]) / before if i else 0.0)
                penalty[j, i] = penalty[i, j]
    return padded_array, map_array, penalty_array


def largest_row_sum(const int[::1] start, const double[:, ::1] values, const double[:, ::1] transform):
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
                    total += fabs(v[0] * t[j] + v[1] * t[k + j] + v[2] * t[2 * k + j] + v[3] * t[3 * k + j])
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


cdef inline void shift_polynomials(double* table, int degree, Py_ssize_t k, double step) noexcept nogil:
    """Turn the coefficients of k polynomials q(t) into those of q(t + step)."""
    cdef int stop, p
    cdef Py_ssize_t j
    for stop in range(degree):
        for p in range(degree - 1, stop - 1, -1):
            for j in range(k):
                table[p * k + j] += step * table[(p + 1) * k + j]


cdef void expand_power_sums(
    const double[::1] knots, const double[:, ::1] weights, int power, double[:, ::1] tables, double[::1] run
) noexcept nogil:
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


def odd_power_sums(const double[:] x, const double[::1] knots, const double[:, ::1] weights, int power):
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
