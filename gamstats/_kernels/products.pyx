"""Products with a raw design: dense columns, then bands that hold one short run a row.

A symmetric matrix over the raw columns travels as pieces of one flat buffer: dense by dense;
then for each band, band by dense, the band's own upper diagonals, and the band by each later one.
"""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport sqrt
from scipy.linalg.cython_blas cimport dgemm, dsyrk

import numpy as np

cdef enum:
    TILE = 256  # Rows packed at a time: small enough to stay in cache.
    SYRK_FROM = 48  # Below this many columns the general product is the faster.

cdef extern from "runs.h" nogil:
    double dot(const double* x, const double* y, Py_ssize_t n)
    void axpy(double a, const double* x, double* y, Py_ssize_t n)
    void add_outer(double w, const double* x, Py_ssize_t nx, const double* y, Py_ssize_t ny,
                   double* out, Py_ssize_t stride)
    double bilinear(const double* x, Py_ssize_t nx, const double* y, Py_ssize_t ny,
                    const double* matrix, Py_ssize_t stride)

cdef struct Band:
    const int* start
    const double* values
    Py_ssize_t step  # From one row's values to the next; 0 where every run is a single 1.
    Py_ssize_t width
    Py_ssize_t size

cdef double ONE = 1.0


cdef class Products:
    """Pointers into a design's arrays, which it keeps alive."""

    cdef const double** columns
    cdef Band* bands
    cdef Py_ssize_t n_rows, n_dense, n_bands
    cdef object owners
    cdef readonly Py_ssize_t raw_size, pieces_size

    def __cinit__(self, Py_ssize_t n_rows, list dense, list banded):
        self.owners = (dense, banded)
        self.n_rows, self.n_bands = n_rows, len(banded)
        self.n_dense = sum([block.shape[1] for block in dense])
        self.columns = <const double**> PyMem_Malloc((self.n_dense + 1) * sizeof(double*))
        self.bands = <Band*> PyMem_Malloc((self.n_bands + 1) * sizeof(Band))
        if self.columns == NULL or self.bands == NULL:
            raise MemoryError
        self._point_at_dense(dense)
        self._point_at_bands(banded)

    def __dealloc__(self):
        PyMem_Free(self.columns)
        PyMem_Free(self.bands)

    cdef _point_at_dense(self, list dense):
        cdef const double[:, :] block
        cdef Py_ssize_t j, at = 0
        for block in dense:
            if block.shape[0] != self.n_rows:
                raise ValueError("a dense block has the wrong number of rows")
            for j in range(block.shape[1]):
                self.columns[at] = &block[0, j]
                at += 1
        self.raw_size, self.pieces_size = at, at * at

    cdef _point_at_bands(self, list banded):
        cdef const int[::1] start
        cdef const double[:, ::1] values
        cdef Band* band = self.bands
        cdef Py_ssize_t i
        for start, run_values, size in banded:
            band[0] = Band(&start[0], &ONE, 0, 1, size)
            if run_values is not None:
                values = run_values
                band.values = &values[0, 0]
                band.step = band.width = values.shape[1]
            if start.shape[0] != self.n_rows or (band.step and values.shape[0] != self.n_rows):
                raise ValueError("a banded block has the wrong number of rows")
            for i in range(self.n_rows):
                if start[i] < 0 or start[i] + band.width > band.size:
                    raise ValueError("a run lies outside its block")
            self.pieces_size += band.size * (self.raw_size + band.width)
            self.raw_size += band.size
            band += 1

    def matvec(self, const double[::1] raw):
        """The raw matrix times `raw`."""
        _expect(raw.shape[0], self.raw_size)
        result = np.zeros(self.n_rows)
        cdef double[::1] out = result
        cdef Py_ssize_t tile, first, m, i, j, a
        cdef const double* part
        cdef Band b
        with nogil:
            for tile in range((self.n_rows + TILE - 1) // TILE):
                first = tile * TILE
                m = min(TILE, self.n_rows - first)
                for j in range(self.n_dense):
                    axpy(raw[j], self.columns[j] + first, &out[first], m)
                part = &raw[0] + self.n_dense
                for a in range(self.n_bands):
                    b = self.bands[a]
                    for i in range(first, first + m):
                        out[i] += dot(b.values + i * b.step, part + b.start[i], b.width)
                    part += b.size
        return result

    def rmatvec(self, const double[::1] v):
        """The raw matrix's transpose times `v`."""
        _expect(v.shape[0], self.n_rows)
        result = np.zeros(self.raw_size)
        cdef double[::1] out = result
        cdef Py_ssize_t i, j, a
        cdef double* part = &out[0] + self.n_dense
        cdef Band b
        with nogil:
            for j in range(self.n_dense):
                out[j] = dot(self.columns[j], &v[0], self.n_rows)
            for a in range(self.n_bands):
                b = self.bands[a]
                for i in range(self.n_rows):
                    axpy(v[i], b.values + i * b.step, part + b.start[i], b.width)
                part += b.size
        return result

    def gram(self, const double[::1] w):
        """The pieces of Bᵀdiag(w)B. The dense piece is whole in its lower triangle only."""
        _expect(w.shape[0], self.n_rows)
        result = np.zeros(self.pieces_size)
        cdef double[::1] out = result
        cdef double[:, ::1] tiles = np.empty((2, TILE * self.n_dense + 1))
        cdef Py_ssize_t tile, first, m
        with nogil:
            for tile in range((self.n_rows + TILE - 1) // TILE):
                first = tile * TILE
                m = min(TILE, self.n_rows - first)
                self._pack(first, m, &tiles[0, 0])
                _add_dense_gram(&tiles[0, 0], &w[first], m, self.n_dense, &tiles[1, 0], &out[0])
                self._add_band_grams(first, m, &tiles[0, 0], &w[0], &out[0])
        return result

    def quadratic(self, const double[::1] pieces):
        """bᵀVb for each raw row b, from the pieces of a symmetric V."""
        _expect(pieces.shape[0], self.pieces_size)
        result = np.zeros(self.n_rows)
        cdef double[::1] out = result
        cdef double[:, ::1] tiles = np.empty((2, TILE * self.n_dense + 1))
        cdef Py_ssize_t tile, first, i
        cdef int m, k = self.n_dense
        cdef double zero = 0
        with nogil:
            for tile in range((self.n_rows + TILE - 1) // TILE):
                first = tile * TILE
                m = min(TILE, self.n_rows - first)
                self._pack(first, m, &tiles[0, 0])
                if k:
                    dgemm("N", "N", &k, &m, &k, &ONE, <double*> &pieces[0], &k,
                          &tiles[0, 0], &k, &zero, &tiles[1, 0], &k)
                for i in range(m):
                    out[first + i] = dot(&tiles[0, i * k], &tiles[1, i * k], k)
                self._add_band_quadratics(first, m, &tiles[0, 0], &pieces[0], &out[0])
        return result

    cdef void _pack(self, Py_ssize_t first, Py_ssize_t m, double* tile) noexcept nogil:
        """Copy m rows of the dense columns so that each row is contiguous."""
        cdef Py_ssize_t i, j, k = self.n_dense
        cdef const double* column
        for j in range(k):
            column = self.columns[j] + first
            for i in range(m):
                tile[i * k + j] = column[i]

    cdef void _add_band_grams(self, Py_ssize_t first, Py_ssize_t m, const double* tile,
                              const double* w, double* out) noexcept nogil:
        cdef Py_ssize_t a, c, i, j, k = self.n_dense
        cdef Band b, other
        cdef const double* run
        cdef double* own
        out += k * k
        for a in range(self.n_bands):
            b = self.bands[a]
            own = out + b.size * k
            for i in range(first, first + m):
                run = b.values + i * b.step
                add_outer(w[i], run, b.width, tile + (i - first) * k, k, out + b.start[i] * k, k)
                for j in range(b.width):
                    axpy(w[i] * run[j], run + j, own + (b.start[i] + j) * b.width, b.width - j)
            out = own + b.size * b.width
            for c in range(a + 1, self.n_bands):
                other = self.bands[c]
                for i in range(first, first + m):
                    add_outer(w[i], b.values + i * b.step, b.width,
                              other.values + i * other.step, other.width,
                              out + b.start[i] * other.size + other.start[i], other.size)
                out += b.size * other.size

    cdef void _add_band_quadratics(self, Py_ssize_t first, Py_ssize_t m, const double* tile,
                                   const double* piece, double* out) noexcept nogil:
        cdef Py_ssize_t a, c, i, j, k = self.n_dense
        cdef Band b, other
        cdef const double* run
        cdef const double* own
        cdef const double* row
        cdef double total
        piece += k * k
        for a in range(self.n_bands):
            b = self.bands[a]
            own = piece + b.size * k
            for i in range(first, first + m):
                run = b.values + i * b.step
                total = bilinear(run, b.width, tile + (i - first) * k, k, piece + b.start[i] * k, k)
                for j in range(b.width):
                    row = own + (b.start[i] + j) * b.width
                    total += run[j] * (dot(run + j, row, b.width - j) - 0.5 * run[j] * row[0])
                out[i] += 2 * total
            piece = own + b.size * b.width
            for c in range(a + 1, self.n_bands):
                other = self.bands[c]
                for i in range(first, first + m):
                    out[i] += 2 * bilinear(
                        b.values + i * b.step, b.width, other.values + i * other.step, other.width,
                        piece + b.start[i] * other.size + other.start[i], other.size)
                piece += b.size * other.size


cdef void _add_dense_gram(double* tile, const double* w, int m, int k, double* scaled,
                          double* out) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef bint symmetric = k >= SYRK_FROM
    cdef double factor
    if k == 0:
        return
    for i in range(m):
        symmetric &= w[i] >= 0
    for i in range(m):
        factor = sqrt(w[i]) if symmetric else w[i]
        for j in range(k):
            scaled[i * k + j] = factor * tile[i * k + j]
    if symmetric:
        dsyrk("U", "N", &k, &m, &ONE, scaled, &k, &ONE, out, &k)
    else:
        dgemm("N", "T", &k, &k, &m, &ONE, tile, &k, scaled, &k, &ONE, out, &k)


cdef _expect(Py_ssize_t size, Py_ssize_t expected):
    if size != expected:
        raise ValueError(f"expected {expected} values, got {size}")
