"""The solvers' rows, when each partition holds a list of chunks."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.partitions.parts import Job, Parts
from gamstats.solvers.rows import Chunk, Rows, Sums, add

#: The most numbers that a job may return as lists, which are joined and not summed.
MOST_LISTED = 50_000_000


class PartitionRows(Rows):
    """Only a job's arguments and its sums travel. Partitions without rows are left out."""

    def __init__(self, parts: Parts) -> None:
        counts = np.array(parts.map(_counts).values())
        self.parts = parts.where(counts[:, 0])
        self.n_rows, self.n_observed = counts.sum(axis=0).tolist()
        first = Parts(parts.client, self.parts.items[:1])
        self.template = first.map(_first_row).values()[0]
        self._backwards = False

    def swept(self, function: Callable[..., Any], *args: Any, beside: Parts | None = None) -> Parts:
        """`function(chunks, *args)` of each partition, or `function(chunks, its partner, *args)`.

        A full worker spills what it used least recently. Passes in one direction would each find
        nothing in memory, so they turn round, and start with what the last one left there.
        """
        self._backwards = not self._backwards
        return self.parts.swept(Job(function, *args), self._backwards, beside)

    def total(
        self, job: Callable[..., Sums], *args: Any, combine: Callable[[Sums, Sums], Sums] = add
    ) -> Sums:
        most = MOST_LISTED // len(self.parts.items)
        sums: Sums = self.swept(_total, job, args, combine, most).reduce(combine)
        return sums

    def advance(
        self, job: Callable[..., tuple[Any, Sums]], states: Any, *args: Any
    ) -> tuple[Any, Sums]:
        if states is None:
            states = self.swept(_begin, job, args)
        else:
            states = self.swept(_advance, job, args, beside=states)
        return states, states.map(_sums).reduce(add)

    def mapped(self, change: Callable[..., Chunk], *args: Any) -> Rows:
        return PartitionRows(self.swept(_changed, change, args))


def _counts(chunks: list[Chunk]) -> tuple[int, int]:
    return sum(c.design.n_rows for c in chunks), sum(c.response.n_observed for c in chunks)


def _first_row(chunks: list[Chunk]) -> Any:
    return chunks[0].design.take(np.arange(1))


def _total(
    chunks: list[Chunk],
    job: Callable[..., Sums],
    args: tuple[Any, ...],
    combine: Callable[[Sums, Sums], Sums],
    most: int,
) -> Sums:
    sums = reduce(combine, (job(chunk, *args) for chunk in chunks))
    if sum(np.size(item) for part in sums if isinstance(part, list) for item in part) > most:
        raise GamstatsError(
            "The fit would bring too many rows' values from the Dask frame to one place. Most "
            "likely the model predicts millions of rows perfectly: fit a sample in memory to see "
            "which terms separate them."
        )
    return sums


def _begin(
    chunks: list[Chunk], job: Callable[..., tuple[Any, Sums]], args: tuple[Any, ...]
) -> tuple[list[Any], Sums]:
    return _advance(chunks, ([None] * len(chunks), ()), job, args)


def _advance(
    chunks: list[Chunk],
    before: tuple[list[Any], Sums],
    job: Callable[..., tuple[Any, Sums]],
    args: tuple[Any, ...],
) -> tuple[list[Any], Sums]:
    steps = [job(chunk, state, *args) for chunk, state in zip(chunks, before[0], strict=True)]
    return [state for state, _ in steps], reduce(add, (sums for _, sums in steps))


def _sums(step: tuple[list[Any], Sums]) -> Sums:
    return step[1]


def _changed(
    chunks: list[Chunk], change: Callable[..., Chunk], args: tuple[Any, ...]
) -> list[Chunk]:
    return [change(chunk, *args) for chunk in chunks]
