/* The innermost loops of products with a design. Each is compiled for runs of one (factors) and
   four (cubic splines) besides the general case. */
#pragma once
#include "clones.h"

/* Row i holds `width` values at values + i * step, the first in column start[i * start_step]. */
typedef struct {
    const int *start;
    const double *values;
    Py_ssize_t start_step, step, width;
} Runs;

/* The outer product of two runs lies at row_step * (x's column) + (y's column) of a matrix
   whose rows are `stride` apart. */
typedef struct {
    Runs x, y;
    Py_ssize_t row_step, stride;
} Pair;

#define BY_WIDTHS(loop, ...)                                   \
    if (p.x.width == 4 && p.y.width == 4) loop(4, 4, __VA_ARGS__);      \
    else if (p.x.width == 4 && p.y.width == 1) loop(4, 1, __VA_ARGS__); \
    else if (p.x.width == 1 && p.y.width == 4) loop(1, 4, __VA_ARGS__); \
    else if (p.x.width == 1 && p.y.width == 1) loop(1, 1, __VA_ARGS__); \
    else loop(p.x.width, p.y.width, __VA_ARGS__)

#define CORNER(p, i) (p.x.start[i * p.x.start_step] * p.row_step + p.y.start[i * p.y.start_step])

INLINED double short_dot(const double *x, const double *y, Py_ssize_t n) {
    if (n == 1) return x[0] * y[0];
    double sums[4] = {0, 0, 0, 0};
    Py_ssize_t i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++) sums[lane] += x[i + lane] * y[i + lane];
    for (; i < n; i++) sums[0] += x[i] * y[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

INLINED void short_axpy(double a, const double *__restrict x, double *__restrict y, Py_ssize_t n) {
#if defined(__GNUC__)
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
    if (n == 4) {
        *(Four *)y += a * *(const Four *)x;
        return;
    }
#endif
    for (Py_ssize_t i = 0; i < n; i++) y[i] += a * x[i];
}

INLINED void scatter_loop(Py_ssize_t nx, Py_ssize_t ny, Pair p, const double *w, Py_ssize_t m,
                          double *matrix) {
    for (Py_ssize_t i = 0; i < m; i++) {
        const double *x = p.x.values + i * p.x.step, *y = p.y.values + i * p.y.step;
        double *corner = matrix + CORNER(p, i), weight = w[i];
        for (Py_ssize_t j = 0; j < nx; j++) short_axpy(weight * x[j], y, corner + j * p.stride, ny);
    }
}

INLINED void gather_loop(Py_ssize_t nx, Py_ssize_t ny, Pair p, const double *matrix,
                         double factor, Py_ssize_t m, double *out) {
    for (Py_ssize_t i = 0; i < m; i++) {
        const double *x = p.x.values + i * p.x.step, *y = p.y.values + i * p.y.step;
        const double *corner = matrix + CORNER(p, i);
        double total = 0;
        if (ny == 4) {
            double mixed[4] = {0, 0, 0, 0};
            for (Py_ssize_t j = 0; j < nx; j++) short_axpy(x[j], corner + j * p.stride, mixed, 4);
            total = (mixed[0] * y[0] + mixed[2] * y[2]) + (mixed[1] * y[1] + mixed[3] * y[3]);
        } else
            for (Py_ssize_t j = 0; j < nx; j++)
                total += x[j] * short_dot(y, corner + j * p.stride, ny);
        out[i] += factor * total;
    }
}

/* matrix += sum of w[i] x_i y_i' */
CLONED static void scatter(Pair p, const double *w, Py_ssize_t m, double *matrix) {
    BY_WIDTHS(scatter_loop, p, w, m, matrix);
}

/* out[i] += factor x_i' matrix y_i */
CLONED static void gather(Pair p, const double *matrix, double factor, Py_ssize_t m, double *out) {
    BY_WIDTHS(gather_loop, p, matrix, factor, m, out);
}

CLONED static double dot(const double *x, const double *y, Py_ssize_t n) {
    double sums[16] = {0};
    Py_ssize_t i = 0;
    for (; i + 16 <= n; i += 16)
        for (int lane = 0; lane < 16; lane += 4)
            for (int k = 0; k < 4; k++) sums[lane + k] += x[i + lane + k] * y[i + lane + k];
    double total = short_dot(x + i, y + i, n - i);
    for (int lane = 0; lane < 16; lane++) total += sums[lane];
    return total;
}

/* y += a x */
CLONED static void axpy(double a, const double *__restrict x, double *__restrict y, Py_ssize_t n) {
    for (Py_ssize_t i = 0; i < n; i++) y[i] += a * x[i];
}

/* Copy m rows of k columns so that each row is contiguous, four columns at a time. */
CLONED static void pack(const double *const *columns, Py_ssize_t first, Py_ssize_t m, Py_ssize_t k,
                        double *__restrict tile) {
    Py_ssize_t j = 0;
    for (; j + 4 <= k; j += 4) {
        const double *a = columns[j] + first, *b = columns[j + 1] + first;
        const double *c = columns[j + 2] + first, *d = columns[j + 3] + first;
        for (Py_ssize_t i = 0; i < m; i++) {
            double *row = tile + i * k + j;
            row[0] = a[i], row[1] = b[i], row[2] = c[i], row[3] = d[i];
        }
    }
    for (; j < k; j++)
        for (Py_ssize_t i = 0; i < m; i++) tile[i * k + j] = columns[j][first + i];
}

/* Each row of an (m, k) tile times its factor. */
CLONED static void scale_rows(const double *__restrict tile, const double *factors, Py_ssize_t m,
                              Py_ssize_t k, double *__restrict scaled) {
    for (Py_ssize_t i = 0; i < m; i++)
        for (Py_ssize_t j = 0; j < k; j++) scaled[i * k + j] = factors[i] * tile[i * k + j];
}
