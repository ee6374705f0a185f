"""The radial function η of a thin plate spline that penalises derivatives of a given order."""

from __future__ import annotations

import math

import numpy as np

from gamstats._kernels.radial import odd_power_sums, radial_values
from gamstats.arrays import FloatArray
from gamstats.matrix.limits import check_fits
from gamstats.smooths.distinct import distinct_rows
from gamstats.smooths.lanczos import dominant_eigenpairs

_CHUNK_CELLS = 2**15
# For so few rows, plain sums are quicker than a sweep along the knots or a search for ties.
_FEW_POINTS = 2


def radial_constant(order: int, d: int) -> float:
    if d % 2:
        return float(
            math.gamma(d / 2 - order) / (4**order * math.pi ** (d / 2) * math.gamma(order))
        )
    sign = -1 if (order + 1 + d // 2) % 2 else 1
    factorials = math.gamma(order) * math.gamma(order - d // 2 + 1)
    return float(sign / (2 ** (2 * order - 1) * math.pi ** (d / 2) * factorials))


def chunks(rows: int, knots: int) -> list[slice]:
    """Runs of rows whose distances to the knots fit in the cache."""
    step = max(_CHUNK_CELLS // knots, 1)
    return [slice(first, first + step) for first in range(0, max(rows, 1), step)]


def radial_sums(
    points: FloatArray, knots: FloatArray, weights: FloatArray, order: int
) -> FloatArray:
    """Σ η(‖point - knot‖) × the knot's row of `weights`, for each point."""
    d = knots.shape[1]
    if len(points) <= _FEW_POINTS:
        return radial_values(points, knots, order) @ weights * radial_constant(order, d)
    weights = np.ascontiguousarray(weights * radial_constant(order, d))
    if d == 1:
        line = np.ascontiguousarray(knots[:, 0])
        return odd_power_sums(points[:, 0], line, weights, 2 * order - 1)
    distinct, index = distinct_rows(points)
    knots = np.asfortranarray(knots)
    parts = [
        radial_values(distinct[at], knots, order) @ weights
        for at in chunks(len(distinct), len(knots))
    ]
    return np.concatenate(parts)[index]


def eigenpairs(knots: FloatArray, order: int, k: int) -> tuple[FloatArray, FloatArray]:
    """The k dominant ones of the matrix of η between the knots."""
    u, d = knots.shape
    if d == 1:
        return dominant_eigenpairs(lambda v: radial_sums(knots, knots, v, order), u, k, width=1)
    check_fits(u * u, f"A thin plate spline has {u:,} knots", "Give fewer, or lower max.knots.")
    matrix = np.empty((u, u))
    for rows in chunks(u, u):
        matrix[rows] = radial_values(knots[rows], knots, order) * radial_constant(order, d)
    return dominant_eigenpairs(lambda v: matrix @ v, u, k, width=4)
