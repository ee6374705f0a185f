"""Shortest intervals, and the shares of a sample that Olive's intervals and regions hold."""

from __future__ import annotations

import math

import numpy as np

from gamstats.arrays import FloatArray


def shorth(values: FloatArray, count: int) -> FloatArray:
    """The ends, (m, 2), of the shortest interval that holds `count` values of each of m rows."""
    ordered = np.sort(values, axis=1)
    lower, upper = ordered[:, : ordered.shape[1] - count + 1], ordered[:, count - 1 :]
    widths = upper - lower
    # Discrete values tie. Taking the first of the ties would pull every interval down.
    ties = np.cumsum(widths <= widths.min(axis=1, keepdims=True) * (1 + 1e-12), axis=1)
    rows, middle = np.arange(len(ordered)), (2 * ties >= ties[:, -1:]).argmax(axis=1)
    return np.column_stack([lower[rows, middle], upper[rows, middle]])


def shorth_count(size: int, level: float, share: float | None = None) -> int:
    """Frey's (2013) count: `share` of the values, by default `level`, and a few for chance."""
    return rank_of((share or level) + 1.12 * math.sqrt((1 - level) / size), size)


def rank_of(share: float, size: int) -> int:
    """⌈share · size⌉, unmoved by rounding, and at most `size`."""
    return min(size, math.ceil(size * share - 1e-9))


def inflated_level(level: float, crowding: float) -> float:
    """Olive's q, which makes up for estimating `crowding` parameters for each observation."""
    delta = 1 - level
    gain = min(0.05, crowding) if delta > 0.1 else min(delta / 2, 10 * delta * crowding)
    return level if level < 0.999 and gain < 0.001 else level + gain
