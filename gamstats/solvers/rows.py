"""The only way that solvers reach rows: a job runs on each chunk, and small results are summed.

Jobs are plain module-level functions that change nothing, so that a chunk may be a slice in a
thread or a partition on another machine, and a lost one can be computed again.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.response import Response
from gamstats.matrix import Design
from gamstats.threads import parallel_map

Sums = tuple[Any, ...]

# Large enough that Python's overhead is slight, small enough that row vectors stay in cache.
CHUNK_ROWS = 1 << 15


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some rows of a model."""

    design: Design
    response: Response
    offset: FloatArray | None

    def predictor(self, coefficients: FloatArray) -> FloatArray:
        """η = Xβ + offset."""
        eta = self.design.matvec(coefficients)
        if self.offset is not None:
            eta += self.offset
        return eta

    def without_offset(self, values: FloatArray) -> FloatArray:
        return values if self.offset is None else values - self.offset

    def take(self, rows: slice | IntArray) -> Chunk:
        offset = None if self.offset is None else self.offset[rows]
        return Chunk(self.design.take(rows), self.response.take(rows), offset)


def add(first: Sums, second: Sums) -> Sums:
    return tuple(a + b for a, b in zip(first, second, strict=True))


class Rows(ABC):
    """All the rows of a model, in chunks."""

    #: The number of rows, and of those that carry weight.
    n_rows: int
    n_observed: int
    #: A design with the chunks' columns. Its rows, if it has any, mean nothing.
    template: Design

    @property
    def n_columns(self) -> int:
        return self.template.n_columns

    @abstractmethod
    def total(
        self, job: Callable[..., Sums], *args: Any, combine: Callable[[Sums, Sums], Sums] = add
    ) -> Sums:
        """Combine `job(chunk, *args)` over the chunks, in order."""

    @abstractmethod
    def advance(
        self, job: Callable[..., tuple[Any, Sums]], states: Any, *args: Any
    ) -> tuple[Any, Sums]:
        """Run `job(chunk, state, *args)`, which gives the chunk's next state and its sums.

        `states` is None at first, and then whatever the last call returned.
        """

    @abstractmethod
    def mapped(self, change: Callable[..., Chunk], *args: Any) -> Rows:
        """These rows with `change(chunk, *args)` in place of each chunk."""

    def with_design(self, change: Callable[..., Design], *args: Any) -> Rows:
        """These rows with `change(design, *args)` in place of each chunk's design."""
        return self.mapped(_redesigned, change, args)

    def select(self, columns: IntArray) -> Rows:
        return self if len(columns) == self.n_columns else self.with_design(Design.select, columns)


class LocalRows(Rows):
    """Rows in memory. The chunks depend on the data alone, never on the number of threads."""

    def __init__(self, chunks: Sequence[Chunk]) -> None:
        self.chunks = chunks
        self.template = chunks[0].design
        self.n_rows = sum(chunk.design.n_rows for chunk in chunks)
        self.n_observed = sum(chunk.response.n_observed for chunk in chunks)

    @classmethod
    def of(cls, design: Design, response: Response, offset: FloatArray | None = None) -> LocalRows:
        whole, n = Chunk(design, response, offset), design.n_rows
        if n < CHUNK_ROWS // 2:
            return cls([whole])
        # Each chunk fills a Gram matrix of its own, which must not cost more than its rows do.
        size = max(CHUNK_ROWS, design.gram_size // 4)
        count = 1 if size > 4 * n else 2 * -(-n // (2 * size))
        edges = [n * k // count for k in range(count + 1)]
        return cls([whole.take(slice(*pair)) for pair in pairwise(edges)])

    def total(
        self, job: Callable[..., Sums], *args: Any, combine: Callable[[Sums, Sums], Sums] = add
    ) -> Sums:
        return reduce(combine, parallel_map(lambda chunk: job(chunk, *args), self.chunks))

    def advance(
        self, job: Callable[..., tuple[Any, Sums]], states: Any, *args: Any
    ) -> tuple[Any, Sums]:
        # The list is reused, so that old and new states are never all in memory together.
        states = states or [None] * len(self.chunks)

        def step(index: int) -> Sums:
            states[index], sums = job(self.chunks[index], states[index], *args)
            return sums

        return states, reduce(add, parallel_map(step, range(len(self.chunks))))

    def mapped(self, change: Callable[..., Chunk], *args: Any) -> Rows:
        return LocalRows(list(parallel_map(lambda chunk: change(chunk, *args), self.chunks)))


def _redesigned(chunk: Chunk, change: Callable[..., Design], args: tuple[Any, ...]) -> Chunk:
    return Chunk(change(chunk.design, *args), chunk.response, chunk.offset)
