"""The prox of a smooth loss that has no compiled kernel."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.families.response import Response

_MOST_STEPS = 200


def newton_prox(
    slopes: Callable[[Response, FloatArray], tuple[FloatArray, FloatArray]],
    eta_range: tuple[float, float],
    response: Response,
    target: FloatArray,
    rho: FloatArray,
    start: FloatArray,
    slack: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Solve loss'(z) + ρ(z − target) = 0 in each row, by Newton steps in a shrinking bracket."""
    z, curvature = start.copy(), np.zeros(len(start))
    rows = np.flatnonzero(response.weights > 0)
    low, high, last = (np.full(len(rows), value) for value in (*eta_range, np.inf))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            at = z[rows]
            gradient, bend = slopes(response.take(rows), at)
            curvature[rows] = np.where(np.isfinite(bend), bend, curvature[rows])
            excess = gradient + rho[rows] * (at - target[rows])
            # Overflow happens only far from zero, so the root lies back that way.
            below = np.where(np.isnan(excess), at < 0, excess < 0)
            low, high = np.where(below, at, low), np.where(below, high, at)
            step = -excess / (bend + rho[rows])
            done = np.abs(excess) <= rho[rows] * slack[rows]
            done |= np.abs(step) < 1e-14 * np.abs(at)
            done &= _inside(at + step, *eta_range)
            trusted = done | (_inside(at + step, low, high) & (np.abs(step) < 0.9 * last))
            stride = np.where(below, 1, -1) * np.where(np.isinf(last), 1 + np.abs(at), 2 * last)
            search = np.where(np.isinf(high - low), stride, (low + high) / 2 - at)
            step = np.where(trusted, step, search)
            moving = ~done & _inside(at + step, low, high)
            z[rows] = np.where(done | moving, at + step, at)
            rows, low, high, last = rows[moving], low[moving], high[moving], np.abs(step)[moving]
    return z, curvature


def _inside(z: FloatArray, low: FloatArray | float, high: FloatArray | float) -> BoolArray:
    return (low < z) & (z < high)
