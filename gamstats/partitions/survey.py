"""The pass that finds which rows a model keeps, and brings back a few of them."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, collected_warnings, warn
from gamstats.partitions.parts import Partitions
from gamstats.partitions.reading import Reader
from gamstats.partitions.witnesses import Witnesses, row_numbers, stacked

#: The size of the random sample that plots show.
SAMPLE_ROWS = 5_000


@dataclass(frozen=True, eq=False)
class Sample:
    """The `size` rows with the least random `keys`, and their `labels` in the data's index."""

    rows: pd.DataFrame
    labels: pd.Index
    keys: FloatArray
    size: int

    def __add__(self, later: Sample) -> Sample:
        if not (len(self.keys) and len(later.keys)):
            return self if len(self.keys) else later
        rows, labels = stacked([self.rows, later.rows]), self.labels.append(later.labels)
        return Sample(rows, labels, np.concatenate([self.keys, later.keys]), self.size).thinned()

    def thinned(self) -> Sample:
        if len(self.keys) <= self.size:
            return self
        kept = np.sort(np.argpartition(self.keys, self.size)[: self.size])
        return Sample(self.rows.take(kept), self.labels[kept], self.keys[kept], self.size)


@dataclass(frozen=True, eq=False)
class Survey:
    """`position_sum` adds up where in the table the kept rows are, to tell choices apart."""

    n_rows: int
    n_missing: int
    position_sum: int
    witnesses: Witnesses
    sample: Sample
    warnings: tuple[str, ...]

    def __add__(self, later: Survey) -> Survey:
        return Survey(*map(operator.add, vars(self).values(), vars(later).values()))


def take_survey(partitions: Partitions, reader: Reader, lengths: Iterable[int]) -> Survey:
    starts = np.cumsum([0, *lengths]).tolist()
    survey: Survey = partitions.map(_survey, reader, starts, SAMPLE_ROWS).reduce(operator.add)
    if not survey.n_rows and survey.n_missing:
        raise GamstatsError("No complete rows are left: every row has a missing value.")
    if not survey.n_rows:
        raise GamstatsError(f"subset leaves none of the {starts[-1]:,} rows. Check it.")
    warn_once_each(survey.warnings)
    return survey


def _survey(
    data: pd.DataFrame, number: int, reader: Reader, starts: list[int], size: int
) -> Survey:
    with collected_warnings() as said:
        frame = reader.frame(data)
    kept = data if frame.rows is None else data.take(frame.rows)
    rows = kept.set_axis(row_numbers(number, frame.positions))
    keys = np.random.default_rng(number).random(frame.n_rows)
    return Survey(
        frame.n_rows,
        frame.n_missing,
        int(frame.positions.sum()) + starts[number] * frame.n_rows,
        Witnesses.of(rows, frame.variables),
        Sample(rows, kept.index, keys, size).thinned(),
        from_partition(number, said),
    )


def from_partition(number: int, messages: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"In partition {number}: {message}" for message in dict.fromkeys(messages))


def warn_once_each(messages: Iterable[str]) -> None:
    """Of messages that differ only in their rows and numbers, give the first."""
    kinds: dict[str, str] = {}
    for message in messages:
        kinds.setdefault(re.sub(r" in rows? .*|[-\d.,]+", "", message), message)
    for message in kinds.values():
        warn(message)
