"""The functions g that several penalties share, each with a D of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.penalties.penalty import Penalty

# At this multiple of the loss's curvature, a square leaves a row next to no freedom.
_OVERWHELMING = 1e3


@dataclass(frozen=True, eq=False)
class Absolute(Penalty):
    """g(v) = Σ |v|."""

    def value(self, v: FloatArray) -> float:
        return float(np.abs(v).sum())

    def prox(self, target: FloatArray, step: FloatArray) -> FloatArray:
        return np.asarray(target - np.minimum(np.maximum(target, -step), step))

    def pinned(self, v: FloatArray) -> BoolArray:
        return np.asarray(v == 0)

    def weights(self, v: FloatArray) -> FloatArray:
        return np.asarray(np.divide(1, np.abs(v), out=np.zeros(len(v)), where=v != 0))

    def ceiling(self, dual: FloatArray, stiffness: FloatArray) -> float:
        return float(np.abs(dual).max())


@dataclass(frozen=True, eq=False)
class Square(Penalty):
    """g(v) = Σ v² / 2."""

    def value(self, v: FloatArray) -> float:
        return float(v @ v) / 2

    def prox(self, target: FloatArray, step: FloatArray) -> FloatArray:
        return target / (1 + step)

    def pinned(self, v: FloatArray) -> BoolArray:
        return np.zeros(len(v), dtype=np.bool_)

    def weights(self, v: FloatArray) -> FloatArray:
        return np.ones(len(v))

    def bend(self, v: FloatArray, step: FloatArray) -> FloatArray:
        return 1 / (1 + step)

    def ceiling(self, dual: FloatArray, stiffness: FloatArray) -> float:
        return _OVERWHELMING * float(stiffness.sum())

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        return []


@dataclass(frozen=True, eq=False)
class Interval(Penalty):
    """g(v) = 0 where `lower` ≤ v ≤ `upper`, and is infinite elsewhere."""

    lower: FloatArray
    upper: FloatArray

    has_strength = False

    def value(self, v: FloatArray) -> float:
        return 0.0

    def prox(self, target: FloatArray, step: FloatArray) -> FloatArray:
        return np.asarray(np.minimum(np.maximum(target, self.lower), self.upper))

    def pinned(self, v: FloatArray) -> BoolArray:
        return (v <= self.lower) | (v >= self.upper)

    def weights(self, v: FloatArray) -> FloatArray:
        return np.zeros(len(v))

    def ceiling(self, dual: FloatArray, stiffness: FloatArray) -> float:
        return 0.0
