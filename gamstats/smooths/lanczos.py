"""The eigenvalues of largest magnitude of a symmetric matrix known by its products."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import qr

from gamstats.arrays import FloatArray

# Up to this size a full decomposition is the quicker.
_SMALL = 64
_TOLERANCE = 1e-10
_ROUNDING = 1e-15


def dominant_eigenpairs(
    times: Callable[[FloatArray], FloatArray], size: int, count: int, width: int
) -> tuple[FloatArray, FloatArray]:
    """The `count` dominant eigenvalues, in falling order of signed value, and their vectors.

    This is Lanczos iteration with full reorthogonalisation, on `width` vectors at a time so as to
    find eigenvalues that repeat up to `width` times, as they do on a regular grid.
    """
    found = _iterate(times, size, count, width) if size > max(_SMALL, 4 * count) else None
    values, vectors = found or _dominant(times(np.eye(size)), count)
    # Rounding must not decide the signs, or coefficients would differ between machines.
    probe = 1 / np.arange(1.0, size + 1) ** 2
    return values, vectors * np.where(probe @ vectors < 0, -1.0, 1.0)


def _dominant(matrix: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    values, vectors = np.linalg.eigh(matrix)
    chosen = np.sort(np.argsort(np.abs(values))[-count:])[::-1]
    return values[chosen], vectors[:, chosen]


def _iterate(
    times: Callable[[FloatArray], FloatArray], size: int, count: int, width: int
) -> tuple[FloatArray, FloatArray] | None:
    most = min(size, 8 * count + 60 * width)
    space, projected = np.empty((size, most), order="F"), np.zeros((most, most))
    fresh = np.random.default_rng(0).standard_normal((size, width))
    next_check = 1.5 * count + 4 * width
    for end in range(width, most + 1, width):
        known, new = space[:, :end], slice(end - width, end)
        space[:, new] = _orthonormal(fresh, space[:, : end - width])
        product = times(space[:, new])
        projected[new, :end] = product.T @ known
        fresh = product - known @ projected[new, :end].T
        if end >= next_check or end + width > most:
            values, rotation = _dominant(projected[:end, :end], count)
            residuals = np.linalg.norm(fresh @ rotation[new], axis=0)
            if (residuals <= _TOLERANCE * np.abs(values) + _ROUNDING * np.abs(values).max()).all():
                return values, known @ rotation
            next_check = 1.2 * end
    return None


def _orthonormal(vectors: FloatArray, known: FloatArray) -> FloatArray:
    """Orthonormalise vectors that are already orthogonal to `known` but for rounding."""
    if vectors.shape[1] > 1:
        vectors = qr(vectors, mode="economic", check_finite=False)[0]
    vectors = vectors - known @ (known.T @ vectors)
    if vectors.shape[1] > 1:
        return np.asarray(qr(vectors, mode="economic", check_finite=False)[0])
    return np.asarray(vectors / np.linalg.norm(vectors))
