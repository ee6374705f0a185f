"""B-splines, and natural cubic splines in terms of them."""

import numpy as np

include "piecewise.pxi"

cdef enum:
    MAX_WIDTH = 16

MAX_DEGREE = MAX_WIDTH - 1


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


cdef void add_tangent(const double* table, int degree, double t, double step,
                      double* out) noexcept nogil:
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
                add_tangent(&tables[at, 0], degree, inside - inner[at], x[i] - inside,
                            &values[i, 0])
    return start_array, value_array


cdef void fill_curvatures(const double[::1] h, double[:, ::1] second,
                          double[::1] pivot) noexcept nogil:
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
            to_spline[i + 1, j] = ((i == j) + (after - before) / 3 * slope
                                   - before * after / 6 * second[i, j])
            # Integration by parts turns the integral of f''² into f times the jumps in f'''.
            if j <= i:
                penalty[i, j] = jerk - ((second[i, j] - second[i - 1, j]) / before if i else 0.0)
                penalty[j, i] = penalty[i, j]
    return padded_array, map_array, penalty_array
