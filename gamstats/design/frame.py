"""The model frame: each variable of a formula, on the rows that the model uses."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, IntArray
from gamstats.design.columns import from_python, to_array
from gamstats.design.environment import checked_env
from gamstats.design.learning import Learner
from gamstats.design.rows import RowChoice, per_row
from gamstats.design.table import Table
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError

WEIGHTS, OFFSET = "(weights)", "(offset)"


@dataclass(frozen=True, eq=False)
class ModelFrame:
    """The kept rows of a private snapshot of the caller's table.

    Attributes
    ----------
    variables : by label, on the kept rows. The arguments `weights` and `offset` are here as
        "(weights)" and "(offset)".
    rows : the positions kept, or None for all.
    choice : the rows before and after missing values were dropped.
    data, matrices : the snapshot of the whole table.
    env : a copy of what the model took from `env=`.
    """

    variables: dict[str, Variable]
    rows: IntArray | None
    n_rows: int
    choice: RowChoice
    na_action: str
    data: pd.DataFrame
    matrices: dict[str, Variable]
    env: dict[str, Any]

    @property
    def n_missing(self) -> int:
        """The number of rows dropped for missing values."""
        return 0 if self.choice.complete is None else len(self.choice.complete) - self.n_rows

    @cached_property
    def index(self) -> pd.Index[Any]:
        """The data's labels for the kept rows."""
        return self.data.index if self.rows is None else self.data.index[self.rows]

    @property
    def positions(self) -> IntArray:
        """`rows`, spelt out."""
        return np.arange(self.n_rows) if self.rows is None else self.rows

    def series(self, values: Any, name: str | None = None) -> pd.Series[Any]:
        """A result for each kept row. Under na.exclude the dropped rows are there too, as NaN."""
        padded, index = self._padded(values)
        return pd.Series(padded, index=index, name=name, copy=True)

    def table(self, values: Any, columns: Sequence[str] | pd.Index[Any]) -> pd.DataFrame:
        """As `series`, for several results a row."""
        padded, index = self._padded(values)
        return pd.DataFrame(padded, index=index, columns=columns, copy=True)

    def _padded(self, values: Any) -> tuple[Any, pd.Index[Any]]:
        chosen, complete = self.choice.chosen, self.choice.complete
        if complete is None or self.na_action != "na.exclude":
            return values, self.index
        index = self.data.index if chosen is None else self.data.index[chosen]
        return padded(values, complete), index

    def evaluate(self, source: Any, what: str, env: Mapping[str, Any] | None = None) -> Variable:
        """The argument `what` (such as "cluster") on the kept rows, none of which may be missing.

        `source` is an R expression over the data's columns, a Series, or an array with a value
        for each row of the data or for each kept row.
        """
        by_position = not isinstance(source, str | pd.Series | pd.DataFrame) and np.ndim(source) > 0
        unlabelled = isinstance(source, pd.Series) and source.index.equals(
            pd.RangeIndex(len(source))
        )
        if (by_position or unlabelled) and len(source) == self.n_rows != len(self.data):
            value = from_python(source, what)
        else:
            learner = Learner(self.snapshot(), {**self.env, **checked_env(env)})
            value = self.kept(per_row(source, what, learner)[1])
        if (missing := value.missing()).any():
            where = self.snapshot().row_labels(self.positions[missing])
            raise GamstatsError(
                f"{what} is missing in {where}, which the model uses. "
                "Fill it in, or refit without those rows."
            )
        return value.without_unused_levels() if isinstance(value, Factor) else value

    def snapshot(self) -> Table:
        return Table(self.data, self.matrices)

    def kept(self, variable: Variable) -> Variable:
        """The kept rows of a variable that has a value for each row of the data."""
        return variable if self.rows is None else variable.take(self.rows)

    def columns(self, names: Iterable[str]) -> pd.DataFrame:
        """The data's own columns on the kept rows, as the caller gave them."""
        table, found = self.snapshot(), {}
        for name in names:
            if name in table and name not in table.matrices:
                values = table.series(name).array
                found[name] = values if self.rows is None else values.take(self.rows)
            else:
                variable = (
                    table.column(name) if name in table else from_python(self.env[name], name)
                )
                found[name] = _frame_column(self.kept(variable))
        return pd.DataFrame(found, index=self.index, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """R's `model.frame`, with a column for each column of a matrix variable."""
        found = {}
        for label, variable in self.variables.items():
            if isinstance(variable, Numeric) and variable.values.ndim == 2:
                for j, name in enumerate(variable.column_names):
                    single = len(variable.column_names) == 1
                    found[label if single else f"{label}{name or j + 1}"] = variable.values[:, j]
            else:
                found[label] = to_array(variable)
        return pd.DataFrame(found, index=self.index, copy=True)


def padded(values: Any, complete: BoolArray | None) -> Any:
    """The values of the complete rows, spread out with NaN for the others."""
    if complete is None:
        return values
    values = np.asarray(values)
    dtype = np.float64 if values.dtype.kind in "fiu" else object
    spread = np.full((len(complete), *values.shape[1:]), np.nan, dtype=dtype)
    spread[complete] = values
    return spread


def _frame_column(variable: Variable) -> Any:
    array = to_array(variable)
    return array if array.ndim == 1 else list(array)
