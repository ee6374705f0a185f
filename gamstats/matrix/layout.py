"""Moves vectors and symmetric matrices between a design's columns and the kernels' raw ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from gamstats._kernels.products import Products
from gamstats.arrays import FloatArray, IntArray
from gamstats.matrix.blocks import Banded, Block, Dense


class RawLayout:
    """The kernels put all dense columns first, then the raw columns of each banded block."""

    def __init__(self, blocks: Sequence[Block], spans: Sequence[slice], n_rows: int) -> None:
        placed = list(zip(blocks, spans, strict=True))
        self.n_columns = spans[-1].stop if spans else 0
        self.bands = [(block, span) for block, span in placed if isinstance(block, Banded)]
        dense = [(block, span) for block, span in placed if isinstance(block, Dense)]
        self.dense = np.array([j for _, at in dense for j in range(at.start, at.stop)], dtype=int)
        self.products = Products(
            n_rows,
            [block.values for block, _ in dense],
            [(block.start, block.values, block.size) for block, _ in self.bands],
        )

    def to_raw(self, values: FloatArray) -> FloatArray:
        if not self.bands:
            return np.ascontiguousarray(values, dtype=np.float64)
        parts = [block.to_raw(values[span]) for block, span in self.bands]
        return np.concatenate([values[self.dense], *parts], dtype=np.float64)

    def from_raw(self, raw: FloatArray) -> FloatArray:
        if not self.bands:
            return raw
        values = np.empty((self.n_columns, *raw.shape[1:]))
        at = len(self.dense)
        values[self.dense] = raw[:at]
        for block, span in self.bands:
            values[span] = block.from_raw(raw[at : at + block.size])
            at += block.size
        return values

    def from_pieces(self, flat: FloatArray) -> FloatArray:
        if not self.bands:
            return flat.reshape(self.n_columns, self.n_columns)
        pieces = self._pieces(flat)
        matrix = np.zeros((self.n_columns, self.n_columns))
        matrix[self.dense[:, None], self.dense] = next(pieces)
        for index, (block, span) in enumerate(self.bands):
            border = block.from_raw(next(pieces))
            matrix[span, self.dense], matrix[self.dense, span] = border, border.T
            _write_own(block, next(pieces), matrix[span, span])
            for other, other_span in self.bands[index + 1 :]:
                cross = other.from_raw(block.from_raw(next(pieces)).T)
                matrix[other_span, span], matrix[span, other_span] = cross, cross.T
        return matrix

    def to_pieces(self, matrix: FloatArray) -> FloatArray:
        flat = np.zeros(self.products.pieces_size)
        pieces = self._pieces(flat)
        next(pieces)[:] = matrix[self.dense[:, None], self.dense]
        for index, (block, span) in enumerate(self.bands):
            next(pieces)[:] = block.to_raw(matrix[span, self.dense])
            _read_own(block, matrix[span, span], next(pieces))
            for other, other_span in self.bands[index + 1 :]:
                next(pieces)[:] = block.to_raw(other.to_raw(matrix[other_span, span]).T)
        return flat

    def _pieces(self, flat: FloatArray) -> Iterator[FloatArray]:
        k = len(self.dense)
        shapes = [(k, k)]
        for index, (block, _) in enumerate(self.bands):
            shapes += [(block.size, k), (block.size, block.width**2)]
            shapes += [(block.size, other.size) for other, _ in self.bands[index + 1 :]]
        at = 0
        for rows, columns in shapes:
            yield flat[at : at + rows * columns].reshape(rows, columns)
            at += rows * columns


@cache
def _cell_positions(size: int, width: int) -> IntArray:
    """Where in a flat (size, size) matrix each element of each cell on the diagonal lies."""
    within = (np.arange(width)[:, None] * size + np.arange(width)).ravel()
    return np.arange(size - width + 1)[:, None] * (size + 1) + within


def _write_own(block: Banded, cells: FloatArray, out: FloatArray) -> None:
    """Write TᵀAT, where A is the sum of the cells, each in its place."""
    if block.width > 1:
        at = _cell_positions(block.size, block.width)
        raw = np.bincount(at.ravel(), cells[: len(at)].ravel(), block.size**2)
        out[:] = block.from_raw(
            block.from_raw(np.asarray(raw, np.float64).reshape(block.size, -1)).T
        )
    elif block.transform is None:
        np.fill_diagonal(out, block.from_raw(cells[:, 0]))
    else:
        out[:] = block.from_raw(cells * block.transform)


def _read_own(block: Banded, matrix: FloatArray, cells: FloatArray) -> None:
    """Fill the cells from T V Tᵀ."""
    if block.width > 1:
        at = _cell_positions(block.size, block.width)
        cells[: len(at)] = block.to_raw(block.to_raw(matrix).T).ravel()[at]
    elif block.transform is None:
        cells[:, 0] = block.to_raw(np.diagonal(matrix))
    else:
        cells[:, 0] = np.einsum("ij,ij->i", block.transform @ matrix, block.transform)
