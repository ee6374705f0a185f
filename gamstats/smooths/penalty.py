"""Quadratic penalties on the coefficients of a smooth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import eigh

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError

# Eigenvalues below this share of the largest count as zero.
_ZERO_EIGENVALUE = float(np.finfo(float).eps) ** 0.75


@dataclass(frozen=True, eq=False)
class SmoothPenalty:
    """The penalty βᵀSβ, which a smoothing parameter multiplies.

    Attributes
    ----------
    matrix : S, (k, k), or (k,) for a diagonal one. On a `Smooth` it is constrained and scaled
        as in mgcv.
    rank : the rank of S.
    label : mgcv's name for the smoothing parameter.
    sp : the smoothing parameter if the formula fixes it.
    link : penalties with the same link share one smoothing parameter.
    scale : what the basis's own penalty was divided by to give S.
    """

    matrix: FloatArray
    rank: int
    label: str = ""
    sp: float | None = None
    link: str | None = None
    scale: float = 1.0

    def to_array(self) -> FloatArray:
        return np.diag(self.matrix) if self.matrix.ndim == 1 else self.matrix

    def one_norm(self) -> float:
        sizes = np.abs(self.matrix)
        return float((sizes if sizes.ndim == 1 else sizes.sum(axis=0)).max())

    def transformed(self, transform: FloatArray) -> SmoothPenalty:
        """The penalty on γ, where β = `transform` γ loses only unpenalised directions."""
        left = transform.T * self.matrix if self.matrix.ndim == 1 else transform.T @ self.matrix
        matrix = left @ transform
        rank = min(self.rank, len(matrix))
        return SmoothPenalty(
            (matrix + matrix.T) * 0.5, rank, self.label, self.sp, self.link, self.scale
        )


def numerical_rank(matrix: FloatArray) -> int:
    """The rank of a positive semi-definite matrix, or of the diagonal one with these entries."""
    values = matrix if matrix.ndim == 1 else np.linalg.eigvalsh(matrix)
    return int(np.count_nonzero(values > values.max(initial=0.0) * _ZERO_EIGENVALUE))


def with_shrinkage(penalty: SmoothPenalty, shares: FloatArray) -> SmoothPenalty:
    """Raise the zero eigenvalues to `shares` of the least positive one (Marra and Wood 2011)."""
    values, vectors = eigh(penalty.to_array(), driver="evr")
    values[: len(shares)] = shares * values[len(shares)]
    return replace(penalty, matrix=(vectors * values) @ vectors.T, rank=len(values))


def null_space_penalty(penalties: tuple[SmoothPenalty, ...], dimension: int) -> SmoothPenalty:
    """The projection on the `dimension` directions that the penalties leave free."""
    if all(penalty.matrix.ndim == 1 for penalty in penalties):
        free = np.sum([penalty.matrix for penalty in penalties], axis=0) == 0
        return SmoothPenalty(free.astype(np.float64), dimension)
    total = np.sum([penalty.to_array() / penalty.one_norm() for penalty in penalties], axis=0)
    vectors = np.linalg.eigh(total)[1][:, :dimension]
    return SmoothPenalty(vectors @ vectors.T, dimension)


def given_penalty(values: Any, size: int, name: str) -> SmoothPenalty:
    """Check a matrix that the user supplies as a penalty."""
    try:
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise GamstatsError(f"{name} must be a {size} by {size} matrix of finite numbers.")
    eigenvalues = np.linalg.eigvalsh(matrix)
    slack = 1e-8 * eigenvalues[-1]
    if slack <= 0 or eigenvalues[0] < -slack or np.abs(matrix - matrix.T).max() > slack:
        raise GamstatsError(f"{name} must be symmetric, positive semi-definite and not zero.")
    return SmoothPenalty(matrix, numerical_rank(eigenvalues))
