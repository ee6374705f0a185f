"""The stacked D of all the penalties, each of which touches only a run of the coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray

# From this size on, a block that is mostly zeros is worth scipy.sparse's overhead.
_SPARSE_FROM = 100_000


@dataclass(frozen=True, eq=False)
class Part:
    """One block of D. `matrix` and its transpose `adjoint` are dense or sparse."""

    rows: slice
    columns: slice
    matrix: Any
    adjoint: Any

    def gram(self, weights: FloatArray) -> Any:
        if not isinstance(self.matrix, np.ndarray):
            return ((self.adjoint * weights) @ self.matrix).toarray()
        used = weights.nonzero()[0]
        return (self.matrix[used].T * weights[used]) @ self.matrix[used]


@dataclass(frozen=True, eq=False)
class Operator:
    parts: tuple[Part, ...]
    shape: tuple[int, int]

    @classmethod
    def of(cls, matrix: FloatArray, spans: Sequence[slice]) -> Operator:
        """`spans` are the rows of each block."""
        parts = []
        for rows in spans:
            touched = np.flatnonzero(matrix[rows].any(axis=0))
            columns = slice(touched[0], touched[-1] + 1) if len(touched) else slice(0, 0)
            block = np.ascontiguousarray(matrix[rows, columns])
            if block.size > _SPARSE_FROM and np.count_nonzero(block) < block.size / 20:
                from scipy.sparse import csr_array

                parts.append(Part(rows, columns, csr_array(block), csr_array(block.T)))
            else:
                parts.append(Part(rows, columns, block, block.T))
        return cls(tuple(parts), (len(matrix), matrix.shape[1]))

    @cached_property
    def squared(self) -> Operator:
        """D with each element squared."""
        parts = (Part(p.rows, p.columns, p.matrix**2, p.adjoint**2) for p in self.parts)
        return Operator(tuple(parts), self.shape)

    def matvec(self, beta: FloatArray) -> FloatArray:
        image = np.empty(self.shape[0])
        for part in self.parts:
            image[part.rows] = part.matrix @ beta[part.columns]
        return image

    def rmatvec(self, values: FloatArray) -> FloatArray:
        total = np.zeros(self.shape[1])
        for part in self.parts:
            total[part.columns] += part.adjoint @ values[part.rows]
        return total

    def gram(self, weights: FloatArray) -> FloatArray:
        """Dᵀdiag(w)D."""
        total = np.zeros((self.shape[1],) * 2)
        for part in self.parts:
            total[part.columns, part.columns] += part.gram(weights[part.rows])
        return total
