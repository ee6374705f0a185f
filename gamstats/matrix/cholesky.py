"""Factors of symmetric positive definite matrices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.linalg import blas, lapack

from gamstats._kernels.triangles import log_determinant, reciprocal_condition, upper_factor
from gamstats.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Cholesky:
    """A = RᵀR, with R = `upper`. R may equally come from the QR factorisation of a design."""

    upper: FloatArray

    @property
    def log_determinant(self) -> float:
        return log_determinant(self.upper)

    def solve(self, values: FloatArray) -> FloatArray:
        if values.size == 0:
            return np.zeros(values.shape)
        solution: FloatArray = lapack.dpotrs(self.upper, values)[0]
        return solution

    def inverse_root(self) -> FloatArray:
        """R⁻¹, whose product with its own transpose is A⁻¹."""
        root: FloatArray = lapack.dtrtri(self.upper)[0] if self.upper.size else self.upper
        return root

    def inverse(self) -> FloatArray:
        root = self.inverse_root()
        return root @ root.T

    def conditioning(self) -> float:
        """An estimate of 1 / cond(R), once its columns have length one."""
        return reciprocal_condition(self.upper)


@dataclass(frozen=True, eq=False)
class Bordered:
    """A matrix with a large diagonal block D, factorised at the cost of its small border.

    With the block's columns put first, A = [[D, C], [Cᵀ, E]].

    Attributes
    ----------
    block : the columns of D.
    pivots : the diagonal of D.
    multipliers : D⁻¹C.
    schur : the factor of E − CᵀD⁻¹C.
    border_norms : the square roots of E's diagonal.
    """

    block: slice
    pivots: FloatArray
    multipliers: FloatArray
    schur: Cholesky
    border_norms: FloatArray

    @cached_property
    def border(self) -> IntArray:
        return _outside(self.block, sum(self.multipliers.shape))

    @property
    def log_determinant(self) -> float:
        return float(np.log(self.pivots).sum()) + self.schur.log_determinant

    def solve(self, values: FloatArray) -> FloatArray:
        solution = np.empty(values.shape)
        inside = values[self.block]
        outer = self.schur.solve(values[self.border] - self.multipliers.T @ inside)
        solution[self.border] = outer
        np.divide(inside.T, self.pivots, out=solution[self.block].T)
        solution[self.block] -= self.multipliers @ outer
        return solution

    def inverse(self) -> FloatArray:
        inverse_root = self.schur.inverse_root()
        low_rank = np.empty((sum(self.multipliers.shape), len(self.border)))
        low_rank[self.border], low_rank[self.block] = inverse_root, -self.multipliers @ inverse_root
        # The general product beats NumPy's symmetric one, which then mirrors a large triangle.
        inverse: FloatArray = blas.dgemm(1.0, low_rank, low_rank, trans_b=True).T
        np.einsum("ii->i", inverse)[self.block] += 1 / self.pivots
        return inverse

    def conditioning(self) -> float:
        unit = Cholesky(self.schur.upper / self.border_norms)
        return 1 / float(np.abs(unit.inverse_root()).max(initial=1.0))


Factorization: TypeAlias = Cholesky | Bordered


def factorize(
    matrix: FloatArray, diagonal: slice | None = None, ridge: FloatArray | None = None
) -> Factorization | None:
    """Factorise `matrix` + diag(`ridge`), or return None if that is not positive definite.

    `diagonal` names a run of columns whose block of `matrix` is known to be diagonal.
    """
    if diagonal is None:
        return cholesky(matrix, ridge)
    full_diagonal = matrix.diagonal() if ridge is None else matrix.diagonal() + ridge
    if not (full_diagonal > 0).all():
        return None
    pivots = full_diagonal[diagonal].copy()
    border, multipliers, complement = eliminate(matrix, diagonal, pivots)
    schur = cholesky(complement, None if ridge is None else ridge[border])
    if schur is None:
        return None
    return Bordered(diagonal, pivots, multipliers, schur, np.sqrt(full_diagonal[border]))


def cholesky(matrix: FloatArray, ridge: FloatArray | None = None) -> Cholesky | None:
    """The plain factor of `matrix` + diag(`ridge`), or None if that is not positive definite."""
    upper = upper_factor(matrix, ridge)
    return None if upper is None else Cholesky(upper)


def eliminate(
    matrix: FloatArray, diagonal: slice, pivots: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The border's columns, D⁻¹C and the Schur complement, as `Bordered` defines them."""
    border = _outside(diagonal, len(matrix))
    edge = matrix[border]
    multipliers = (edge[:, diagonal] / pivots).T
    return border, multipliers, edge[:, border] - edge[:, diagonal] @ multipliers


def _outside(block: slice, size: int) -> IntArray:
    return np.concatenate([np.arange(block.start), np.arange(block.stop, size)])
