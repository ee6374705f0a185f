"""Give each column of cells its type. All the work is on a column's distinct values."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.errors import GamstatsError, listed, warn
from gamstats.io.reading import numbers
from gamstats.io.reading.dates import day_orders, parse_dates
from gamstats.io.reading.options import ReadOptions

T = TypeVar("T")

# Missing among numbers or dates only: among words, each of these may be a level.
_PLACEHOLDERS = frozenset(
    [
        "n/a",
        "na",
        "n.a.",
        "<na>",
        "null",
        "nan",
        "nat",
        "missing",
        ".",
        "..",
        "-",
        "--",
        "–",
        "—",
        "?",
        "\\n",
    ]
) | {"#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
_MOST_LEVELS = 1000
_LOGICAL = {"true": True, "false": False}


@dataclass(frozen=True)
class Cells:
    """A table's body. A column holds text, or floats where the reader was sure of them."""

    columns: list[pd.Series]
    names: list[str]
    usual_dec: str | None  # how this kind of file is read when only 1.234 is in doubt
    floats_dec: str | None  # the mark that the columns of floats were written with


@dataclass(frozen=True)
class Column:
    """A column of text as its distinct values, and each row's position among them (-1: missing)."""

    name: str
    texts: list[str]
    codes: IntArray

    @classmethod
    def of(cls, name: str, cells: pd.Series, missing: Sequence[str]) -> Column:
        # A code such as -99 is written -99.0 in a column of decimals.
        whole = [code for code in missing if code.removeprefix("-").isdecimal()]
        padded = [code + mark + "0" * k for code in whole for mark in ".," for k in range(1, 9)]
        codes, texts = pd.factorize(cells.mask(cells.isin(["", *missing, *padded])))
        return cls(name, list(texts), codes)

    @cached_property
    def values(self) -> list[str]:
        """The texts that are not a way of writing "missing"."""
        return [text for text in self.texts if text.lower() not in _PLACEHOLDERS]

    def spread(self, distinct: pd.Series) -> pd.Series:
        """One value for each row, from one for each text."""
        return distinct.reindex(self.codes).reset_index(drop=True)

    def rows_of(self, texts: Iterable[str]) -> IntArray:
        wanted = set(texts)
        codes = [code for code, text in enumerate(self.texts) if text in wanted]
        return np.flatnonzero(np.isin(self.codes, codes)) + 1


def typed_columns(cells: Cells, options: ReadOptions) -> list[pd.Series]:
    """Convert every column, letting the clear ones settle the decimal mark and order of dates."""
    columns = {
        j: Column.of(name, column, options.na_strings)
        for j, (name, column) in enumerate(zip(cells.names, cells.columns, strict=True))
        if column.dtype == object
    }
    open_to_doubt = [
        column
        for column in columns.values()
        if options.class_of(column.name) not in ("character", "factor")
    ]
    dec = options.dec or _file_mark(open_to_doubt, cells.floats_dec)
    orders = [day_orders(column.values) for column in open_to_doubt]
    dayfirst = _agreed(orders) if options.dayfirst is None else options.dayfirst
    return [
        _convert(columns[j], options.class_of(name), dec, cells.usual_dec, dayfirst)
        if j in columns
        else _recast(name, cells.columns[j], options.class_of(name))
        for j, name in enumerate(cells.names)
    ]


def _agreed(possible: Iterable[set[T] | None]) -> T | None:
    """The one choice that all the columns which allow only one agree on."""
    certain = {next(iter(choices)) for choices in possible if choices and len(choices) == 1}
    return certain.pop() if len(certain) == 1 else None


def _file_mark(columns: list[Column], floats_dec: str | None) -> str | None:
    needs = {} if floats_dec is None else {floats_dec: "other columns"}
    for column in columns:
        marked = [text for text in column.values if "." in text or "," in text]
        if marked and len(marks := numbers.marks_that_fit(marked)) == 1:
            needs[marks.pop()] = f"column {column.name!r} ({listed(map(repr, marked), 3)})"
    if len(needs) > 1:
        raise GamstatsError(
            f"The decimal mark would be a comma in {needs[',']} but a point in {needs['.']}. "
            "Say dec='.' or dec=',', and the columns that do not fit stay text."
        )
    return next(iter(needs), None)


def _recast(name: str, values: pd.Series, wanted: str | None) -> pd.Series:
    if wanted in (None, "numeric"):
        return values
    text = values.map("{:.15g}".format, na_action="ignore").astype(object)
    return _convert(Column.of(name, text, ()), wanted, ".", ".", None)


def _convert(
    column: Column, wanted: str | None, dec: str | None, usual: str | None, dayfirst: bool | None
) -> pd.Series:
    values = column.values
    if wanted in ("character", "factor"):
        text = column.spread(pd.Series(column.texts))
        return text.astype("category") if wanted == "factor" else text
    if not column.texts:
        return pd.Series(np.nan, index=range(len(column.codes)))
    if wanted is None and (logical := _as_logical(column)) is not None:
        return logical
    if wanted != "numeric" and values:
        dates = parse_dates(column.name, values, dayfirst)
        if dates is not None:
            return _spread_values(column, pd.Series(dates))
    if wanted == "Date":
        raise GamstatsError(
            f"Column {column.name!r} cannot be read as dates, as colClasses asks: it holds "
            f"{listed(map(repr, column.texts), 3)}. Write each date as 2021-04-03."
        )
    is_text = all(map(numbers.is_decorated, values)) or any(map(numbers.is_identifier, values))
    if wanted == "numeric" or not is_text:
        mark = dec or numbers.settle_mark(column.name, values, usual)
        if (numeric := _as_numbers(column, mark, wanted == "numeric")) is not None:
            return numeric
    _report_respellings(column)
    return column.spread(pd.Series(column.texts))


def _report_respellings(column: Column) -> None:
    """Levels such as Mild and MILD are kept apart, as in R, but are seldom meant to be."""
    if len(column.texts) > _MOST_LEVELS:
        return
    seen: dict[str, str] = {}
    for text in column.texts:
        plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
        if len(plain) > 2 and seen.setdefault(plain, text) != text:
            warn(
                f"Column {column.name!r} holds both {seen[plain]!r} and {text!r}, which a model "
                "will treat as different levels. If they are one, spell them alike."
            )
            return


def _as_logical(column: Column) -> pd.Series | None:
    if sorted(column.texts) == ["F", "T"]:  # A column of F alone is likelier to be a sex.
        truths = [text == "T" for text in column.texts]
    elif all(text.lower() in _LOGICAL for text in column.texts):
        truths = [_LOGICAL[text.lower()] for text in column.texts]
    else:
        return None
    return column.spread(pd.Series(truths, dtype="boolean" if -1 in column.codes else bool))


def _as_numbers(column: Column, dec: str, demanded: bool) -> pd.Series | None:
    values = column.values
    parsed = [numbers.parse_number(text, dec) for text in values]
    if strays := [text for text, number in zip(values, parsed, strict=True) if number is None]:
        _report_strays(column, strays, demanded)
        return None
    if len(units := numbers.units(values)) > 1 and not demanded:
        warn(
            f"Column {column.name!r} stays text, because its numbers are not all in one unit: "
            f"{listed(sorted(unit or 'none' for unit in units))}. Write them alike."
        )
        return None
    sizes = [abs(number) for number in parsed if isinstance(number, int)]
    complete = len(sizes) == len(column.texts) and -1 not in column.codes
    if complete and max(sizes) < 2**63:
        return column.spread(pd.Series(parsed, dtype=np.int64))
    if sizes and len(sizes) == len(parsed) and max(sizes) > 2**53 and not demanded:
        return None  # As floats, different identifiers would become equal.
    return _spread_values(column, pd.Series(parsed, dtype=float))


def _report_strays(column: Column, strays: list[str], demanded: bool) -> None:
    rows = column.rows_of(strays)
    found = f"{listed(map(repr, strays), 3)} (data row {listed(rows, 3)})"
    remedy = "Correct the file, or list what means missing in na_strings=."
    if demanded:
        raise GamstatsError(
            f"Column {column.name!r} cannot be numeric, as colClasses asks: it holds {found}. "
            + remedy
        )
    n_numbers = len(column.values) - len(strays)
    if n_numbers > 2 * len(strays) and 2 * len(rows) < len(column.codes):
        warn(f"Column {column.name!r} stays text: among its numbers it holds {found}. {remedy}")


def _spread_values(column: Column, converted: pd.Series) -> pd.Series:
    """Spread the conversions of `column.values`, with each placeholder as missing."""
    is_value = [text.lower() not in _PLACEHOLDERS for text in column.texts]
    unusual = [text for text in column.texts if text.lower() in _PLACEHOLDERS - {"nan", "nat"}]
    if unusual:
        warn(
            f"Column {column.name!r} holds {listed(map(repr, unusual))} (data row "
            f"{listed(column.rows_of(unusual), 3)}), read as missing. "
            "List it in na_strings= to say that this is meant."
        )
    return column.spread(converted.set_axis(np.flatnonzero(is_value)))
