"""Exact quantiles of residuals, found without gathering the rows in one place."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.robust import RobustFamily
from gamstats.solvers.rows import Chunk, Rows, Sums

_SAMPLE = 2048


@dataclass(frozen=True, eq=False)
class RowResiduals:
    """The family's comparable residuals at β, over the rows with weight."""

    rows: Rows
    family: RobustFamily
    beta: FloatArray

    @cached_property
    def count(self) -> int:
        return self.rows.n_observed

    def share_within(self, size: float) -> float:
        return float(self.rows.total(_count_within, self.family, self.beta, size)[0] / self.count)

    def quantile(self, chance: float, absolute: bool = False) -> float:
        """R's default quantile, of the residuals or of their sizes."""
        place = min(max(chance, 0.0), 1.0) * (self.count - 1)
        low, high = (self._ranked(rank, absolute) for rank in (math.floor(place), math.ceil(place)))
        return low + (high - low) * (place - math.floor(place))

    def _ranked(self, rank: int, absolute: bool) -> float:
        """Narrow an open bracket between sampled values, until the one of this rank is sampled."""
        low, high, source = -math.inf, math.inf, (self.family, self.beta, absolute)
        while True:
            cuts = np.unique(np.concatenate(self.rows.total(_sample, source, low, high)[0]))
            below, up_to = self.rows.total(_count_below, source, cuts)
            first = int(np.searchsorted(up_to, rank, side="right"))
            if first < len(cuts) and below[first] <= rank:
                return float(cuts[first])
            low, high = (
                cuts[first - 1] if first else low,
                cuts[first] if first < len(cuts) else high,
            )


def _values(chunk: Chunk, family: RobustFamily, beta: FloatArray, absolute: bool) -> FloatArray:
    response = chunk.response
    values = family.comparable(response.weights, response.y - chunk.predictor(beta))
    return (np.abs(values) if absolute else values)[response.weights > 0]


def _count_within(chunk: Chunk, family: RobustFamily, beta: FloatArray, size: float) -> Sums:
    return (np.count_nonzero(_values(chunk, family, beta, True) <= size),)


def _sample(
    chunk: Chunk, source: tuple[RobustFamily, FloatArray, bool], low: float, high: float
) -> Sums:
    values = _values(chunk, *source)
    inside = values[(low < values) & (values < high)]
    return ([inside[:: len(inside) // _SAMPLE + 1]],)


def _count_below(
    chunk: Chunk, source: tuple[RobustFamily, FloatArray, bool], cuts: FloatArray
) -> Sums:
    values = np.sort(_values(chunk, *source))
    return np.searchsorted(values, cuts), np.searchsorted(values, cuts, side="right")
