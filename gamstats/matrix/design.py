"""A design matrix X, reached through products and never built whole unless asked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray, spans_of
from gamstats.matrix.blocks import Banded, Block, Dense, RowPick
from gamstats.matrix.layout import RawLayout

# A block this wide with a diagonal Gram matrix is worth eliminating before factorising.
WIDE_DIAGONAL = 300
_SLAB_ELEMENTS = 1 << 20
_SMALL = 40_000


@dataclass(frozen=True, eq=False)
class Design:
    """Column blocks side by side, each with `n_rows` rows."""

    blocks: tuple[Block, ...]
    n_rows: int

    @classmethod
    def of_array(cls, values: FloatArray) -> Design:
        return cls((Dense(values),), len(values))

    def __getstate__(self) -> dict[str, Any]:
        # The cached layout holds pointers.
        return {"blocks": self.blocks, "n_rows": self.n_rows}

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """The columns of each block."""
        return spans_of(block.n_columns for block in self.blocks)

    @property
    def n_columns(self) -> int:
        return int(self.spans[-1].stop) if self.blocks else 0

    @cached_property
    def diagonal(self) -> slice | None:
        """The widest run of columns whose Gram matrix is diagonal, if it is wide."""
        found = [
            span
            for block, span in zip(self.blocks, self.spans, strict=True)
            if isinstance(block, Banded) and block.width == 1 and block.transform is None
            if block.n_columns >= WIDE_DIAGONAL
        ]
        return max(found, key=lambda span: span.stop - span.start, default=None)

    @property
    def gram_size(self) -> int:
        """Roughly how many numbers one Gram product fills, however few its rows."""
        sizes = [block.size for block in self.blocks if isinstance(block, Banded)]
        return max(self.n_columns**2, (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2)

    def compacted(self) -> Design:
        """The same matrix as one dense block, if it is so small that calls cost more than sums."""
        single = len(self.blocks) == 1 and isinstance(self.blocks[0], Dense)
        if single or self.n_rows * self.n_columns > _SMALL or self.diagonal is not None:
            return self
        return Design.of_array(self.to_array())

    @cached_property
    def _layout(self) -> RawLayout:
        return RawLayout(self.blocks, self.spans, self.n_rows)

    def matvec(self, coefficients: FloatArray) -> FloatArray:
        """Xβ."""
        return self._layout.products.matvec(self._layout.to_raw(coefficients))

    def rmatvec(self, values: FloatArray) -> FloatArray:
        """Xᵀv for a vector v, or for each row of a matrix."""
        if values.ndim == 1:
            return self._layout.from_raw(
                self._layout.products.rmatvec(_contiguous(values)[None])[0]
            )
        return self._layout.from_raw(self._layout.products.rmatvec(_contiguous(values)).T).T

    def gram(self, weights: FloatArray) -> FloatArray:
        """Xᵀdiag(w)X. Weights may be negative."""
        return self._layout.from_pieces(self._layout.products.gram(_contiguous(weights)))

    def row_quadratic(self, matrix: FloatArray) -> FloatArray:
        """xᵀVx for each row x and a symmetric V."""
        return self._layout.products.quadratic(self._layout.to_pieces(matrix))

    def matmat(self, matrix: FloatArray) -> FloatArray:
        """X times a (p, k) matrix."""
        product = np.zeros((self.n_rows, matrix.shape[1]), order="F")
        if matrix.shape[1] <= 8 or self.diagonal is not None:
            for j, column in enumerate(matrix.T):
                product[:, j] = self.matvec(column)
        else:
            for rows, slab in self.slabs():
                product[rows] = slab @ matrix
        return product

    def slabs(self) -> Iterator[tuple[slice, FloatArray]]:
        """X as dense runs of rows, each of modest size, with the rows that each covers."""
        step = max(_SLAB_ELEMENTS // max(self.n_columns, 1), 2 * self.n_columns)
        for first in range(0, self.n_rows, step):
            rows = slice(first, min(first + step, self.n_rows))
            yield rows, (self if step >= self.n_rows else self.take(rows)).to_array()

    def to_array(self) -> FloatArray:
        """X as a new (n, p) array."""
        whole = np.empty((self.n_rows, self.n_columns), order="F")
        for block, span in zip(self.blocks, self.spans, strict=True):
            whole[:, span] = block.to_array()
        return whole

    def take(self, rows: RowPick) -> Design:
        """These rows: a slice (which copies nothing) or positions."""
        count = len(range(self.n_rows)[rows]) if isinstance(rows, slice) else len(rows)
        return Design(tuple(block.take(rows) for block in self.blocks), count)

    def select(self, columns: IntArray) -> Design:
        """These columns, given as increasing positions."""
        cuts = np.searchsorted(columns, [0, *(span.stop for span in self.spans)]).tolist()
        blocks: list[Block] = []
        for block, span, (first, last) in zip(self.blocks, self.spans, pairwise(cuts), strict=True):
            if last - first == block.n_columns:
                blocks.append(block)
            elif last > first:
                blocks.append(block.select(columns[first:last] - span.start))
        return Design(tuple(blocks), self.n_rows)

    def recombined(self, columns: IntArray, matrix: FloatArray) -> Design:
        """X with `columns` (increasing) replaced, in place, by themselves times `matrix`."""
        for index, span in enumerate(self.spans):
            if (span.start, span.stop - span.start) == (columns[0], len(columns)) and (
                columns[-1] == span.stop - 1
            ):
                changed = self.blocks[index].transformed(matrix)
                blocks = (*self.blocks[:index], changed, *self.blocks[index + 1 :])
                return Design(blocks, self.n_rows)
        return self._with_columns(columns, self.select(columns).matmat(matrix))

    def _with_columns(self, columns: IntArray, values: FloatArray) -> Design:
        blocks: list[Block] = []
        done = 0
        for run in np.split(np.arange(len(columns)), np.flatnonzero(np.diff(columns) > 1) + 1):
            blocks += self.select(np.arange(done, columns[run[0]])).blocks
            blocks.append(Dense(values[:, run[0] : run[-1] + 1]))
            done = columns[run[-1]] + 1
        blocks += self.select(np.arange(done, self.n_columns)).blocks
        return Design(tuple(blocks), self.n_rows)


def _contiguous(values: FloatArray) -> FloatArray:
    return np.ascontiguousarray(values, dtype=np.float64)
