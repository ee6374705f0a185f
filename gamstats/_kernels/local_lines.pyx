"""The weighted least squares lines of lowess (Cleveland 1979)."""

import numpy as np

from libc.math cimport NAN, fabs, sqrt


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
    cdef double least_spread = 0.001 * (x[x.shape[0] - 1] - x[0]), distance, per_radius
    cdef Py_ssize_t i, k
    cdef Sums sums
    with nogil:
        for k in range(targets.shape[0]):
            sums.w = sums.d = sums.dd = sums.y = sums.dy = 0
            per_radius = 1 / radii[k] if radii[k] > 0 else 0
            for i in range(starts[k], stops[k]):
                distance = x[i] - targets[k]
                add_row(&sums, weights[i] * tricube(fabs(distance) * per_radius), distance, y[i])
            out[k] = line_at_target(sums, least_spread)
    return result
