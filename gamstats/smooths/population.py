"""All the rows of a model, for a basis that has only some of them at hand."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from gamstats.arrays import FloatArray, IntArray


class Ordered(Protocol):
    """Numbers in increasing order, of which only chosen ones are fetched."""

    @property
    def count(self) -> int: ...

    def ranked(self, ranks: IntArray) -> FloatArray:
        """The values at these places, counted from 0."""

    def neighbours(self, probabilities: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The values on either side of each quantile, and the share that the upper one has."""


class Population(ABC):
    """The rows at hand have every level, each covariate's ends and many of its distinct values."""

    n_rows: int
    #: The most distinct points that may be gathered.
    most_points: int

    @abstractmethod
    def total(
        self,
        job: Callable[..., Any],
        *args: Any,
        combine: Callable[[Any, Any], Any] = operator.add,
    ) -> Any:
        """Combine `job(variables by label, *args)` over runs of rows."""

    @abstractmethod
    def total_of(
        self,
        names: Sequence[str],
        job: Callable[..., Any],
        *args: Any,
        combine: Callable[[Any, Any], Any] = operator.add,
    ) -> Any:
        """The same, for `job(the named covariates, *args)`."""

    @abstractmethod
    def distinct(self, name: str, shift: float = 0.0, more: FloatArray | None = None) -> Ordered:
        """The distinct values among a covariate less `shift`, and `more`."""
