"""The gradient of a least squares problem in doubled precision (Ogita, Rump and Oishi 2005)."""

import numpy as np

cdef extern from * nogil:
    """
    #include <math.h>
    /* (high, low) += a b, keeping both roundings. Volatile stops the compiler fusing them away. */
    static inline void add_product(double a, double b, double *high, double *low) {
        volatile double product = a * b;
        double sum = *high + product, taken = sum - *high;
        *low += fma(a, b, -product) + ((*high - (sum - taken)) + (product - taken));
        *high = sum;
    }
    """
    void add_product(double a, double b, double* high, double* low)


def add_gradient(const double[::1, :] x, const double[:] y, const double[:] w,
                 const double[:] beta, double[:, ::1] total):
    """Add Xᵀdiag(w)(y − Xβ) to `total`, whose two rows are the high and low parts."""
    cdef Py_ssize_t i, j, n = x.shape[0], p = x.shape[1]
    if not (n == y.shape[0] == w.shape[0] and p == beta.shape[0] == total.shape[1]):
        raise ValueError("the arrays differ in length")
    cdef double[::1] high = np.array(y), low = np.zeros(n)
    cdef double residual
    with nogil:
        for j in range(p):
            for i in range(n):
                add_product(-beta[j], x[i, j], &high[i], &low[i])
        for i in range(n):
            residual, high[i], low[i] = high[i], 0, low[i] * w[i]
            add_product(residual, w[i], &high[i], &low[i])
        for j in range(p):
            for i in range(n):
                add_product(x[i, j], high[i], &total[0, j], &total[1, j])
                add_product(x[i, j], low[i], &total[0, j], &total[1, j])
