"""The two kinds of variable that a model is made of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray

LOGICAL_LEVELS = ("FALSE", "TRUE")


@dataclass(frozen=True, eq=False)
class Numeric:
    """Numbers in float64, NaN where missing.

    Attributes
    ----------
    values : (n,), or (n, k) for a matrix such as `poly(x, 2)`. Often a view of the snapshot of
        the data, so never written to.
    column_names : for a matrix, what R appends to the variable's label to name each column.
    kind : "number"; "date" for days since 1970; "survival" for `Surv(time, status)`.
    integer : whether they came as integers, which R labels "100000" and not "1e+05".
    """

    values: FloatArray
    column_names: tuple[str, ...] = ()
    kind: str = "number"
    integer: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: IntArray | slice) -> Numeric:
        return Numeric(self.values[rows], self.column_names, self.kind, self.integer)

    def missing(self) -> BoolArray:
        missing = np.isnan(self.values)
        return missing if missing.ndim == 1 else np.asarray(missing.any(axis=1))


def numbered(count: int) -> tuple[str, ...]:
    """R's names for columns or levels that have none."""
    return tuple(str(number + 1) for number in range(count))


def matrix_of(values: FloatArray, names: tuple[str, ...] = ()) -> Numeric:
    """A matrix whose columns are numbered unless they have names."""
    return Numeric(values, names or numbered(values.shape[1]))


@dataclass(frozen=True, eq=False)
class Contrast:
    """A choice of contrasts, made before the factor's levels are final.

    Attributes
    ----------
    scheme : "treatment", "sum", "helmert", "poly", "SAS", "sdif" or "matrix".
    reference : the level left out, by name.
    position : the same, counted from 0; used if no level is called `reference`.
    matrix, row_names, column_names : for the scheme "matrix"; the names may be empty.
    how_many : the number of columns wanted; 0 for a full set, None for as many as come.
    numbered : whether columns are named by the level's number, as after R's `C(f, base = 2)`.
    """

    scheme: str
    reference: str | None = None
    position: int | None = None
    matrix: FloatArray | None = None
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    how_many: int | None = None
    numbered: bool = False


@dataclass(frozen=True, eq=False)
class Factor:
    """Categories: `codes` (int32) index `levels`, and are -1 where missing.

    `kind` is what the values were before they reached the model: "factor", "text" or "logical".
    A logical always has the levels FALSE and TRUE, used or not. `contrast` is set by `C()`.
    """

    codes: IntArray
    levels: tuple[str, ...]
    ordered: bool = False
    kind: str = "factor"
    contrast: Contrast | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: IntArray | slice) -> Factor:
        return Factor(self.codes[rows], self.levels, self.ordered, self.kind, self.contrast)

    def missing(self) -> BoolArray:
        return self.codes < 0

    def counts(self) -> IntArray:
        """How many rows each level has."""
        return np.bincount(self.codes + 1, minlength=len(self.levels) + 1)[1:]

    def with_levels(self, levels: tuple[str, ...]) -> Factor:
        """The same values coded against `levels`; those not among them become missing."""
        if levels == self.levels:
            return self
        position = {level: code for code, level in enumerate(levels)}
        recode = np.array([*(position.get(level, -1) for level in self.levels), -1], np.int32)
        return Factor(recode[self.codes], levels, self.ordered, self.kind, self.contrast)

    def without_unused_levels(self) -> Factor:
        if self.kind == "logical":
            return self
        # The spare last place takes the missing values' code of -1.
        used = np.zeros(len(self.levels) + 1, dtype=bool)
        used[self.codes] = True
        pairs = zip(self.levels, used.tolist(), strict=False)
        return self.with_levels(tuple(level for level, is_used in pairs if is_used))


Variable: TypeAlias = Numeric | Factor
