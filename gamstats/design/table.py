"""Take a private pandas snapshot of whatever table the caller has."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.columns import from_column, from_python, labels_of, native_order
from gamstats.design.variables import Variable
from gamstats.errors import GamstatsError, listed

_ALWAYS_COPY_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


class Table:
    """A frame's columns by name, each converted when first asked for.

    `matrices` holds the entries of a dict of arrays that have several columns.
    """

    def __init__(self, frame: pd.DataFrame, matrices: Mapping[str, Variable] | None = None) -> None:
        self.frame = frame
        self.matrices = dict(matrices or {})
        self.n_rows = len(frame.index)
        self._converted = dict(self.matrices)
        self._positions: dict[str, int | None] = {}  # None where a name is repeated.
        for position, label in enumerate(labels_of(frame.columns)):
            self._positions[str(label)] = None if str(label) in self._positions else position

    @property
    def names(self) -> list[str]:
        return [*self._positions, *self.matrices]

    def __contains__(self, name: str) -> bool:
        return name in self._positions or name in self.matrices

    def series(self, name: str) -> pd.Series[Any]:
        return self.frame.iloc[:, self._position(name)]

    def _position(self, name: str) -> int:
        position = self._positions[name]
        if position is None:
            raise GamstatsError(f"The data has several columns named {name!r}. Rename or drop one.")
        return position

    def column(self, name: str) -> Variable:
        if name not in self._converted:
            # Making a Series costs more than converting a short column, so skip it if pandas can.
            stored = getattr(self.frame, "_get_column_array", None)
            values = stored(self._position(name)) if stored else self.series(name)
            self._converted[name] = from_column(values, f"The column {name!r}")
        return self._converted[name]

    def row_labels(self, positions: np.ndarray[Any, Any]) -> str:
        """ "row 3" or "rows 3, 8, 9", by the data's index, for a message."""
        shown = self.frame.index[positions[:6]].tolist()
        rest = f" and {len(positions) - 6:,} more" if len(positions) > 6 else ""
        return f"row{'s' * (len(positions) > 1)} {listed(shown)}{rest}"


def as_table(data: Any, argument: str = "data") -> Table:
    """A snapshot that later changes to `data` cannot reach."""
    if isinstance(data, pd.DataFrame):
        lazy = _ALWAYS_COPY_ON_WRITE or pd.get_option("mode.copy_on_write") is True
        return Table(data.copy(deep=not lazy))
    if isinstance(data, Table):
        return data
    if isinstance(data, Mapping):
        return _from_mapping(data, argument)
    if isinstance(data, pd.Series):  # One row, as from frame.iloc[0].
        return Table(pd.DataFrame([data.to_dict()], index=[data.name or 0]))
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _from_mapping({name: data[name] for name in data.dtype.names}, argument)
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        return Table(pd.DataFrame(data))
    if is_dask_frame(data):
        raise GamstatsError(
            f"{argument} is a Dask frame, which only lm, glm, gam, bam and their predict take. "
            "Bring it, or a sample of it, into memory with .compute()."
        )
    return Table(_from_other_library(data, argument))


def is_dask_frame(data: object) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(data, module.DataFrame)


def _from_mapping(data: Mapping[Any, Any], argument: str) -> Table:
    columns, matrices = {}, {}
    for name, value in data.items():
        if isinstance(value, pd.DataFrame) or getattr(value, "ndim", 1) > 1:
            matrices[str(name)] = from_python(value, f"{argument}[{name!r}]")
        else:
            columns[name] = _as_column(value, f"{argument}[{name!r}]")
    sized = {
        name: len(v) for name, v in (columns | matrices).items() if pd.api.types.is_list_like(v)
    }
    sized |= {name: len(matrix) for name, matrix in matrices.items()}
    if len(set(sized.values())) > 1:
        lengths = {length: f"{name} has {length}" for name, length in sized.items()}
        raise GamstatsError(
            f"The columns of {argument} differ in length: {listed(lengths.values())}."
        )
    indexes = [value.index for value in columns.values() if isinstance(value, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise GamstatsError(
            f"The Series in {argument} have different indexes, so their rows cannot be paired. "
            "Join them in a DataFrame, or pass their .to_numpy()."
        )
    index = indexes[0] if indexes else pd.RangeIndex(max(sized.values(), default=int(bool(data))))
    return Table(pd.DataFrame(columns, index=index, copy=True), matrices)


def _as_column(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray):
        return native_order(value) if value.ndim else value.item()
    if isinstance(value, set | frozenset | Mapping):
        raise GamstatsError(f"{name} is a {type(value).__name__}. Give a list or an array.")
    if hasattr(value, "to_pandas"):
        return value.to_numpy() if hasattr(value, "to_list") else value.to_pandas().array
    unsized = pd.api.types.is_list_like(value) and not hasattr(value, "__len__")
    return list(value) if unsized else value


def _from_other_library(data: Any, argument: str) -> pd.DataFrame:
    import narwhals as nw

    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.DataFrame) and frame.implementation.is_polars():
        return pd.DataFrame({c.name: _from_polars(c) for c in frame.iter_columns()}, copy=True)
    if isinstance(frame, nw.DataFrame):
        return pd.DataFrame(frame.to_pandas(), copy=True)
    if hasattr(data, "__arrow_c_stream__") and hasattr(data, "schema"):
        return pd.DataFrame(nw.from_arrow(data, backend="pyarrow").to_pandas(), copy=True)
    advice = "Give a pandas or polars frame, an Arrow table or a dict of arrays."
    if isinstance(frame, nw.LazyFrame):
        advice = "It is lazy: collect it first."
    elif isinstance(data, str | os.PathLike):
        advice = "Read the file first, with read_table(path)."
    raise GamstatsError(f"{argument} must be a table, not a {type(data).__name__}. {advice}")


def _from_polars(column: Any) -> Any:
    """An Enum keeps its order of levels. A Categorical has none, so it is sorted like text."""
    import narwhals as nw

    if column.dtype == nw.Enum:
        return pd.Categorical(column.to_numpy(), list(column.dtype.categories))
    values = column.to_numpy()
    return values if values.ndim == 1 else list(values)


def aligned(value: Any, index: pd.Index[Any], what: str) -> Any:
    """Put a Series or frame in the order of the data's rows, by label as pandas would.

    One with a default index that does not match the data's is taken in order, like an array.
    """
    if not isinstance(value, pd.Series | pd.DataFrame) or value.index.equals(index):
        return value
    unlabelled = value.index.equals(pd.RangeIndex(len(value)))
    if value.index.is_unique and value.index.nlevels == index.nlevels:
        covers = index.isin(value.index).all() and (index.is_unique or not unlabelled)
        if covers or (not unlabelled and value.index.isin(index).all()):
            return value.reindex(index)
    if unlabelled or (len(value) == len(index) and not value.index.isin(index).any()):
        return value
    raise GamstatsError(
        f"The index of {what} does not match the data's. "
        "To pair the rows by position, pass its .to_numpy()."
    )
