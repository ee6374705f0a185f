"""Higher derivatives of products and compositions."""

from __future__ import annotations

import math
from collections.abc import Sequence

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
