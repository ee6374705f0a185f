"""Notice a numeric column that arrived as text."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.values import per_level
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import listed, warn

_NUMBER = re.compile(r"\s*[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[Ii]nf)\s*")
_DRESSED = re.compile(r"\s*[-+]?[$€£]?\s?[0-9][0-9,.' ]*\s?[%€]?\s*")
_IDENTIFIER = re.compile(r"0[0-9]+")
_MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "nd", ".", "-", "--", "?"}
)
_MANY_LEVELS = 20
_LEAST_SHARE = 0.8  # Of the rows that are not marked as missing.


def parse_levels(column: Factor) -> FloatArray:
    """The number that each level spells, or NaN."""
    return np.array([float(v) if _NUMBER.fullmatch(v) else np.nan for v in column.levels])


def looks_like_a_quantity(values: Sequence[str]) -> bool:
    """Whether a column that starts with these values might be read as numbers."""
    if all(map(str.isdigit, values)) and any(map(_IDENTIFIER.fullmatch, values)):
        return False
    return any(map(_NUMBER.fullmatch, values))


def is_really_numeric(column: Factor, name: str) -> bool:
    """Whether text should be read as numbers. Doubtful text stays a factor, with a warning.

    A few codes that repeat ("1", "2", "3+") and identifiers ("007") are factors without remark.
    """
    if not any(map(_DRESSED.match, column.levels)):
        return False
    parsed, counts = parse_levels(column), column.counts()
    is_number = ~np.isnan(parsed)
    is_mark = np.array([level.strip().lower() in _MISSING_MARKS for level in column.levels])
    n_rows, n_distinct = counts[~is_mark].sum(), is_number.sum()
    if counts[is_number].sum() < _LEAST_SHARE * n_rows:
        _warn_if_many_look_numeric(column, name, parsed)
        return False
    fractional = np.any(parsed[is_number] != np.round(parsed[is_number]))
    if not fractional and any(map(_IDENTIFIER.fullmatch, column.levels)):
        return False
    mostly_distinct = n_distinct > max(n_rows / 2, 2 if fractional else 3)
    many = n_distinct > _MANY_LEVELS
    has_strays = not is_number.all()
    if mostly_distinct or (many and (has_strays or fractional)):
        return True
    if has_strays and n_distinct > _MANY_LEVELS / 2:
        return True
    if many or is_mark.any():
        example = column.levels[int(np.argmax(is_mark))]
        warn(
            f"The column {name!r} holds numbers as text, such as {example!r}, so it is a factor "
            f"with {len(column.levels):,} levels. Write as.numeric({name}) if it is a quantity, "
            f"or factor({name}) to confirm."
        )
    return False


def read_as_numbers(column: Factor, name: str, announce: bool) -> Numeric:
    """Convert the text, warning of values lost; with `announce`, even if none is."""
    parsed = parse_levels(column)
    lost = np.isnan(parsed)
    if lost.any():
        strays = listed(repr(column.levels[code]) for code in np.flatnonzero(lost))
        warn(
            f"The column {name!r} holds numbers as text, beside {strays}. It is read as numeric, "
            f"with {column.counts()[lost].sum():,} such row(s) missing. Clean the column, or "
            f"write factor({name}) if its values are categories."
        )
    elif announce:
        warn(
            f"The column {name!r} holds numbers as text, such as {column.levels[0]!r}. It is read "
            f"as numeric. Convert the column, or write factor({name}) if its values are categories."
        )
    return Numeric(per_level(column, parsed))


def _warn_if_many_look_numeric(column: Factor, name: str, parsed: FloatArray) -> None:
    """Decimal commas, separators, units and many strays cannot be read without guessing."""
    dressed = np.array([_DRESSED.fullmatch(level) is not None for level in column.levels])
    if dressed.sum() > _MANY_LEVELS and dressed.mean() >= 0.5:
        example = column.levels[int(np.argmax(column.counts() * np.isnan(parsed)))]
        warn(
            f"The column {name!r} looks numeric but is text, such as {example!r}, so it is a "
            f"factor with {len(column.levels):,} levels. Convert it to numbers (read_table can), "
            f"or write factor({name}) to confirm."
        )
