# Evaluation of piecewise polynomials.

cdef inline Py_ssize_t last_not_above(const double* grid, Py_ssize_t n, double x) noexcept nogil:
    """The last of the n sorted values that is at most x, or 0. No branch depends on the data."""
    cdef Py_ssize_t low = 0, half
    while n > 1:
        half = n >> 1
        low += half * (grid[low + half] <= x)
        n -= half
    return low


cdef inline void horner(const double* table, int degree, Py_ssize_t k, double t,
                        double* out) noexcept nogil:
    """Evaluate at t the k polynomials whose coefficients of power p are in row p of the table."""
    cdef Py_ssize_t j
    cdef int p
    cdef double total
    for j in range(k):
        total = table[degree * k + j]
        for p in range(degree - 1, -1, -1):
            total = total * t + table[p * k + j]
        out[j] = total
