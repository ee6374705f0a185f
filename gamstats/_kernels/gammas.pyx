"""Relatives of log Γ in forms that do not cancel, and the Tweedie series."""

from libc.math cimport INFINITY, M_PI, NAN, exp, floor, fmax, log, log1p, sqrt

import numpy as np

# From here on the asymptotic series are good to the last digit.
cdef double LARGE = 12
cdef double LOG_TWO_PI = log(2 * M_PI)

cdef enum:
    POWERS = 18
    TABLED_TERMS = 256

# The m-th derivative of digamma is Σ SERIES[m][j] x^−j, and log x besides for m = 0.
cdef double SERIES[4][POWERS]


cdef void _fill_series():
    bernoulli = {1: 0.5, 2: 1 / 6., 4: -1 / 30., 6: 1 / 42., 8: -1 / 30., 10: 5 / 66.,
                 12: -691 / 2730., 14: 7 / 6.}
    for j, number in bernoulli.items():
        SERIES[0][j] = -number / j
    SERIES[1][1] = 1
    for m in range(1, 4):
        for j in range(1, POWERS - 1):
            SERIES[m][j + 1] -= j * SERIES[m - 1][j]


_fill_series()


cdef inline double stirling_at(double x) noexcept nogil:
    cdef double top = x, shift = 0, product = 1
    while top < LARGE:
        product *= top
        top += 1
    if top > x:
        shift = (top - 0.5) * log(top) - (x - 0.5) * log(x) - (top - x) - log(product)
    cdef double u = 1 / (top * top)
    return shift + (1 / 12. - u * (1 / 360. - u * (1 / 1260. - u * (1 / 1680. - u / 1188)))) / top


def stirling_error(values):
    """log Γ(x) less (x − 1/2) log x − x + log(2π)/2, for x > 0."""
    errors = np.array(values, dtype=np.float64, order="C")
    cdef double[::1] x = errors.reshape(-1)
    cdef Py_ssize_t i
    with nogil:
        for i in range(x.shape[0]):
            x[i] = stirling_at(x[i]) if x[i] > 0 else NAN
    return errors


cdef inline void gains_at(double x, double k, int count, double* gains) noexcept nogil:
    """Every difference of powers is built from 1/x − 1/(x + k), which is found without loss."""
    cdef double u, v, gap, difference, power
    cdef int j, m
    gains[0] = gains[1] = gains[2] = gains[3] = 0
    if k == 0:
        return
    while True:
        u, v = 1 / x, 1 / (x + k)
        gap = u if k == INFINITY else k * v * u
        if not 0 < x < LARGE:
            break
        gains[0] += gap
        gains[1] -= gap * (u + v)
        gains[2] += 2 * gap * (u * u + u * v + v * v)
        gains[3] -= 6 * gap * (u + v) * (u * u + v * v)
        x += 1
    gains[0] += log1p(k * u) if k < INFINITY else -log(x)
    difference, power = gap, v
    for j in range(1, POWERS):
        for m in range(count):
            gains[m] -= SERIES[m][j] * difference
        difference, power = u * difference + power * gap, power * v


def polygamma_gains(const double[:] x, const double[:] k, int count):
    """ψ(x + k) − ψ(x) for digamma and its first `count` − 1 derivatives, as (count, n).

    Where k is infinite the first term is left out.
    """
    if x.shape[0] != k.shape[0] or not 0 < count <= 4:
        raise ValueError("the arrays differ in length, or count is not 1 to 4")
    result = np.empty((count, x.shape[0]))
    cdef double[:, ::1] out = result
    cdef double gains[4]
    cdef Py_ssize_t i
    cdef int m
    with nogil:
        for i in range(x.shape[0]):
            gains_at(x[i], k[i], count, gains)
            for m in range(count):
                out[m, i] = gains[m]
    return result


cdef struct Series:
    double shape
    double logs[TABLED_TERMS]
    double errors[TABLED_TERMS]


cdef inline double log_term(const Series* s, double j, double rate, double log_rate) noexcept nogil:
    if j < TABLED_TERMS:
        return -(1 + s.shape) * (j * (s.logs[<int>j] - log_rate) + rate - j) - s.errors[<int>j]
    return (-(1 + s.shape) * (j * log1p((j - rate) / rate) + (rate - j))
            - stirling_at(j) - stirling_at(j * s.shape))


cdef inline void series_at(const Series* s, double rate, double* out) noexcept nogil:
    """Sum outward from the peak. A wide peak is sampled, which the trapezoid rule makes exact."""
    cdef double centre = fmax(floor(rate + 0.5), 1), log_rate = log(rate), power = 1 + s.shape
    cdef double stride = fmax(floor(sqrt(rate / power) / 1.5), 1)
    cdef double peak = log_term(s, centre, rate, log_rate)
    cdef double total = 1, first = 0, second = 0, step, shift, term
    cdef int side
    if rate > 1e14:  # Whole numbers run out here, and the saddlepoint approximation is exact.
        out[0], out[1], out[2] = (LOG_TWO_PI + log(rate / power)) / 2, 0.5, 0
        return
    for side in range(2):
        step = shift = stride if side else -stride
        while centre + shift >= 1:
            term = log_term(s, centre + shift, rate, log_rate) - peak
            if not term > -37:
                break
            term = exp(term)
            total, first, second = total + term, first + term * shift, second + term * shift * shift
            shift += step
    first /= total
    out[0] = peak + log(total * stride)
    out[1] = power * (centre - rate + first)
    out[2] = power * (power * (second / total - first * first) - rate)


def tweedie_series(const double[:] rates, double shape):
    """log(y f(y)) for a Tweedie density at its own mean, and two derivatives in log λ, as (n, 3).

    The variable is a sum of Poisson(λ) many gamma variables of this shape; `rates` holds the λ.
    """
    result = np.empty((rates.shape[0], 3))
    cdef double[:, ::1] out = result
    cdef double constant = log(shape) / 2 - LOG_TWO_PI
    cdef Series series
    cdef Py_ssize_t i
    with nogil:
        series.shape = shape
        for i in range(1, TABLED_TERMS):
            series.logs[i], series.errors[i] = log(i), stirling_at(i) + stirling_at(i * shape)
        for i in range(rates.shape[0]):
            series_at(&series, rates[i], &out[i, 0])
            out[i, 0] += constant
    return result
