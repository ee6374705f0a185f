"""R's `x[i]`, `x[, j]` and `x$name`, counted from 1."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.columns import from_python
from gamstats.design.functions.registry import register, register_each
from gamstats.design.values import (
    constant,
    is_text,
    logical,
    number_vector,
    string,
    strings,
    vector,
    whole,
)
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, suggestion


def positions(index: object, length: int) -> IntArray:
    """What an R index picks, counted from 0: a condition, numbers to keep, or negatives to drop."""
    if index is None:
        return np.arange(length)
    values = number_vector(index, "An index")
    if np.isnan(values).any():
        raise GamstatsError("An index cannot have missing values. Use which().")
    if isinstance(index, Factor):
        if len(values) not in (1, length):
            raise GamstatsError(f"The condition has {len(values):,} values, not {length:,}.")
        return np.flatnonzero(np.broadcast_to(values, length))
    if np.any(np.abs(values) > length) or np.any(values % 1 != 0):
        raise GamstatsError(f"Positions must be whole numbers from 1 to {length:,}.")
    picks = values.astype(np.intp)
    if np.any(picks == 0):
        raise GamstatsError("R counts from 1, so 0 is not a position. For 0/1 values, add == 1.")
    if np.all(picks > 0):
        return picks - 1
    if np.any(picks > 0):
        raise GamstatsError("Positive and negative positions cannot be mixed.")
    return np.delete(np.arange(length), -picks - 1)


@register("[", per_row=("i",))
def _subscript(x: object, i: object = None, j: object = None) -> Variable:
    value = vector(x)
    value = value.take(positions(i, len(value)))
    if j is None:
        return value
    if not isinstance(value, Numeric) or value.values.ndim != 2:
        # In R scale(x) is a matrix of one column, so scale(x)[, 1] is a common idiom.
        whole(j, "The column of a vector", 1, 1)
        return value
    names = value.column_names
    if is_text(j):
        columns = [names.index(_known(name, names)) for name in strings(j)]
    else:
        columns = positions(j, len(names)).tolist()
    if len(columns) == 1:
        return Numeric(value.values[:, columns[0]])
    return Numeric(value.values[:, columns], tuple(names[column] for column in columns))


@register("$", "[[", takes_text=True)
def _member(x: object, name: object) -> Variable:
    if not isinstance(x, Mapping | pd.DataFrame):
        return _subscript(x, name)
    keys = {str(key): key for key in x}
    if is_text(name):
        key = _known(string(name, "The name"), tuple(keys))
    else:
        key = list(keys)[whole(name, "The position", 1, len(keys)) - 1]
    return from_python(x[keys[key]], repr(key))


def _known(name: str, names: tuple[str, ...]) -> str:
    if name not in names:
        raise GamstatsError(f"There is no column {name!r}.{suggestion(name, names)}")
    return name


@register("which", by_position=True)
def _which(x: object) -> Numeric:
    return Numeric(np.flatnonzero(number_vector(x) == 1) + 1.0)


@register_each({"which.max": np.nanargmax, "which.min": np.nanargmin}, summary=True)
def _first_extreme(find: Callable[[FloatArray], Any], x: object) -> Numeric:
    values = number_vector(x)
    if np.isnan(values).all():
        raise GamstatsError("There are no values that are not missing.")
    return constant(find(values) + 1.0)


@register("duplicated", by_position=True, takes_text=True)
def _duplicated(x: object) -> Factor:
    value = vector(x)
    keys = value.codes if isinstance(value, Factor) else number_vector(value)
    return logical(pd.Index(keys).duplicated())
