"""A few real rows that stand for all: one for each level, and those at each variable's ends.

Whatever depends only on which values occur, such as the order of levels or the range of a basis,
is the same on these rows as on the whole table. So the code for tables in memory can learn it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError

MOST_LEVELS = 100_000
#: Distinct values kept of a number, enough to show that a basis or polynomial can be fitted.
SOME_VALUES = 1_000
_ROW_BITS = 40


@dataclass(frozen=True, eq=False)
class Witnesses:
    """`rows` are indexed by `row_numbers`. `shown` gives, for each variable, each value's row."""

    rows: pd.DataFrame
    shown: dict[str, dict[Hashable, int]]
    ends: dict[tuple[str, int, int], tuple[float, int]]
    complete: frozenset[str]

    @classmethod
    def of(
        cls, rows: pd.DataFrame, variables: Mapping[str, Variable], in_full: bool = False
    ) -> Witnesses:
        """With `in_full`, every distinct number is a level."""
        numbers, ends = rows.index.to_numpy(), {}
        complete = {label for label, v in variables.items() if in_full or isinstance(v, Factor)}
        shown = {}
        for label, variable in variables.items():
            firsts = _first_rows(variable, MOST_LEVELS + 1 if label in complete else SOME_VALUES)
            shown[label] = {value: int(numbers[row]) for value, row in firsts}
            for (column, side), (value, row) in _ends(variable).items():
                ends[label, column, side] = value, int(numbers[row])
        return cls(rows, shown, ends, frozenset(complete))._trimmed()

    def __add__(self, later: Witnesses) -> Witnesses:
        shown = {
            label: (own := self.shown.get(label, {}))
            | {value: row for value, row in later.shown.get(label, {}).items() if value not in own}
            for label in self.shown | later.shown
        }
        ends = self.ends | {k: min(end, self.ends.get(k, end)) for k, end in later.ends.items()}
        rows = stacked([self.rows, later.rows])
        return Witnesses(rows, shown, ends, self.complete | later.complete)._trimmed()

    def _trimmed(self) -> Witnesses:
        shown = dict(self.shown)
        for label, values in self.shown.items():
            if label not in self.complete:
                shown[label] = dict(islice(values.items(), SOME_VALUES))
            elif len(values) > MOST_LEVELS:
                raise GamstatsError(
                    f"{label} has over {MOST_LEVELS:,} levels, too many to gather from a Dask "
                    "frame. Is it an identifier, or a number stored as text? Merge its levels."
                )
        wanted = {row for values in shown.values() for row in values.values()}
        wanted |= {row for _, row in self.ends.values()}
        places = np.searchsorted(self.rows.index, np.array(sorted(wanted), dtype=np.int64))
        return Witnesses(self.rows.take(places), shown, self.ends, self.complete)


def row_numbers(partition: int, positions: IntArray) -> pd.Index[int]:
    """Labels that are distinct over all partitions, and sort in the order of the rows."""
    return pd.Index(positions.astype(np.int64) + (partition << _ROW_BITS))


def numbered(frame: pd.DataFrame, partition: int) -> pd.DataFrame:
    return frame.set_axis(row_numbers(partition, np.arange(len(frame))))


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The rows of all, in order and each once. An empty frame has no say in the dtypes."""
    given = list(frames)
    rows = pd.concat([frame for frame in given if len(frame)] or given[:1])
    return rows[~rows.index.duplicated()].sort_index()


def _first_rows(variable: Variable, most: int) -> list[tuple[Hashable, int]]:
    """Up to `most` distinct values, each with its first row. None stands for a missing value."""
    keys = variable.codes if isinstance(variable, Factor) else variable.values
    keys = keys if keys.ndim == 1 else keys[:, 0]
    firsts = np.flatnonzero(~pd.Series(keys[: 8 * most]).duplicated())
    if len(firsts) < most and len(keys) > 8 * most:
        firsts = np.flatnonzero(~pd.Series(keys).duplicated())
    missing = variable.missing()
    firsts = firsts[~missing[firsts]][:most]
    values = keys[firsts].tolist()
    names = [variable.levels[code] for code in values] if isinstance(variable, Factor) else values
    gap: list[tuple[Hashable, int]] = [(None, int(missing.argmax()))] if missing.any() else []
    return [*gap, *zip(names, firsts.tolist(), strict=True)]


def _ends(variable: Variable) -> dict[tuple[int, int], tuple[float, int]]:
    """For each column and side, the least of side × value, and its row."""
    if isinstance(variable, Factor) or not len(variable):
        return {}
    ends = {}
    for j, column in enumerate(variable.values.reshape(len(variable), -1).T):
        if not np.isnan(column).all():
            for side, row in ((1, np.nanargmin(column)), (-1, np.nanargmax(column))):
                ends[j, side] = side * float(column[row]), int(row)
    return ends
