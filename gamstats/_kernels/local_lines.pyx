"""The weighted least squares lines of lowess (Cleveland 1979).

On either side of a target the tricube weight is a polynomial of degree nine. So a block of sorted
rows adds to the sums through its first twelve moments, which are found once for all targets.
"""

import numpy as np

from libc.math cimport NAN, fabs, sqrt


cdef enum:
    BLOCK = 256
    TERMS = 10
    MOMENTS = 12


cdef struct Sums:
    # Of w, wd, wd², wy and wdy, where d is the signed distance from the target.
    double w, d, dd, y, dy


cdef inline void add_row(Sums* sums, double weight, double distance, double y) noexcept nogil:
    cdef double moment = weight * distance
    sums.w += weight
    sums.d += moment
    sums.dd += moment * distance
    sums.y += weight * y
    sums.dy += moment * y


cdef inline double tricube(double u) noexcept nogil:
    cdef double rest = 1 - u * u * u
    return 1.0 if u <= 0.001 else rest * rest * rest if u <= 0.999 else 0.0


cdef void block_moments(
    const double* x, const double* y, const double* weights, double* of_w, double* of_wy
) noexcept nogil:
    """Sums of w and of wy times the powers of t, which runs from −1 to 1 over the block."""
    cdef double half = (x[BLOCK - 1] - x[0]) / 2, t, term
    cdef Py_ssize_t i, k
    for i in range(BLOCK):
        t, term = (x[i] - x[0]) / half - 1 if half > 0 else 0, weights[i]
        for k in range(MOMENTS):
            of_w[k] += term
            of_wy[k] += term * y[i]
            term *= t


cdef void tricube_series(double a, double b, double* series) noexcept nogil:
    """The coefficients of (1 − (a + bt)³)³ in powers of t."""
    cdef double[4] cubic = [1 - a * a * a, -3 * a * a * b, -3 * a * b * b, -b * b * b]
    cdef double[7] square = [0, 0, 0, 0, 0, 0, 0]
    cdef Py_ssize_t i, j
    for i in range(4):
        for j in range(4):
            square[i + j] += cubic[i] * cubic[j]
    for i in range(TERMS):
        series[i] = 0
    for i in range(7):
        for j in range(4):
            series[i + j] += square[i] * cubic[j]


cdef bint add_block(
    Sums* sums, double first, double last, double per_radius, const double* of_w, const double* of_wy
) noexcept nogil:
    """Add a block that lies between those distances, unless the weight has a corner within it."""
    cdef double near = min(fabs(first), fabs(last)) * per_radius
    cdef double far = max(fabs(first), fabs(last)) * per_radius
    cdef double centre = (first + last) / 2, half = (last - first) / 2
    cdef double side = 0 if far <= 0.001 else per_radius if first > 0 else -per_radius
    if far > 0.001 and (first <= 0 <= last or near <= 0.001 or far > 0.999):
        return False
    cdef double[TERMS] series
    cdef double w = 0, t = 0, tt = 0, y = 0, ty = 0
    cdef Py_ssize_t k
    tricube_series(side * centre, side * half, series)
    for k in range(TERMS):
        w, t, tt = w + series[k] * of_w[k], t + series[k] * of_w[k + 1], tt + series[k] * of_w[k + 2]
        y, ty = y + series[k] * of_wy[k], ty + series[k] * of_wy[k + 1]
    sums.w += w
    sums.d += centre * w + half * t
    sums.dd += centre * (centre * w + 2 * half * t) + half * half * tt
    sums.y += y
    sums.dy += centre * y + half * ty
    return True


cdef double line_at_target(Sums sums, double least_spread) noexcept nogil:
    if sums.w <= 0:
        return NAN
    cdef double centre = sums.d / sums.w, level = sums.y / sums.w
    cdef double variance = sums.dd / sums.w - centre * centre
    if not sqrt(variance) > least_spread:
        return level
    return level - centre * (sums.dy / sums.w - centre * level) / variance


def local_lines(
    const double[::1] x,
    const double[::1] y,
    const double[::1] weights,
    const double[::1] targets,
    const double[::1] radii,
    const Py_ssize_t[::1] starts,
    const Py_ssize_t[::1] stops,
):
    """At each target, the height of the line through rows start:stop of the sorted x.

    It is a constant where those rows hardly spread, and NaN where none has weight.
    """
    result = np.empty(targets.shape[0])
    cdef double[::1] out = result
    cdef double[:, :, ::1] moments = np.zeros((x.shape[0] // BLOCK, 2, MOMENTS))
    cdef double least_spread = 0.001 * (x[x.shape[0] - 1] - x[0]), distance, per_radius
    cdef Py_ssize_t b, i, k
    cdef Sums sums
    with nogil:
        for b in range(moments.shape[0]):
            i = b * BLOCK
            block_moments(&x[i], &y[i], &weights[i], &moments[b, 0, 0], &moments[b, 1, 0])
        for k in range(targets.shape[0]):
            sums.w = sums.d = sums.dd = sums.y = sums.dy = 0
            per_radius, i = 1 / radii[k] if radii[k] > 0 else 0, starts[k]
            while i < stops[k]:
                distance, b = x[i] - targets[k], i // BLOCK
                if i % BLOCK == 0 and i + BLOCK <= stops[k] and add_block(
                    &sums,
                    distance,
                    x[i + BLOCK - 1] - targets[k],
                    per_radius,
                    &moments[b, 0, 0],
                    &moments[b, 1, 0],
                ):
                    i += BLOCK
                    continue
                add_row(&sums, weights[i] * tricube(fabs(distance) * per_radius), distance, y[i])
                i += 1
            out[k] = line_at_target(sums, least_spread)
    return result
