"""The two ways to store a run of columns of a design matrix."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from gamstats._kernels.band_sums import largest_row_sum, raw_column_sums
from gamstats.arrays import FloatArray, IntArray

RowPick: TypeAlias = slice | IntArray


@dataclass(frozen=True, eq=False)
class Dense:
    """Columns stored as they are: `values` is (n, k), each column contiguous."""

    values: FloatArray

    def __post_init__(self) -> None:
        values = np.asarray(self.values, dtype=np.float64)
        if values.ndim == 1:
            values = values[:, None]
        if values.strides[0] != values.itemsize:
            values = np.asfortranarray(values)
        object.__setattr__(self, "values", values)

    def __reduce__(self) -> tuple[type[Dense], tuple[FloatArray]]:
        # NumPy pickles a slice of rows in C order, and the kernels need whole columns.
        return Dense, (self.values,)

    @property
    def n_rows(self) -> int:
        return int(self.values.shape[0])

    @property
    def n_columns(self) -> int:
        return int(self.values.shape[1])

    def to_array(self) -> FloatArray:
        return self.values

    def column_sums(self) -> FloatArray:
        return np.asarray(self.values.sum(axis=0))

    def largest_row_sum(self) -> float:
        """Of absolute values."""
        sums = np.zeros(self.n_rows)
        for column in self.values.T:
            sums += np.abs(column)
        return float(sums.max())

    def take(self, rows: RowPick) -> Dense:
        return Dense(self.values[rows])

    def select(self, columns: IntArray) -> Dense:
        return Dense(self.values[:, columns])

    def transformed(self, matrix: FloatArray) -> Dense:
        """These columns times `matrix`."""
        return Dense((matrix.T @ self.values.T).T)

    def scaled(self, by: FloatArray) -> Dense:
        """Each row times its element of `by`."""
        return Dense(self.values * by[:, None])


@dataclass(frozen=True, eq=False)
class Banded:
    """Columns X = B T, where each row of the raw matrix B holds one short run of values.

    A B-spline has runs of four. A factor has runs of one, its contrasts being T; so has a
    binned smooth, whose T is the basis at the bins. T is applied to p-sized results only.

    Attributes
    ----------
    start : (n,) the raw column at which each row's run begins.
    values : (n, width), or None for runs of a single 1.
    size : the number of raw columns.
    transform : (size, k) T, or None where T only picks columns.
    keep : the raw columns that T picks, or None for all. Unused beside a `transform`.
    """

    start: IntArray
    values: FloatArray | None
    size: int
    transform: FloatArray | None = None
    keep: IntArray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", np.ascontiguousarray(self.start, dtype=np.int32))
        if self.values is not None:
            values = np.ascontiguousarray(self.values, dtype=np.float64)
            object.__setattr__(self, "values", values[:, None] if values.ndim == 1 else values)

    @property
    def n_rows(self) -> int:
        return len(self.start)

    @property
    def n_columns(self) -> int:
        if self.transform is not None:
            return int(self.transform.shape[1])
        return self.size if self.keep is None else len(self.keep)

    @property
    def width(self) -> int:
        return 1 if self.values is None else int(self.values.shape[1])

    def from_raw(self, raw: FloatArray) -> FloatArray:
        """Tᵀ times `raw`, whose first axis runs over the raw columns."""
        if self.transform is not None:
            return self.transform.T @ raw
        return raw if self.keep is None else raw[self.keep]

    def to_raw(self, values: FloatArray) -> FloatArray:
        """T times `values`, whose first axis runs over the block's columns."""
        if self.transform is not None:
            return self.transform @ values
        if self.keep is None:
            return values
        raw = np.zeros((self.size, *values.shape[1:]))
        raw[self.keep] = values
        return raw

    def to_array(self) -> FloatArray:
        if self.transform is not None and self.width == 1:
            picked = self.transform[self.start]
            return picked if self.values is None else picked * self.values
        raw = np.zeros((self.size, self.n_rows))
        at = self.start[:, None] + np.arange(self.width)
        raw[at, np.arange(self.n_rows)[:, None]] = 1.0 if self.values is None else self.values
        return self.from_raw(raw).T

    def column_sums(self) -> FloatArray:
        if self.values is None:
            return self.from_raw(np.bincount(self.start, minlength=self.size).astype(np.float64))
        return self.from_raw(raw_column_sums(self.start, self.values, self.size))

    def largest_row_sum(self) -> float:
        """Of absolute values."""
        if self.transform is None:
            return 1.0 if self.values is None else float(np.abs(self.values).sum(axis=1).max())
        if self.values is None:
            return float(np.abs(self.transform).sum(axis=1)[self.start].max())
        return largest_row_sum(self.start, self.values, np.ascontiguousarray(self.transform))

    def take(self, rows: RowPick) -> Banded:
        values = None if self.values is None else self.values[rows]
        return Banded(self.start[rows], values, self.size, self.transform, self.keep)

    def select(self, columns: IntArray) -> Banded:
        if self.transform is not None:
            return replace(self, transform=self.transform[:, columns])
        return replace(self, keep=columns if self.keep is None else self.keep[columns])

    def transformed(self, matrix: FloatArray) -> Banded:
        """These columns times `matrix`."""
        return Banded(self.start, self.values, self.size, self.to_raw(matrix))

    def scaled(self, by: FloatArray) -> Banded:
        """Each row times its element of `by`."""
        return replace(self, values=by if self.values is None else self.values * by[:, None])


Block: TypeAlias = Dense | Banded
