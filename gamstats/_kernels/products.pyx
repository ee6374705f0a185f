"""Products with a raw design: dense columns, then bands that hold one short run a row.

A symmetric matrix over the raw columns travels as pieces of one flat buffer: dense by dense;
then for each band, band by dense, a width by width cell of the band by itself for each column at
which a run may start, and the band by each later one.
"""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport sqrt
from scipy.linalg.cython_blas cimport dgemm, dsyrk

import numpy as np

cdef enum:
    TILE = 256  # Rows packed at a time: small enough to stay in cache.
    SYRK_FROM = 48  # Below this many columns the general product is the faster.

cdef extern from "runs.h" nogil:
    ctypedef struct Runs:
        const int* start
        const double* values
        Py_ssize_t start_step, step, width
    ctypedef struct Pair:
        Runs x, y
        Py_ssize_t row_step, stride
    void scatter(Pair p, const double* w, Py_ssize_t m, double* matrix)
    void gather(Pair p, const double* matrix, double factor, Py_ssize_t m, double* out)
    double dot(const double* x, const double* y, Py_ssize_t n)
    double short_dot(const double* x, const double* y, Py_ssize_t n)
    void axpy(double a, const double* x, double* y, Py_ssize_t n)
    void pack(const double** columns, Py_ssize_t first, Py_ssize_t m, Py_ssize_t k, double* tile)
    void scale_rows(const double* tile, const double* factors, Py_ssize_t m, Py_ssize_t k,
                    double* scaled)

cdef struct Band:
    Runs runs
    Py_ssize_t size

cdef double ONE = 1.0
cdef int FIRST_COLUMN = 0
cdef Runs UNIT = Runs(&FIRST_COLUMN, &ONE, 0, 0, 1)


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
        cdef Runs runs
        cdef Py_ssize_t i
        for start, run_values, size in banded:
            runs = Runs(&start[0], &ONE, 1, 0, 1)
            if run_values is not None:
                values = run_values
                runs = Runs(&start[0], &values[0, 0], 1, values.shape[1], values.shape[1])
            band[0] = Band(runs, size)
            if start.shape[0] != self.n_rows or (runs.step and values.shape[0] != self.n_rows):
                raise ValueError("a banded block has the wrong number of rows")
            for i in range(self.n_rows):
                if start[i] < 0 or start[i] + runs.width > band.size:
                    raise ValueError("a run lies outside its block")
            self.pieces_size += band.size * (self.raw_size + runs.width * runs.width)
            self.raw_size += band.size
            band += 1

    def matvec(self, const double[::1] raw):
        """The raw matrix times `raw`."""
        _expect(raw.shape[0], self.raw_size)
        result = np.zeros(self.n_rows)
        cdef double[::1] out = result
        cdef Py_ssize_t j, a
        cdef const double* part = &raw[0] + self.n_dense
        with nogil:
            for j in range(self.n_dense):
                axpy(raw[j], self.columns[j], &out[0], self.n_rows)
            for a in range(self.n_bands):
                gather(Pair(UNIT, self.bands[a].runs, 0, 0), part, 1, self.n_rows, &out[0])
                part += self.bands[a].size
        return result

    def rmatvec(self, const double[:, ::1] vectors):
        """The raw matrix's transpose times each row of `vectors`, reading each column once."""
        _expect(vectors.shape[1], self.n_rows)
        result = np.zeros((vectors.shape[0], self.raw_size))
        cdef double[:, ::1] out = result
        cdef Py_ssize_t j, a, v, at = self.n_dense
        with nogil:
            for j in range(self.n_dense):
                for v in range(vectors.shape[0]):
                    out[v, j] = dot(self.columns[j], &vectors[v, 0], self.n_rows)
            for a in range(self.n_bands):
                for v in range(vectors.shape[0]):
                    scatter(Pair(UNIT, self.bands[a].runs, 0, 0), &vectors[v, 0], self.n_rows,
                            &out[v, at])
                at += self.bands[a].size
        return result

    def gram(self, const double[::1] w):
        """The pieces of Bᵀdiag(w)B."""
        _expect(w.shape[0], self.n_rows)
        result = np.zeros(self.pieces_size)
        cdef double[::1] out = result
        cdef double[:, ::1] tiles = np.empty((2, TILE * self.n_dense + 1))
        cdef Py_ssize_t tile, first, m
        with nogil:
            for tile in range((self.n_rows + TILE - 1) // TILE):
                first = tile * TILE
                m = min(TILE, self.n_rows - first)
                pack(self.columns, first, m, self.n_dense, &tiles[0, 0])
                _add_dense_gram(&tiles[0, 0], &w[first], m, self.n_dense, &tiles[1, 0], &out[0])
                self._each_piece(first, m, &tiles[0, 0], &out[0], <double*> &w[first], True)
            _mirror(&out[0], self.n_dense)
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
        cdef double* matrix = <double*> &pieces[0]
        with nogil:
            for tile in range((self.n_rows + TILE - 1) // TILE):
                first = tile * TILE
                m = min(TILE, self.n_rows - first)
                pack(self.columns, first, m, k, &tiles[0, 0])
                if k:
                    dgemm("N", "N", &k, &m, &k, &ONE, matrix, &k, &tiles[0, 0], &k, &zero,
                          &tiles[1, 0], &k)
                for i in range(m):
                    out[first + i] = short_dot(&tiles[0, i * k], &tiles[1, i * k], k)
                self._each_piece(first, m, &tiles[0, 0], matrix, &out[first], False)
        return result

    cdef void _each_piece(self, Py_ssize_t first, Py_ssize_t m, const double* tile, double* piece,
                          double* rows, bint to_pieces) noexcept nogil:
        """Add `rows` as weights into the bands' pieces, or else the pieces' forms into `rows`."""
        cdef Py_ssize_t a, c, size, other_size, k = self.n_dense
        cdef Runs x, own, dense = Runs(&FIRST_COLUMN, tile, 0, k, k)
        piece += k * k
        for a in range(self.n_bands):
            x, size = _from_row(self.bands[a].runs, first), self.bands[a].size
            own = Runs(&FIRST_COLUMN, x.values, 0, x.step, x.width)
            if k:
                _exchange(Pair(x, dense, k, k), piece, 2, rows, m, to_pieces)
            piece += size * k
            _exchange(Pair(x, own, x.width * x.width, x.width), piece, 1, rows, m, to_pieces)
            piece += size * x.width * x.width
            for c in range(a + 1, self.n_bands):
                other_size = self.bands[c].size
                _exchange(Pair(x, _from_row(self.bands[c].runs, first), other_size, other_size),
                          piece, 2, rows, m, to_pieces)
                piece += size * other_size


cdef inline Runs _from_row(Runs runs, Py_ssize_t first) noexcept nogil:
    return Runs(runs.start + first, runs.values + first * runs.step, 1, runs.step, runs.width)


cdef inline void _exchange(Pair pair, double* piece, double times_in_matrix, double* rows,
                           Py_ssize_t m, bint to_pieces) noexcept nogil:
    if to_pieces:
        scatter(pair, rows, m, piece)
    else:
        gather(pair, piece, times_in_matrix, m, rows)


cdef void _add_dense_gram(double* tile, const double* w, int m, int k, double* scaled,
                          double* out) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint symmetric = k >= SYRK_FROM
    cdef double[TILE] roots
    if k == 0:
        return
    for i in range(m if symmetric else 0):
        symmetric &= w[i] >= 0
        roots[i] = sqrt(w[i])
    if symmetric:
        scale_rows(tile, roots, m, k, scaled)
        dsyrk("U", "N", &k, &m, &ONE, scaled, &k, &ONE, out, &k)
    else:
        scale_rows(tile, w, m, k, scaled)
        dgemm("N", "T", &k, &k, &m, &ONE, tile, &k, scaled, &k, &ONE, out, &k)


cdef void _mirror(double* matrix, Py_ssize_t k) noexcept nogil:
    """Copy the lower triangle to the upper."""
    cdef Py_ssize_t i, j
    for i in range(k):
        for j in range(i):
            matrix[j * k + i] = matrix[i * k + j]


cdef _expect(Py_ssize_t size, Py_ssize_t expected):
    if size != expected:
        raise ValueError(f"expected {expected} values, got {size}")
