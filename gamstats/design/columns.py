"""Convert a pandas column of any dtype, or any Python value, to a `Variable`; and back."""

from __future__ import annotations

import datetime
import numbers as abstract
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.values import level_text, logical, text
from gamstats.design.variables import Factor, Numeric, Variable, matrix_of
from gamstats.errors import GamstatsError

_FEW_ROWS = 500  # Up to here, a dict codes strings faster than pandas sets up to.
_DAY = np.timedelta64(1, "D")


def from_column(column: Any, name: str) -> Variable:
    """Convert a Series or its array. Float64 comes back as a view; dates and durations as days."""
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "fiu":
        values = np.asarray(column, dtype=np.float64).view()
        # The caller's frame may share this memory, and a fit must never write to it.
        values.flags.writeable = False
        return Numeric(values, integer=dtype.kind != "f")
    if isinstance(dtype, pd.CategoricalDtype):
        return _from_categorical(getattr(column, "array", column))
    if isinstance(dtype, pd.StringDtype):
        return _from_strings(getattr(column, "array", column))
    return _from_series(pd.Series(column, dtype=dtype, copy=False), name)


def _from_series(column: pd.Series[Any], name: str) -> Variable:
    dtype = column.dtype
    if isinstance(dtype, pd.PeriodDtype):
        return _from_times(column.dt.to_timestamp())
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        return _from_categorical(column.array.__arrow_array__().to_pandas().array)
    if dtype.kind in "mM":
        return _from_times(column)
    if dtype.kind in "fiub":
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        if dtype.kind == "b":
            return logical(values == 1, np.isnan(values))
        return Numeric(values, integer=dtype.kind != "f")
    return _from_objects(column, name)


def from_python(value: Any, name: str) -> Variable:
    """A scalar, sequence, array, Series or frame of numbers, in a private copy."""
    if isinstance(value, Numeric | Factor):
        return value
    if isinstance(value, pd.DataFrame):
        return _from_matrix(value, tuple(map(str, value.columns)), name)
    if hasattr(value, "to_pandas"):
        value = value.to_numpy() if hasattr(value, "to_list") else value.to_pandas()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    try:
        dimensions = np.ndim(value)
    except ValueError:
        raise GamstatsError(f"The rows of {name} differ in length.") from None
    if dimensions > 1:
        return _from_matrix(value, (), name)
    if isinstance(value, np.ndarray):
        value = native_order(value.reshape(-1))
    elif dimensions == 0:
        value = [value]
    return from_column(pd.Series(value, copy=True), name)


def native_order(array: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """pandas cannot index big-endian arrays, which FITS and NetCDF readers return."""
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def to_python(value: object) -> Any:
    """What a user's function or a smooth's setting receives: a scalar, array or Categorical."""
    if not isinstance(value, Numeric | Factor):
        return value
    array = to_array(value)
    if array.shape != (1,) or isinstance(array, pd.Categorical):
        return array
    item = array.tolist()[0]
    return int(item) if isinstance(item, float) and item.is_integer() and abs(item) < 1e15 else item


def to_array(value: Variable) -> Any:
    """A fresh array, or a Categorical for a factor."""
    if isinstance(value, Numeric):
        return value.values.copy()
    if value.kind == "factor":
        return pd.Categorical.from_codes(value.codes.copy(), pd.Index(value.levels), value.ordered)
    if value.kind == "text":
        return np.array([*value.levels, None], dtype=object)[value.codes]
    missing = value.missing()
    return np.where(missing, np.nan, value.codes) if missing.any() else value.codes == 1


def _from_matrix(value: Any, names: tuple[str, ...], name: str) -> Numeric:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        if isinstance(value, pd.DataFrame):
            value = value.to_numpy(dtype=np.float64, na_value=np.nan)
        if isinstance(value, np.ma.MaskedArray):
            value = np.where(np.ma.getmaskarray(value), np.nan, value.data)
        values = np.array(value, dtype=np.float64, order="F")
    except (TypeError, ValueError):
        raise GamstatsError(f"{name} has several columns, so all must be real numbers.") from None
    if values.ndim != 2:
        raise GamstatsError(f"{name} has {values.ndim} dimensions. Give a vector or a matrix.")
    return matrix_of(values, names)


def labels_of(index: pd.Index[Any]) -> list[Any]:
    """`index.tolist()`, which is slow for strings: pandas takes them from Arrow one at a time."""
    if isinstance(index.dtype, pd.StringDtype):
        items = _string_items(index.array)
        if all(isinstance(item, str) for item in items):  # Arrow has its own missing value.
            return items
    return list(index.tolist())


def _string_items(values: Any) -> list[Any]:
    in_arrow = values.dtype.storage.startswith("pyarrow")
    return list((values.__arrow_array__().to_numpy() if in_arrow else np.asarray(values)).tolist())


def _from_categorical(values: Any) -> Factor:
    labels = tuple(map(level_text, labels_of(values.categories)))
    factor = Factor(values.codes.astype(np.int32), labels, bool(values.ordered))
    return factor.with_levels(tuple(dict.fromkeys(labels)))


def _from_strings(values: Any) -> Factor:
    if len(values) > _FEW_ROWS:
        codes, distinct = values.factorize()
        return text(codes, distinct.tolist())
    items = _string_items(values)
    seen = dict.fromkeys(items, -1)
    labels = [item for item in seen if isinstance(item, str)]
    seen.update(zip(labels, range(len(labels)), strict=True))
    return text(np.fromiter(map(seen.__getitem__, items), np.int32, len(items)), labels)


def _from_times(column: pd.Series[Any]) -> Numeric:
    if column.dtype.kind == "m":
        return Numeric(column.astype("timedelta64[us]").to_numpy() / _DAY)
    if not isinstance(column.dtype, np.dtype):
        column = pd.to_datetime(column.astype(object), utc=True).dt.tz_localize(None)
    return Numeric((column.to_numpy() - np.datetime64(0, "s")) / _DAY, kind="date")


def _from_objects(column: pd.Series[Any], name: str) -> Variable:
    """Look at the distinct values of a column whose dtype does not say what it holds."""
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):
        raise _unusable(name, "lists or other containers") from None
    items = distinct.tolist()
    kinds = set(map(type, items))

    def all_are(*types: type) -> bool:
        return all(issubclass(kind, types) for kind in kinds)

    if kinds and all_are(bool, np.bool_):
        return logical(np.array([*items, False])[codes], codes < 0)
    if all_are(abstract.Real, Decimal, np.bool_):
        try:
            return Numeric(np.array([*items, np.nan], dtype=np.float64)[codes])
        except OverflowError:
            raise _unusable(name, "an integer too large for float64") from None
    if all_are(datetime.date, np.datetime64):
        times = pd.to_datetime(pd.Series([*items, None]), utc=True).dt.tz_localize(None)
        return _from_times(times).take(codes)
    if all_are(datetime.timedelta):
        return _from_times(pd.to_timedelta(pd.Series([*items, None]))).take(codes)
    if all_are(bytes):
        return text(codes, [item.decode(errors="replace") for item in items])
    if all_are(pd.Interval):
        return _from_categorical(pd.Categorical(column))
    if all_are(str, abstract.Real, Decimal, np.bool_, datetime.date, datetime.time):
        return text(codes, [level_text(item) for item in items])
    raise _unusable(name, f"values of type {', '.join(sorted(kind.__name__ for kind in kinds))}")


def _unusable(name: str, contents: str) -> GamstatsError:
    return GamstatsError(
        f"{name} holds {contents}. Convert it to real numbers, strings, logicals or dates."
    )
