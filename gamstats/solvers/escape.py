"""Linear programs on a matrix M of margins: which rows can Mu make positive, with none negative?"""

from __future__ import annotations

import numpy as np

from gamstats.arrays import BoolArray, FloatArray

# Margins are of order one, so anything smaller is the rounding of an exact zero.
_ZERO = 1e-9
_MOST_DIRECTIONS_FOR_NAMING = 60
_MOST_ROUNDS = 10
_ROWS_A_ROUND = 200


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
    """Drop what `mix` can do without, smallest part first, so that few terms get the blame."""
    if not 1 < len(mix) <= _MOST_DIRECTIONS_FOR_NAMING:
        return mix
    for j in np.argsort(np.abs(mix)):
        used = np.setdiff1d(np.flatnonzero(mix), j)
        if mix[j] and len(used):
            found = _escape_within(margins[:, used], escaping, margins @ mix)
            if found is not None:
                mix = np.zeros(len(mix))
                mix[used] = found
    return mix


def _escape_within(
    margins: FloatArray, escaping: BoolArray, moves: FloatArray
) -> FloatArray | None:
    """A u that moves the same rows, found by adding the worst served rows a few at a time."""
    from scipy.optimize import linprog

    rows = np.empty(0, dtype=np.intp)
    for _ in range(_MOST_ROUNDS):
        rows = np.union1d(rows, np.argsort(moves)[:_ROWS_A_ROUND])
        costs = np.zeros(margins.shape[1])
        result = linprog(costs, -margins[rows], -1.0 * escaping[rows], bounds=(None, None))
        if not result.success:
            break
        moves = margins @ result.x - escaping / 2
        if moves.min() > -1e-7:
            return np.asarray(result.x)
    return None


def null_basis(margins: FloatArray) -> FloatArray:
    """An orthonormal basis of the u that move no row."""
    moved = margins[margins.any(axis=1)]
    if not len(moved):
        return np.eye(margins.shape[1])
    _, values, vectors = np.linalg.svd(np.linalg.qr(moved, mode="r"))
    return np.asarray(vectors[np.count_nonzero(values > _ZERO * values[0]) :].T)
