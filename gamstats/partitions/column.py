"""Exact moments and order statistics of numbers that are spread over partitions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.partitions.parts import Parts
from gamstats.smooths.distinct import distinct_values

# Candidates that one round of a search for ranks brings to the client, over all partitions.
_CANDIDATES = 50_000
_BUCKET_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Column:
    """Each of `parts` is a sorted vector without NaN."""

    parts: Parts

    @classmethod
    def of(cls, vectors: Parts) -> Column:
        return cls(vectors.map(sorted_values))

    def total(self, function: Callable[..., Any], *args: Any) -> Any:
        return self.parts.map(function, *args).reduce(np.add)

    @cached_property
    def count(self) -> int:
        return int(self.total(len))

    @cached_property
    def mean(self) -> float:
        """Corrected by a second pass, so that a constant column centres to exactly zero."""
        first = self.powers(1) / self.count
        return first + self.powers(1, first) / self.count

    def powers(self, power: int, centre: float = 0.0) -> float:
        """Σ(x − centre)^power."""
        return float(self.total(_power_sum, power, centre))

    def variance(self, ddof: int = 1) -> float:
        return self.powers(2, self.mean) / (self.count - ddof)

    def between(self, low: float, high: float) -> Column:
        return Column(self.parts.map(_between, low, high))

    def quantiles(self, probabilities: FloatArray) -> FloatArray:
        """R's default quantiles, rounded as R rounds them."""
        below, above, share = self.neighbours(probabilities)
        return np.where(below == above, below, (1 - share) * below + share * above)

    def neighbours(self, probabilities: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The values on either side of each quantile, and the share that the upper one has."""
        at = 1 + (self.count - 1) * probabilities
        ranks = np.concatenate([np.floor(at), np.ceil(at)]).astype(np.intp) - 1
        below, above = self.ranked(ranks).reshape(2, -1)
        return below, above, at - np.floor(at)

    def ranked(self, ranks: IntArray) -> FloatArray:
        """The values at these places in order, counted from 0.

        Each lies in a bracket. The values within give candidates, whose own ranks are counted,
        and so either hit the place or narrow its bracket.
        """
        found = np.full(len(ranks), np.nan)
        low, high = np.full(len(ranks), -np.inf), np.full(len(ranks), np.inf)
        most = max(_CANDIDATES // len(self.parts.items), 2)
        while len(left := np.flatnonzero(np.isnan(found))):
            brackets = np.unique(np.column_stack([low[left], high[left]]), axis=0)
            cuts = self.parts.map(_candidates, brackets, most).reduce(np.union1d)
            cuts = np.union1d(cuts, brackets)
            below, up_to = self.total(_places, cuts)
            first = np.searchsorted(up_to, ranks[left], "right")
            found[left] = np.where(below[first] <= ranks[left], cuts[first], np.nan)
            low[left], high[left] = cuts[np.maximum(first - 1, 0)], cuts[first]
        return found

    def distinct(self) -> Column:
        """Each value once. Equal values meet in a bucket, so they move between workers once."""
        own = Column(self.parts.map(_without_repeats))
        n_buckets = -(-own.count // _BUCKET_VALUES)
        edges = own.ranked(np.arange(1, n_buckets) * own.count // n_buckets)
        buckets = [
            own.parts.map(_from_up_to, low, high).merged(np.union1d).items[0]
            for low, high in zip([-np.inf, *edges], [*edges, np.inf], strict=True)
        ]
        return Column(Parts(self.parts.client, buckets))


def sorted_values(values: FloatArray) -> FloatArray:
    return np.sort(values[~np.isnan(values)])


def _power_sum(values: FloatArray, power: int, centre: float) -> float:
    return float(((values - centre) ** power).sum())


def _between(values: FloatArray, low: float, high: float) -> FloatArray:
    return values[np.searchsorted(values, low) : np.searchsorted(values, high, "right")]


def _from_up_to(values: FloatArray, low: float, high: float) -> FloatArray:
    return values[np.searchsorted(values, low) : np.searchsorted(values, high)]


def _without_repeats(values: FloatArray) -> FloatArray:
    return distinct_values(values) if len(values) else values


def _candidates(values: FloatArray, brackets: FloatArray, most: int) -> FloatArray:
    """Evenly spaced values from inside each open bracket: at least its middle one."""
    starts = np.searchsorted(values, brackets[:, 0], "right")
    stops = np.searchsorted(values, brackets[:, 1])
    share = max(most // len(brackets), 1)
    steps = (np.arange(share) + 0.5) / share
    places = (starts[:, None] + (stops - starts)[:, None] * steps)[stops > starts]
    return np.unique(values[places.astype(np.intp)])


def _places(values: FloatArray, cuts: FloatArray) -> IntArray:
    return np.array([np.searchsorted(values, cuts), np.searchsorted(values, cuts, "right")])
