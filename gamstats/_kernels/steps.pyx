"""The step of a search over a few parameters on a log scale."""

from libc.math cimport NAN, copysign, fabs, sqrt
from scipy.linalg.cython_lapack cimport dsyev

import numpy as np

cdef double LONGEST_STEP = 5.0
# Under this slope a parameter may be on its way to a limit; one degree of freedom has about 0.5.
cdef double TAIL_SLOPE = 0.03
# While any slope is above this, the others' moves may yet turn such a parameter back.
cdef double STEEP_SLOPE = 0.15


def newton_step(const double[:] gradient, const double[:, :] hessian):
    """Downhill even where the Hessian is indefinite, and quick along exponential tails."""
    cdef Py_ssize_t i, m = gradient.shape[0]
    if not m == hessian.shape[0] == hessian.shape[1]:
        raise ValueError("the arrays differ in size")
    result = np.zeros(m)
    cdef double[::1] step = result
    cdef double longest = 0, steepest = 0
    if m:
        _add_downhill(gradient, hessian, step)
    for i in range(m):
        longest, steepest = max(longest, fabs(step[i])), max(steepest, fabs(gradient[i]))
    for i in range(m):
        if steepest < STEEP_SLOPE and _is_on_tail(gradient[i], hessian[i, i], step[i]):
            step[i] = copysign(LONGEST_STEP, step[i])
        else:
            step[i] *= min(1.0, LONGEST_STEP / longest)
    return result


cdef bint _is_on_tail(double slope, double bend, double step) noexcept:
    # Near a limit the function is c + au + bu² in u = exp(−|x|), where Newton's steps in x stay
    # near 1 for ever. This asks whether that parabola falls all the way to u = 0.
    return fabs(slope) < TAIL_SLOPE and fabs(bend / fabs(slope) - 1) < 0.2 and step * slope < 0


cdef _add_downhill(const double[:] gradient, const double[:, :] hessian, double[::1] step):
    """Newton's step, with the eigenvalues of the equilibrated Hessian made positive."""
    cdef int i, j, failure = 0, m = gradient.shape[0], room = 3 * m
    cdef double[:, ::1] scratch = np.empty((m + 5, m))
    cdef double[:, ::1] vectors = scratch[:m]
    cdef double[::1] values = scratch[m], sizes = scratch[m + 1]
    cdef double share
    for i in range(m):
        sizes[i] = sqrt(max(fabs(hessian[i, i]), fabs(gradient[i]) * 1e-3))
        for j in range(i + 1):
            vectors[i, j] = hessian[j, i] / (sizes[i] * sizes[j])
    dsyev("V", "U", &m, &vectors[0, 0], &m, &values[0], &scratch[m + 2, 0], &room, &failure)
    for j in range(m):
        share = NAN if failure else 0
        for i in range(m):
            share += vectors[j, i] * gradient[i] / sizes[i]
        for i in range(m):
            step[i] -= vectors[j, i] * share / max(fabs(values[j]), 1e-8) / sizes[i]
