"""Linear programs on a matrix M of margins: which rows can Mu make positive, with none negative?"""

from __future__ import annotations

import numpy as np

from gamstats.arrays import BoolArray, FloatArray

# Margins are of order one, so anything smaller is the rounding of an exact zero.
_ZERO = 1e-9
_MOST_CONSTRAINTS_FOR_NAMING = 2000


def escaping_rows(margins: FloatArray, guess: FloatArray) -> tuple[BoolArray, FloatArray]:
    """The largest such set of rows, and a u that shows it. A good `guess` saves the program."""
    margins[np.abs(margins) < _ZERO] = 0
    movable = np.asarray(margins.any(axis=1))
    if (margins @ guess > _ZERO * np.abs(guess).max())[movable].all():
        return movable, guess
    from scipy import sparse
    from scipy.optimize import linprog

    distinct, which = np.unique(margins, axis=0, return_inverse=True)
    n, k = distinct.shape
    # Maximise Σt with 0 ≤ t ≤ 1 and t ≤ Mu. Since u can be scaled up, each t ends at 0 or 1.
    result = linprog(
        np.concatenate([np.zeros(k), -np.ones(n)]),
        A_ub=sparse.hstack([sparse.csr_array(-distinct), sparse.identity(n)]),
        b_ub=np.zeros(n),
        bounds=[(None, None)] * k + [(0, 1)] * n,
    )
    if not result.success:
        return margins @ guess > 0, guess
    return result.x[k:][which.ravel()] > 0.5, result.x[:k]


def sparse_escape(margins: FloatArray, escaping: BoolArray, mix: FloatArray) -> FloatArray:
    """A u of least 1-norm for the rows that `mix` moves least, so that few terms get the blame."""
    k = margins.shape[1]
    if k == 1 or k > 200:
        return mix
    from scipy.optimize import linprog

    tightest = np.argsort(margins @ mix)[:_MOST_CONSTRAINTS_FOR_NAMING]
    rows = margins[tightest]
    result = linprog(np.ones(2 * k), A_ub=np.hstack([-rows, rows]), b_ub=-1.0 * escaping[tightest])
    return np.asarray(result.x[:k] - result.x[k:]) if result.success and result.fun else mix


def null_basis(margins: FloatArray) -> FloatArray:
    """An orthonormal basis of the u that move no row."""
    moved = margins[margins.any(axis=1)]
    if not len(moved):
        return np.eye(margins.shape[1])
    _, values, vectors = np.linalg.svd(np.linalg.qr(moved, mode="r"))
    return np.asarray(vectors[np.count_nonzero(values > _ZERO * values[0]) :].T)
