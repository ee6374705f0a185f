"""R's coercions between numbers, logicals, text and factors.

Every vector in an expression is a `Variable`, and a constant is one of length 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.collation import collated
from gamstats.design.variables import LOGICAL_LEVELS, Factor, Numeric, Variable
from gamstats.errors import GamstatsError
from gamstats.formula.deparse import number_text

SECONDS_A_DAY = 86_400
_EXACT_INTEGERS = 2.0**53
_FARTHEST_DAY = 1e8


def constant(value: float) -> Numeric:
    return Numeric(np.array([value], dtype=np.float64))


def logical(truth: BoolArray | Sequence[bool], missing: BoolArray | None = None) -> Factor:
    codes = np.array(truth, dtype=np.int32)
    if codes.ndim != 1:
        raise GamstatsError("A condition on a matrix is not supported. Take one column, x[, 1].")
    if missing is not None:
        codes[missing] = -1
    return Factor(codes, LOGICAL_LEVELS, kind="logical")


NA = logical([False], np.array([True]))


def text(codes: IntArray, labels: Sequence[str]) -> Factor:
    """The strings `labels[codes]`, as a factor with distinct, sorted levels."""
    unsorted = Factor(np.asarray(codes, dtype=np.int32), tuple(labels), kind="text")
    return unsorted.with_levels(collated(set(labels)))


def word(label: str) -> Factor:
    """One string."""
    return Factor(np.zeros(1, dtype=np.int32), (label,), kind="text")


def is_text(value: object) -> bool:
    """Whether a value is text or a factor, and so has no numbers."""
    return isinstance(value, Factor) and value.kind != "logical"


def is_date(value: object) -> bool:
    return isinstance(value, Numeric) and value.kind == "date"


def vector(value: object, what: str = "The argument") -> Variable:
    if isinstance(value, Numeric | Factor):
        return value
    shown = "NULL" if value is None else f"a {type(value).__name__}"
    raise GamstatsError(f"{what} must be numbers, logicals, text or a factor, not {shown}.")


def numbers(value: object, what: str = "The argument") -> FloatArray:
    """A vector or matrix of numbers, with TRUE as 1. Text and factors are refused."""
    value = vector(value, what)
    if isinstance(value, Numeric):
        return value.values
    if value.kind != "logical":
        example = f" (such as {value.levels[0]!r})" if value.levels else ""
        found = "text" if value.kind == "text" else "a factor"
        raise GamstatsError(
            f"{what} must be numeric, but is {found}{example}. "
            "If its labels are numbers, convert it with as.numeric(as.character(x))."
        )
    return per_level(value, np.array([0.0, 1.0]))


def number_vector(value: object, what: str = "The argument") -> FloatArray:
    """As `numbers`, for where a matrix of several columns makes no sense."""
    values = numbers(value, what)
    if values.ndim == 2 and values.shape[1] != 1:
        raise GamstatsError(f"{what} must be one column of numbers, not {values.shape[1]}.")
    return values.reshape(-1)


def finite_values(values: FloatArray) -> FloatArray:
    """The values that are not missing, for a function that learns from them."""
    observed = values[~np.isnan(values)]
    if np.isinf(observed).any():
        raise GamstatsError(
            f"The argument is infinite in {np.isinf(observed).sum():,} row(s). Remove them from "
            "the data: as in R, this function sees the rows that subset leaves out."
        )
    if not len(observed):
        raise GamstatsError("Every value of the argument is missing.")
    return observed


def per_level(factor: Factor, values: FloatArray | IntArray | BoolArray) -> FloatArray:
    """Each row's element of `values`, which has one per level; NaN where missing."""
    return np.append(np.asarray(values, dtype=np.float64), np.nan)[factor.codes]


def scalar(value: object, what: str) -> float:
    values = numbers(value, what)
    if values.size != 1 or np.isnan(values).any():
        raise GamstatsError(f"{what} must be a single number.")
    return float(values.item())


def whole(value: object, what: str, least: int = 0, most: int = 10**9) -> int:
    number = scalar(value, what)
    if not (least <= number <= most and number.is_integer()):
        raise GamstatsError(
            f"{what} must be a whole number from {least:,} to {most:,}, not {number_text(number)}."
        )
    return int(number)


def flag(value: object, what: str, default: bool = False) -> bool:
    if value is None:
        return default
    if is_text(value):
        raise GamstatsError(f"{what} must be TRUE or FALSE.")
    return bool(scalar(value, what))


def strings(value: object, what: str = "The argument") -> list[str]:
    """R's `as.character` of a short vector, without its missing values."""
    factor = as_factor(value, what)
    return [factor.levels[code] for code in factor.codes.tolist() if code >= 0]


def string(value: object, what: str) -> str:
    found = strings(value, what)
    if len(found) != 1:
        raise GamstatsError(f"{what} must be a single value, not {len(found)}.")
    return found[0]


def as_factor(value: object, what: str = "The argument") -> Factor:
    """A factor as it is; numbers and dates with their distinct values, ascending, as levels."""
    value = vector(value, what)
    if isinstance(value, Factor):
        return value
    codes, distinct = pd.factorize(number_vector(value, what) + 0.0, sort=True)
    items = [int(v) if value.integer and v.is_integer() else v for v in distinct.tolist()]
    labels = date_labels(distinct) if value.kind == "date" else map(level_text, items)
    factor = Factor(codes.astype(np.int32), tuple(labels))
    # Numbers that agree to 15 digits are one level, as in R.
    return factor.with_levels(tuple(dict.fromkeys(factor.levels)))


def spelt_as_in(levels: Sequence[str], value: Variable) -> Variable:
    """Numbers that are to meet `levels`: 100000 reads "100000" unless they have "1e+05"."""
    if isinstance(value, Factor):
        return value
    return replace(value, integer=not any("e+" in level for level in levels))


def check_distinguishable(value: object) -> None:
    """Refuse to group by integers so long that float64 may have merged some of them."""
    if isinstance(value, Numeric):
        size = np.abs(value.values)
        if np.any((size > _EXACT_INTEGERS) & (size < 2.0**64)):
            raise GamstatsError(
                "Integers of over 15 digits cannot be told apart as numbers. "
                "Convert the column to strings or to a pandas Categorical first."
            )


def level_text(value: Any) -> str:
    """The label of a Python value as a level, in R's spelling."""
    if isinstance(value, bool | np.bool_):
        return LOGICAL_LEVELS[int(value)]
    if isinstance(value, float | np.floating):
        long_integer = 1e15 < abs(float(value)) <= _EXACT_INTEGERS
        return f"{value:.0f}" if long_integer else number_text(float(value))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else str(value)


def date_labels(days: FloatArray) -> list[str]:
    if np.any(np.abs(days) > _FARTHEST_DAY):
        return [number_text(day) for day in days]
    times = np.round(days * SECONDS_A_DAY).astype("datetime64[s]")
    return [str(time).removesuffix("T00:00:00").replace("T", " ") for time in times]


def dates_from_text(value: Factor) -> Numeric:
    """Days since 1970 from text in the form 2021-03-01."""
    days = np.empty(len(value.levels))
    for code, level in enumerate(value.levels):
        try:
            time = np.datetime64(level.replace("/", "-"), "s") if level[4:5] in "-/" else None
        except ValueError:
            time = None
        if time is None or len(level) < 8:
            raise GamstatsError(f"{level!r} is not a date. Write dates as '2021-03-01'.")
        days[code] = time.astype(np.int64) / SECONDS_A_DAY
    return Numeric(per_level(value, days), kind="date")


def common_length(*values: Variable | FloatArray) -> int:
    """The length that vectors share, constants aside. Unlike R, we recycle nothing else."""
    lengths = sorted({len(value) for value in values} - {1})
    if len(lengths) > 1:
        raise GamstatsError(
            f"Vectors of lengths {lengths[0]:,} and {lengths[-1]:,} cannot be combined. "
            "To test for one of several values, use %in%."
        )
    return lengths[0] if lengths else 1


def stretched(value: Variable, length: int) -> Variable:
    """A constant repeated to `length`; any other vector as it is."""
    return value if len(value) == length else value.take(np.zeros(length, dtype=np.intp))
