"""Higher derivatives: of products, of compositions, and by finite differences."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from gamstats.arrays import FloatArray


def leibniz(a: list[FloatArray], b: list[FloatArray], order: int) -> FloatArray:
    """A derivative of a product from those of its factors; those missing from `b` are zero."""
    total = a[order] * b[0]
    for j in range(1, min(order, len(b) - 1) + 1):
        total = total + math.comb(order, j) * a[order - j] * b[j]
    return total


def chain(f: Sequence[FloatArray | float], m: Sequence[FloatArray]) -> list[FloatArray]:
    """The derivatives of f(m(η)), from those of f (up to four) and of m, each from the first."""
    slopes, square = [f[0] * m[0]], m[0] * m[0]
    if len(f) > 1:
        slopes.append(f[1] * square + f[0] * m[1])
    if len(f) > 2:
        slopes.append(m[0] * (f[2] * square + 3 * f[1] * m[1]) + f[0] * m[2])
    if len(f) > 3:
        mixed = 3 * m[1] * m[1] + 4 * m[0] * m[2]
        slopes.append(square * (f[3] * square + 6 * f[2] * m[1]) + f[1] * mixed + f[0] * m[3])
    return slopes


def differences(
    function: Callable[[FloatArray], FloatArray], x: FloatArray, domain: tuple[float, float]
) -> FloatArray:
    """The first three derivatives, stacked, from seven points that stay inside the open domain."""
    room = np.minimum(np.abs(x - domain[0]), np.abs(domain[1] - x))
    step = np.maximum(0.01 * np.minimum(room, 1 + np.abs(x) / 10), np.spacing(np.abs(x)) * 4)
    centre = function(x)
    above, below = (np.array([function(x + k * s * step) for k in (1, 2, 3)]) for s in (1, -1))
    odd, even = above - below, above + below - 2 * centre
    with np.errstate(all="ignore"):
        slopes = np.array(
            [
                (45 * odd[0] - 9 * odd[1] + odd[2]) / (60 * step),
                (270 * even[0] - 27 * even[1] + 2 * even[2]) / (180 * step**2),
                (8 * odd[1] - 13 * odd[0] - odd[2]) / (8 * step**3),
            ]
        )
    return np.where(np.isfinite(slopes), slopes, 0.0)
