"""The first pass over a Dask frame: its length, its first rows, and what its columns hold."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.design.collation import collated
from gamstats.design.table import Table
from gamstats.design.text_numbers import is_really_numeric, read_as_numbers
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.partitions.parts import Partitions
from gamstats.partitions.witnesses import MOST_LEVELS, numbered, stacked

FIRST_ROWS = 1_009


@dataclass(frozen=True, eq=False)
class Census:
    """`texts` counts the strings of each text column, up to `MOST_LEVELS` different ones."""

    lengths: tuple[int, ...]
    head: pd.DataFrame
    texts: dict[str, Counter[str]]
    categories: dict[object, pd.CategoricalDtype]
    n_first: int

    @property
    def n_rows(self) -> int:
        return sum(self.lengths)

    def __add__(self, later: Census) -> Census:
        texts = {
            name: _bounded(self.texts.get(name, Counter()) + later.texts.get(name, Counter()))
            for name in self.texts | later.texts
        }
        categories = self.categories | {
            name: _united(name, self.categories.get(name, dtype), dtype)
            for name, dtype in later.categories.items()
        }
        head = stacked([self.head, later.head]).iloc[: self.n_first]
        return Census(self.lengths + later.lengths, head, texts, categories, self.n_first)

    def table(self, *rows: pd.DataFrame) -> Table:
        """Rows from any partitions, with the categories of all."""
        frame = stacked(rows)
        for name, dtype in self.categories.items():
            if name in frame:
                frame[name] = frame[name].astype(object).astype(dtype)
        for name in frame.columns:
            if str(name) in self.texts and frame[name].isna().all():
                frame[name] = frame[name].astype("string")
        return Table(frame)

    def is_numeric_text(self, name: str) -> bool:
        """Whether to read a text column as numbers. It warns as it would in memory."""
        if not (tally := self.texts.get(name)):
            return False
        levels = collated(set(tally))
        counts = np.array([tally[level] for level in levels])
        column = _Tally(np.arange(len(levels)), levels, kind="text", tally=counts)
        if not is_really_numeric(column, name):
            return False
        if len(levels) >= MOST_LEVELS:
            raise GamstatsError(
                f"The column {name!r} holds numbers as text, and too many to check in a Dask "
                f"frame. Convert it with dask.dataframe.to_numeric, or write as.numeric({name})."
            )
        read_as_numbers(column, name, announce=True)
        return True


@dataclass(frozen=True, eq=False)
class _Tally(Factor):
    """Each level once, with the number of rows that have it."""

    tally: IntArray | None = None

    def counts(self) -> IntArray:
        return np.asarray(self.tally)


def take_census(partitions: Partitions, names: Collection[str]) -> Census:
    """`names` are the columns whose values are used."""
    census: Census = partitions.map(_census, names, FIRST_ROWS).reduce(operator.add)
    if not census.n_rows:
        raise GamstatsError("The data has no rows.")
    return census


def _census(frame: pd.DataFrame, number: int, names: Collection[str], n_first: int) -> Census:
    table, texts = Table(frame), {}
    for name in filter(table.__contains__, names if len(frame) else ()):
        column = table.column(name)
        if isinstance(column, Factor) and column.kind == "text":
            pairs = zip(column.levels, column.counts().tolist(), strict=True)
            texts[name] = _bounded(Counter(dict(pairs)))
    categories: dict[object, pd.CategoricalDtype] = {
        name: dtype
        for name, dtype in frame.dtypes.items()
        if isinstance(dtype, pd.CategoricalDtype) and len(frame) and len(dtype.categories)
    }
    head = numbered(frame.iloc[:n_first].copy(), number)
    return Census((len(frame),), head, texts, categories, n_first)


def _bounded(tally: Counter[str]) -> Counter[str]:
    return Counter(dict(islice(tally.items(), MOST_LEVELS)))


def _united(
    name: object, first: pd.CategoricalDtype, second: pd.CategoricalDtype
) -> pd.CategoricalDtype:
    """Categories that differ are sorted, as if the whole column had been converted at once."""
    if first.categories.equals(second.categories):
        return first
    if first.ordered or second.ordered:
        raise GamstatsError(
            f"The ordered column {name!r} has different categories in different partitions, so "
            "their order is not known. Set it with astype(pd.CategoricalDtype([...], True))."
        )
    return pd.CategoricalDtype(first.categories.union(second.categories))
