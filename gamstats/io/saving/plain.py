"""How each kind of value that JSON lacks is taken apart into simpler ones, and put together."""

from __future__ import annotations

import datetime
import decimal
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Form:
    """`join(*split(value))` equals `value`, for a value of one of `types`."""

    types: type | tuple[type, ...]
    split: Callable[[Any], list[Any]]
    join: Callable[..., Any]


def _values(labelled: pd.Series[Any] | pd.Index[Any]) -> Any:
    return labelled.to_numpy() if isinstance(labelled.dtype, np.dtype) else labelled.array


def _split_frame(frame: pd.DataFrame) -> list[Any]:
    return [frame.index, frame.columns, *(_values(column) for _, column in frame.items())]


def _join_frame(index: pd.Index[Any], labels: pd.Index[Any], *columns: Any) -> pd.DataFrame:
    series = {j: pd.Series(values, dtype=values.dtype) for j, values in enumerate(columns)}
    frame = pd.DataFrame(series, index=pd.RangeIndex(len(index)), copy=False)
    frame.index, frame.columns = index, labels
    return frame


def _split_repeated(values: Any) -> list[Any]:
    """Each distinct value once, and codes that are -1 where it is missing."""
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # Cells such as lists have no hash.
        codes, distinct = np.arange(len(values)), values
    return [codes.astype(np.int32), list(distinct)]


def _join_objects(codes: Any, distinct: list[Any], shape: tuple[int, ...] = (-1,)) -> Any:
    return np.fromiter([*distinct, np.nan], dtype=object)[codes].reshape(shape)


def _split_extension(values: Any) -> list[Any]:
    dtype = getattr(values.dtype, "numpy_dtype", None)
    if dtype is not None and dtype.kind in "biuf":
        return [str(values.dtype), values.to_numpy(dtype, na_value=0), np.asarray(values.isna())]
    return [str(values.dtype), np.asarray(values, dtype=object), np.asarray(values.isna())]


def _join_extension(dtype: str, values: Any, missing: Any) -> Any:
    """Another pandas may lack the type, as 2 lacks "str". Plain objects make the same model."""
    cells = np.where(missing, None, values.astype(object))
    try:
        typed = pd.api.types.pandas_dtype(dtype)
        return cells if isinstance(typed, np.dtype) else pd.array(cells, dtype=typed)
    except (TypeError, ValueError, ImportError, NotImplementedError):
        return cells


def _split_times(values: Any) -> list[Any]:
    if values.tz is None:
        return [values.to_numpy(), None]
    return [values.tz_convert(None).to_numpy(), str(values.tz)]


def _join_times(values: Any, zone: str | None) -> Any:
    times = pd.DatetimeIndex(values)
    return (times if zone is None else times.tz_localize("UTC").tz_convert(zone)).array


# The tags are part of the format. A subclass stands before its base.
FORMS: dict[str, Form] = {
    "float": Form(float, lambda x: [repr(float(x))], float),
    "tuple": Form(tuple, list, lambda *items: items),
    "set": Form((set, frozenset), lambda x: sorted(x, key=repr), lambda *items: frozenset(items)),
    "pairs": Form(dict, lambda x: [list(pair) for pair in x.items()], lambda *pairs: dict(pairs)),
    "slice": Form(slice, lambda x: [x.start, x.stop, x.step], slice),
    "range": Form(range, lambda x: [x.start, x.stop, x.step], range),
    "bytes": Form(bytes, lambda x: [x.hex()], bytes.fromhex),
    "decimal": Form(decimal.Decimal, lambda x: [str(x)], decimal.Decimal),
    "NA": Form(type(pd.NA), lambda x: [], lambda: pd.NA),
    "NaT": Form(type(pd.NaT), lambda x: [], lambda: pd.NaT),
    "timestamp": Form(datetime.datetime, lambda x: [x.isoformat()], pd.Timestamp),
    "date": Form(datetime.date, lambda x: [x.isoformat()], datetime.date.fromisoformat),
    "time": Form(datetime.time, lambda x: [x.isoformat()], datetime.time.fromisoformat),
    "duration": Form(datetime.timedelta, lambda x: [pd.Timedelta(x).value], pd.Timedelta),
    "period": Form(pd.Period, lambda x: [str(x), x.freqstr], pd.Period),
    "interval": Form(pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval),
    "scalar": Form(np.generic, lambda x: [np.asarray(x)], lambda array: array[()]),
    "objects": Form(np.ndarray, lambda x: [*_split_repeated(x.ravel()), x.shape], _join_objects),
    "categorical": Form(
        pd.Categorical, lambda x: [x.codes, x.categories, x.ordered], pd.Categorical.from_codes
    ),
    "times": Form(pd.arrays.DatetimeArray, _split_times, _join_times),
    "extension": Form(pd.api.extensions.ExtensionArray, _split_extension, _join_extension),
    "range_index": Form(
        pd.RangeIndex,
        lambda x: [x.start, x.stop, x.step, x.name],
        lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    ),
    "multi_index": Form(
        pd.MultiIndex,
        lambda x: [x.get_level_values(level) for level in range(x.nlevels)],
        lambda *levels: pd.MultiIndex.from_arrays(levels),
    ),
    "index": Form(
        pd.Index,
        lambda x: [_values(x), x.name],
        lambda values, name: pd.Index(values, values.dtype, name=name, tupleize_cols=False),
    ),
    "series": Form(
        pd.Series,
        lambda x: [_values(x), x.index, x.name],
        lambda values, index, name: pd.Series(values, index, values.dtype, name),
    ),
    "frame": Form(pd.DataFrame, _split_frame, _join_frame),
}
