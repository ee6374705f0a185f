"""Symmetric matrices with a wide diagonal block, as a factor of thousands of levels gives.

An `Arrow` does what the solver asks of a dense matrix, at a cost that is linear in the block.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.matrix.cholesky import Bordered, Factorization, cholesky


@dataclass(frozen=True, eq=False)
class Arrow:
    """`pivots` is the diagonal of `block`, and `edge` holds all the other rows, whole."""

    block: slice
    pivots: FloatArray
    edge: FloatArray

    # NumPy must leave sums and products with an array to the methods below.
    __array_ufunc__ = None

    @cached_property
    def border(self) -> IntArray:
        return np.delete(np.arange(self.edge.shape[1]), self.block)

    def diagonal(self) -> FloatArray:
        return np.insert(self.edge[:, self.border].diagonal(), self.block.start, self.pivots)

    def __add__(self, other: Symmetric) -> Arrow:
        """A dense matrix must be diagonal in the block too. The rest of that is not read."""
        edge = other.edge if isinstance(other, Arrow) else other[self.border]
        return Arrow(self.block, self.pivots + other.diagonal()[self.block], self.edge + edge)

    __radd__ = __add__

    def __rmul__(self, factor: float) -> Arrow:
        return Arrow(self.block, factor * self.pivots, factor * self.edge)

    def __matmul__(self, values: FloatArray) -> FloatArray:
        product = self.edge.T @ values[self.border]
        product[self.block] += (self.pivots * values[self.block].T).T
        product[self.border] = self.edge @ values
        return product

    def factor(self, ridge: FloatArray) -> Bordered | None:
        """The factor of this plus diag(`ridge`), or None if that is not positive definite."""
        pivots, corner = self.pivots + ridge[self.block], self.edge[:, self.border]
        if not (pivots > 0).all():
            return None
        multipliers = (self.edge[:, self.block] / pivots).T
        schur = cholesky(corner - self.edge[:, self.block] @ multipliers, ridge[self.border])
        norms = np.sqrt(corner.diagonal() + ridge[self.border])
        return None if schur is None else Bordered(self.block, pivots, multipliers, schur, norms)


Symmetric: TypeAlias = FloatArray | Arrow


def dense(matrix: Symmetric) -> FloatArray:
    if not isinstance(matrix, Arrow):
        return matrix
    whole = np.diag(matrix.diagonal())
    whole[matrix.border], whole[:, matrix.border] = matrix.edge, matrix.edge.T
    return whole


def restricted(matrix: Symmetric, basis: FloatArray) -> Symmetric:
    """ZᵀAZ, where Z is `basis` and then an arrow's block, in which `basis` must be zero."""
    product = matrix @ basis
    if not isinstance(matrix, Arrow):
        return np.asarray(basis.T @ product)
    edge = np.hstack([basis.T @ product, product[matrix.block].T])
    return Arrow(slice(*edge.shape), matrix.pivots, edge)


def trace_of_ratio(factor: Factorization, matrix: Symmetric) -> float:
    """The trace of H⁻¹A, given the `factor` of H. An arrow's must have the same block."""
    if not (isinstance(factor, Bordered) and isinstance(matrix, Arrow)):
        return float(np.trace(factor.solve(dense(matrix))))
    spread = np.insert(np.eye(len(matrix.edge)), factor.block.start, -factor.multipliers, axis=0)
    outer = factor.schur.solve(spread.T @ (matrix @ spread))
    return float(np.sum(matrix.pivots / factor.pivots) + np.trace(outer))
