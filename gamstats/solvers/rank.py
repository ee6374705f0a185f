"""QR over chunks of rows, and R's rule for which columns are aliased.

R keeps a column unless what is left of it, after the kept columns before it, is shorter than
`tol` times its own length. A Gram matrix squares that ratio, so it can only vouch for designs
that are far from the limit; the others get a QR factorisation.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import lapack

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.matrix.cholesky import Cholesky, Factorization, eliminate, factorize
from gamstats.solvers.rows import Chunk, Rows, Sums

#: Gives a chunk's weights w, and w times the vector to regress on X.
Weighting = Callable[..., tuple[FloatArray, FloatArray]]

# Above this reciprocal condition number, a Gram matrix keeps eight digits of its inverse.
_GRAM_SUFFICES = 1e-4
# A design with a wide diagonal block is too large for QR. Its Gram matrix resolves this much.
_WIDE_TOLERANCE = 1e-11
_ROUNDING = 1e-14
_UNDERFLOW = 1e-290


def is_reliable(factor: Factorization | None, tol: float = 0.0) -> bool:
    """Whether this factor of a Gram matrix is as good as QR's, with no column near `tol`."""
    return factor is not None and factor.conditioning() > max(_GRAM_SUFFICES, tol)


def triangle(rows: Rows, weighting: Weighting, *args: Any) -> FloatArray:
    """The (p + 1, p + 1) factor R of the weighted design with the regressand beside it."""
    upper: FloatArray = rows.total(_chunk_triangle, weighting, args, combine=_stacked)[0]
    return upper


def _chunk_triangle(chunk: Chunk, weighting: Weighting, args: tuple[Any, ...]) -> Sums:
    weights, weighted = weighting(chunk, *args)
    roots = np.sqrt(weights)
    right = np.divide(weighted, roots, out=np.zeros(len(roots)), where=roots > 0)
    upper: FloatArray = np.zeros((chunk.design.n_columns + 1,) * 2)
    for at, slab in chunk.design.slabs():
        slab *= roots[at, None]
        upper = _upper_of(np.block([[slab, right[at, None]], [upper]]))
    return (upper,)


def _stacked(first: Sums, second: Sums) -> Sums:
    return (_upper_of(np.vstack([first[0], second[0]])),)


def _upper_of(matrix: FloatArray) -> FloatArray:
    width = matrix.shape[1]
    return np.asarray(np.triu(lapack.dgeqrf(matrix, lwork=64 * width + 1)[0][:width]))


def independent_columns(upper: FloatArray, tol: float) -> IntArray:
    """The columns that R keeps, from any square matrix with the design's Gram matrix.

    Unlike R, this also drops a column whose remainder is only the rounding of the large terms
    that cancel to make it, as 2x is after the intercept and x + 10⁶.
    """
    lengths = np.linalg.norm(upper, axis=0)
    # Each row of `basis` is a unit vector, and that row of `recipes` makes it from the columns.
    basis, recipes = np.zeros((2, *upper.shape))
    kept: list[int] = []
    for j, column in enumerate(upper.T):
        k, recipe = len(kept), 1.0 * (np.arange(len(upper)) == j)
        for _ in range(2):  # The second projection removes the rounding of the first.
            shares = basis[:k] @ column
            column, recipe = column - shares @ basis[:k], recipe - shares @ recipes[:k]
        length = np.linalg.norm(column)
        if length > max(tol * lengths[j], _ROUNDING * np.abs(recipe) @ lengths):
            basis[k], recipes[k] = column / length, recipe / length
            kept.append(j)
    return np.array(kept, dtype=np.intp)


def null_space(
    rows: Rows, gram: FloatArray, tol: float, weighting: Weighting, *args: Any
) -> tuple[IntArray, FloatArray]:
    """The aliased columns, and for each a direction that changes no weighted row.

    `gram` is the Gram matrix under the same weights. Each direction, a column of the result,
    is 1 at its own aliased column and 0 at the others.
    """
    p, diagonal = rows.n_columns, rows.template.diagonal
    if is_reliable(factorize(gram, diagonal), tol):
        return np.empty(0, dtype=np.intp), np.empty((p, 0))
    if diagonal is not None:
        return _wide_null_space(gram, diagonal, tol)
    upper = triangle(rows, weighting, *args)[:p, :p]
    if (upper.any(axis=0) & (gram.diagonal() < _UNDERFLOW)).any():
        raise GamstatsError(
            "A term's values are so small that their squares underflow floating point. "
            "Multiply it by a power of ten and fit again."
        )
    kept = independent_columns(upper, tol)
    aliased = np.setdiff1d(np.arange(p), kept)
    directions = np.zeros((p, len(aliased)))
    directions[aliased, np.arange(len(aliased))] = 1
    if len(kept) and len(aliased):
        ordered = _upper_of(upper[:, np.concatenate([kept, aliased])])[: len(kept)]
        inverse = Cholesky(ordered[:, : len(kept)]).inverse_root()
        directions[kept] = -inverse @ ordered[:, len(kept) :]
    return aliased, directions


def _wide_null_space(gram: FloatArray, diagonal: slice, tol: float) -> tuple[IntArray, FloatArray]:
    lengths = np.sqrt(gram.diagonal())
    empty = np.flatnonzero(lengths == 0)
    lengths[empty] = 1
    border, multipliers, complement = eliminate(gram, diagonal, lengths[diagonal] ** 2)
    complement /= np.outer(lengths[border], lengths[border])
    # An empty column is a direction by itself, and is kept out of the eigenvectors.
    complement += np.diag(np.isin(border, empty))
    values, vectors = np.linalg.eigh(complement)
    outer = vectors[:, values < max(_WIDE_TOLERANCE, tol**2)] / lengths[border, None]
    found = np.zeros((len(gram), outer.shape[1]))
    found[border], found[diagonal] = outer, -multipliers @ outer
    last = _reduce_from_the_end(found, lengths)
    directions = np.zeros((len(gram), len(last) + len(empty)))
    directions[:, : len(last)] = found
    directions[empty, len(last) + np.arange(len(empty))] = 1
    return np.concatenate([last, empty]), directions


def _reduce_from_the_end(directions: FloatArray, lengths: FloatArray) -> IntArray:
    """Bring the directions, in place, to echelon form on their last columns: those R drops."""
    last = []
    for k in range(directions.shape[1]):
        sizes = np.abs(directions[:, k:]) * lengths[:, None]
        sizes /= sizes.max(axis=0)
        column = np.flatnonzero(sizes.max(axis=1) > 1e-6)[-1]
        best = k + int(sizes[column].argmax())
        directions[:, [k, best]] = directions[:, [best, k]]
        pivot = directions[:, k] / directions[column, k]
        directions -= np.outer(pivot, directions[column])
        directions[:, k] = pivot
        last.append(column)
    return np.array(last, dtype=np.intp)
