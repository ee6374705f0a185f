"""Leave out what is not data, and make row names the index."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray
from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.io.reading.columns import Cells, typed_columns
from gamstats.io.reading.layout import is_value
from gamstats.io.reading.options import ReadOptions

_UNIT = re.compile(r"(?!n/a|na|null|missing|none)[°µ%$€£¥a-z][^\d<>]*[23]?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)


def to_frame(cells: Cells, options: ReadOptions) -> pd.DataFrame:
    """Trim the cells, drop empty rows and columns, and type what remains."""
    for name in options.classes:
        if name not in cells.names:
            raise GamstatsError(
                f"colClasses names {name!r}, which is not a column."
                f"{suggestion(str(name), cells.names)} The columns are {listed(cells.names, 20)}."
            )
    cells = _only_data(replace(cells, columns=[_trimmed(column) for column in cells.columns]))
    cells = _without_units_and_total(cells)
    index = _row_names(cells)
    if index is not None:
        cells = replace(cells, columns=cells.columns[1:], names=cells.names[1:])
    cells = replace(cells, names=_all_named(cells.names))
    frame = pd.DataFrame(dict(zip(cells.names, typed_columns(cells, options), strict=True)))
    return frame if index is None else frame.set_axis(index)


def _trimmed(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "f":
        return column
    codes, distinct = pd.factorize(column)
    texts = np.array([*(str(text).strip() for text in distinct), ""], dtype=object)
    return pd.Series(texts[codes], dtype=object)


def _only_data(cells: Cells) -> Cells:
    filled = np.array([_is_filled(column) for column in cells.columns])
    used = [j for j, name in enumerate(cells.names) if name or filled[j].any()]
    if not used:
        raise GamstatsError("It holds no table.")
    columns, names = [cells.columns[j] for j in used], [cells.names[j] for j in used]
    keep = filled.any(axis=0) & ~_repeats_header(columns, names)
    if not keep.any():
        raise GamstatsError(
            f"It has a header ({listed(names)}) but no rows. If that is a row, say header=False."
        )
    if notes := _closing_notes(columns[0], filled[used], keep):
        keep[notes] = False
        warn(f"Left out what stands below the table: {listed(map(repr, columns[0][notes]), 3)}.")
    return replace(cells, columns=[column[keep] for column in columns], names=names)


def _without_units_and_total(cells: Cells) -> Cells:
    first, start, stop = cells.columns[0], 0, len(cells.columns[0])
    if stop > 2 and _starts_with_units(cells.columns):
        units = [unit for column in cells.columns if (unit := _top(column, 1)[0])]
        warn(f"Left out the row below the header, which seems to give units: {listed(units)}.")
        start = 1
    last = str(first.iloc[-1])
    if (
        stop > 2
        and len(cells.columns) > 1
        and _TOTAL.fullmatch(last)
        and (first == last).sum() == 1
    ):
        warn(f"Left out the last row, {last!r}. If it is data, give it another label.")
        stop -= 1
    columns = [column.iloc[start:stop].reset_index(drop=True) for column in cells.columns]
    return replace(cells, columns=columns)


def _starts_with_units(columns: list[pd.Series]) -> bool:
    """Whether the first row has no number, and two units above numbers or else nothing more."""
    tops = [_top(column, 3) for column in columns]
    if any(is_value(top[0]) for top in tops):
        return False
    above_numbers = [top[0] for top in tops if all(map(is_value, top[1:]))]
    if any(unit.startswith(("(", "[")) for unit in above_numbers):
        return True
    words = [unit for unit in above_numbers if _UNIT.fullmatch(unit)]
    rest_is_blank = all(top[0] in ("", "-", *words) for top in tops)
    return len(words) > 1 or (rest_is_blank and len(columns) > len(words))


def _top(column: pd.Series, n_rows: int) -> list[str]:
    return ["" if pd.isna(cell) else str(cell) for cell in column.iloc[:n_rows]]


def _is_filled(column: pd.Series) -> BoolArray:
    return np.asarray(column.notna() if column.dtype.kind == "f" else column != "", dtype=bool)


def _repeats_header(columns: list[pd.Series], names: list[str]) -> BoolArray:
    """Files that were joined end to end have their header in the middle too."""
    same = np.full(len(columns[0]), len(columns) > 1)
    for column, name in zip(columns, names, strict=True):
        if same.any():
            same &= np.asarray(column == name)
    return same


def _closing_notes(first: pd.Series, filled: BoolArray, keep: BoolArray) -> list[int]:
    """The last rows, if they hold only a phrase in the first column, as a note of source does."""
    others = np.flatnonzero(filled[1:].any(axis=0))
    if not len(others):
        return []
    below = [i for i in range(others[-1] + 1, len(first)) if keep[i]]
    phrase = re.compile(r"[^\W\d]{2}.*[ :]|[ :].*[^\W\d]{2}")
    above = first.iloc[: others[-1] + 1].tail(200)
    if any(phrase.search(str(cell)) for cell in above) and below[:1] == [others[-1] + 1]:
        return []
    return below if all(phrase.search(str(first[i])) for i in below) else []


def _row_names(cells: Cells) -> pd.Index | None:
    """A first column without a name holds row names, if no two of them are equal."""
    labels = cells.columns[0]
    if cells.names[0] or len(cells.names) == 1:
        return None
    if labels.dtype != object or not labels.is_unique:
        warn(
            "The first column has no name, and its values are not distinct labels, so it is kept "
            "as data. Check that the header names every column."
        )
        return None
    counted = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", label) for label in labels)
    return pd.Index(labels.astype(np.int64).to_numpy() if counted else labels.tolist())


def _all_named(names: list[str]) -> list[str]:
    named = list(names)
    for j, name in enumerate(names):
        if not name:
            named[j] = f"V{j + 1}"
            while named[j] in names:
                named[j] += "."
    return named
