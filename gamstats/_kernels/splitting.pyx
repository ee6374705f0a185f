"""The row updates of ADMM on either side of the prox, for the split z = η."""

from libc.math cimport fabs

import numpy as np

# A prox need only be solved to this share of the distance that its row is moving.
cdef double RELATIVE_SLACK = 0.15


def aim(const double[::1] eta, const double[::1] z, const double[::1] dual, const double[::1] rho,
        double relaxation, double lowest, double highest):
    """Each row's prox target, a point inside (lowest, highest) to start from, and its slack."""
    cdef Py_ssize_t i, n = eta.shape[0]
    if not n == z.shape[0] == dual.shape[0] == rho.shape[0]:
        raise ValueError("the arrays differ in length")
    result = np.empty((3, n))
    cdef double[:, ::1] out = result
    cdef double move
    with nogil:
        for i in range(n):
            move = eta[i] - z[i]
            out[0, i] = z[i] + relaxation * move + (dual[i] / rho[i] if rho[i] > 0 else 0)
            out[1, i] = eta[i] if lowest < eta[i] < highest else z[i]
            out[2, i] = RELATIVE_SLACK * fabs(move) + 1e-12 * fabs(z[i])
    return result


def ascend(const double[::1] eta, const double[::1] z, const double[::1] target,
           const double[::1] rho, const double[::1] curvature):
    """Three rows (the new duals y; the gaps η − z times ρ, and times the curvature), five sums.

    The sums are of y²/ρ, capped so that it is about as large as the deviance; of ρ gap²; of ρ z²;
    and the two sides of a ratio: the mean square of (curvature − ρ)/(curvature + ρ), weighted by
    the gaps. That ratio is how slowly the gaps shrink.
    """
    cdef Py_ssize_t i, n = eta.shape[0]
    if not n == z.shape[0] == target.shape[0] == rho.shape[0] == curvature.shape[0]:
        raise ValueError("the arrays differ in length")
    forces = np.empty((3, n))
    cdef double[::1] dual = forces[0], tension = forces[1], fresh = forces[2]
    cdef double misfit = 0, primal = 0, size = 0, mismatch = 0, total = 0
    cdef double reach, gap, square, both
    with nogil:
        for i in range(n):
            reach, gap = target[i] - z[i], eta[i] - z[i]
            dual[i], tension[i] = rho[i] * reach, rho[i] * gap
            fresh[i] = curvature[i] * gap
            square, both = gap * gap, curvature[i] + rho[i]
            misfit += fabs(dual[i]) * min(fabs(reach), 1 + fabs(z[i]))
            primal += rho[i] * square
            size += rho[i] * z[i] * z[i]
            if both > 0:
                mismatch += square * (curvature[i] - rho[i]) * (curvature[i] - rho[i]) / both
                total += square * both
    return forces, (misfit, primal, size, mismatch, total)
