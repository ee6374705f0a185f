/* Arithmetic on short runs of doubles. Runs of one (factors) and four (cubic splines) are
   spelt out, so that the compiler unrolls and vectorises them without special flags. */
#include <Python.h>

static inline double dot(const double *x, const double *y, Py_ssize_t n) {
    if (n == 1) return x[0] * y[0];
    double sums[4] = {0, 0, 0, 0};
    Py_ssize_t i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++) sums[lane] += x[i + lane] * y[i + lane];
    for (; i < n; i++) sums[0] += x[i] * y[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* y += a x */
static inline void axpy(double a, const double *__restrict x, double *__restrict y, Py_ssize_t n) {
    if (n == 1)
        y[0] += a * x[0];
    else if (n == 4)
        for (int i = 0; i < 4; i++) y[i] += a * x[i];
    else
        for (Py_ssize_t i = 0; i < n; i++) y[i] += a * x[i];
}

/* out += w x y', where the rows of out lie stride apart */
static inline void add_outer(double w, const double *__restrict x, Py_ssize_t nx,
                             const double *__restrict y, Py_ssize_t ny,
                             double *__restrict out, Py_ssize_t stride) {
    if (nx == 4 && ny == 4)
        for (int i = 0; i < 4; i++) axpy(w * x[i], y, out + i * stride, 4);
    else
        for (Py_ssize_t i = 0; i < nx; i++) axpy(w * x[i], y, out + i * stride, ny);
}

/* x' matrix y, where the rows of matrix lie stride apart */
static inline double bilinear(const double *x, Py_ssize_t nx, const double *y, Py_ssize_t ny,
                              const double *matrix, Py_ssize_t stride) {
    if (nx == 4 && ny == 4) {
        double mixed[4] = {0, 0, 0, 0};
        for (int i = 0; i < 4; i++) axpy(x[i], matrix + i * stride, mixed, 4);
        return dot(mixed, y, 4);
    }
    double total = 0;
    for (Py_ssize_t i = 0; i < nx; i++) total += x[i] * dot(y, matrix + i * stride, ny);
    return total;
}
