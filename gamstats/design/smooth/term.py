"""A smooth of a fitted model: all that is needed to rebuild its columns on any rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError, listed, warn
from gamstats.matrix.blocks import Block
from gamstats.penalties.penalty import Penalty, Regularizer, Tuning
from gamstats.smooths.basis import Columns, Covariate
from gamstats.smooths.penalty import SmoothPenalty


@dataclass(frozen=True, eq=False)
class Smooth:
    """One smooth. A factor `by` makes one of these for each level.

    Attributes
    ----------
    label : mgcv's, such as "s(x):groupb".
    variables, by : labels in the model frame.
    columns : its place in the model matrix.
    null_space_dimension : the number of its directions that no penalty touches.
    basis : the functions before constraints.
    transform : absorbs the centring or point constraint.
    keep : the columns left, after that, where the smooth overlaps another.
    splits : its shape and any penalty on jumps, on the coefficients of `basis`.
    """

    label: str
    variables: tuple[str, ...]
    by: str | None
    by_level: str | None
    columns: slice
    null_space_dimension: int
    penalties: tuple[SmoothPenalty, ...]
    basis: Columns
    transform: FloatArray | None = None
    keep: IntArray | None = None
    splits: tuple[tuple[Penalty, Tuning], ...] = ()

    @property
    def regularizers(self) -> tuple[Regularizer, ...]:
        if not self.splits:
            return ()
        size = self.splits[0][0].matrix.shape[1]
        transform = np.eye(size) if self.transform is None else self.transform
        transform = transform if self.keep is None else transform[:, self.keep]
        return tuple(
            Regularizer(self.label, self.columns, penalty.transformed(transform), tuning)
            for penalty, tuning in self.splits
        )

    @property
    def n_columns(self) -> int:
        return int(self.columns.stop - self.columns.start)

    @property
    def column_names(self) -> tuple[str, ...]:
        return tuple(f"{self.label}.{j}" for j in range(1, self.n_columns + 1))

    @property
    def inputs(self) -> tuple[str, ...]:
        """The labels of all the variables that `block` reads."""
        return self.variables if self.by is None else (*self.variables, self.by)

    @property
    def open_inputs(self) -> tuple[str, ...]:
        """The covariates, whose new levels are left to the basis; those of `by` are refused."""
        return tuple(label for label in self.variables if label != self.by)

    @property
    def continuous(self) -> tuple[str, ...]:
        """The covariates that are not factors or regions."""
        return tuple(v for j, v in enumerate(self.variables) if self.basis.levels_of(j) is None)

    def curve(self, variables: Mapping[str, Variable]) -> Block:
        """The columns as if `by` were 1, or at this smooth's level, on every row."""
        covariates = covariates_of(self.label, self.variables, variables)
        block = self.basis.block(covariates)
        for position, covariate in enumerate(covariates):
            self._warn_of_new_levels(covariate, self.basis.levels_of(position))
        if self.transform is not None:
            block = block.transformed(self.transform)
        return block if self.keep is None else block.select(self.keep)

    def _warn_of_new_levels(self, covariate: Covariate, known: tuple[str, ...] | None) -> None:
        if known is None or covariate.levels is None or covariate.levels == known:
            return
        if len(new := np.unique(covariate.values[covariate.codes(known) < 0])):
            names = listed(covariate.levels[code] for code in new.tolist())
            warn(
                f"{covariate.name} has levels that the fit has not seen ({names}), so {self.label} "
                f"is zero for them. To leave it out for every row, use exclude={self.label!r}."
            )

    def block(self, variables: Mapping[str, Variable]) -> Block:
        """The smooth's columns of the model matrix, for complete rows."""
        block = self.curve(variables)
        return block if self.by is None else block.scaled(self.multiplier(variables[self.by]))

    def multiplier(self, by: Variable) -> FloatArray:
        """The `by` variable as numbers."""
        if isinstance(by, Factor):
            level = "TRUE" if self.by_level is None else self.by_level
            code = by.levels.index(level) if level in by.levels else len(by.levels)
            return np.asarray(by.codes == code, dtype=np.float64)
        return _column(self.label, str(self.by), by.values)


def covariates_of(
    label: str, names: Sequence[str], variables: Mapping[str, Variable]
) -> tuple[Covariate, ...]:
    pairs = ((name, variables[name]) for name in names)
    return tuple(
        Covariate(name, variable.codes, variable.levels)
        if isinstance(variable, Factor)
        else Covariate(name, _column(label, name, variable.values))
        for name, variable in pairs
    )


def _column(label: str, name: str, values: FloatArray) -> FloatArray:
    if values.ndim > 1 and values.shape[1] != 1:
        raise GamstatsError(
            f"{label}: {name} has {values.shape[1]} columns, and a smooth takes no matrices. "
            "Give each covariate as an argument of its own."
        )
    return values if values.ndim == 1 else values[:, 0]
