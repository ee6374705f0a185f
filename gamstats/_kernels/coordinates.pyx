"""Coordinate descent on a quadratic with elastic net penalties and bounds.

After Friedman, Hastie and Tibshirani (2010). `terms` has a column for each coordinate: its lasso
weight, its ridge weight, and its lower and upper bound. Sweeps over the coordinates that are not
zero alternate with sweeps over all, until one of those gains less than `tolerance` in any.
"""

from libc.math cimport copysign, fabs, fmax, fmin
from scipy.linalg.cython_blas cimport daxpy, ddot


cdef inline double best_value(
    double beta, double descent, double curvature, const double[:, ::1] terms, Py_ssize_t j
) noexcept nogil:
    cdef double pull = descent + curvature * beta
    cdef double excess = fabs(pull) - terms[0, j]
    if excess <= 0 or curvature + terms[1, j] <= 0:
        return 0.0
    return fmin(fmax(copysign(excess, pull) / (curvature + terms[1, j]), terms[2, j]), terms[3, j])


def descend_on_gram(const double[:, ::1] gram, double[::1] descent, double[::1] beta,
                    const double[:, ::1] terms, double tolerance, int most_sweeps):
    """Update `beta`, and with it `descent`, minus the quadratic's gradient. True if converged."""
    cdef int j, sweep, one = 1, k = beta.shape[0]
    if not k == gram.shape[0] == gram.shape[1] == descent.shape[0] == terms.shape[1]:
        raise ValueError("the arrays differ in length")
    cdef bint whole = True, converged = False
    cdef double new, back, gain
    with nogil:
        for sweep in range(most_sweeps):
            gain = 0
            for j in range(k):
                if not whole and beta[j] == 0:
                    continue
                new = best_value(beta[j], descent[j], gram[j, j], terms, j)
                back, beta[j] = beta[j] - new, new
                if back != 0:
                    gain = fmax(gain, gram[j, j] * back * back)
                    daxpy(&k, &back, <double*>&gram[j, 0], &one, &descent[0], &one)
            converged = whole and gain <= tolerance
            if converged:
                break
            whole = gain <= tolerance
    return converged


def descend_on_rows(const double[:, ::1] columns, const double[::1] descent, double[::1] moved,
                    double[::1] beta, const double[::1] curvatures, const double[:, ::1] terms,
                    double tolerance, int most_sweeps):
    """The same without a Gram matrix. Each row of `columns` is a column of √W X.

    `descent` stays that of the first β, and `moved` is kept at √W X times the change since.
    """
    cdef int j, sweep, one = 1, k = beta.shape[0], n = moved.shape[0]
    if not (k == columns.shape[0] == descent.shape[0] == curvatures.shape[0] == terms.shape[1]
            and n == columns.shape[1]):
        raise ValueError("the arrays differ in length")
    cdef bint whole = True, converged = False
    cdef double new, change, gain, spent
    with nogil:
        for sweep in range(most_sweeps):
            gain = 0
            for j in range(k):
                if not whole and beta[j] == 0:
                    continue
                spent = ddot(&n, <double*>&columns[j, 0], &one, &moved[0], &one)
                new = best_value(beta[j], descent[j] - spent, curvatures[j], terms, j)
                change, beta[j] = new - beta[j], new
                if change != 0:
                    gain = fmax(gain, curvatures[j] * change * change)
                    daxpy(&n, &change, <double*>&columns[j, 0], &one, &moved[0], &one)
            converged = whole and gain <= tolerance
            if converged:
                break
            whole = gain <= tolerance
    return converged
