"""bs="cc": the periodic cubic spline through its values at the knots (Wood 2017, 5.3.2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats._kernels.splines import bspline_rows
from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.distinct import count_distinct, spread_knots_of
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.spline import SplineBasis, dimension, given_knots, periodic_knots, wrapping


@dataclass(frozen=True, eq=False)
class CyclicCubicSpline(SplineBasis):
    """The first and last of the k knots are one point, so there are k - 1 coefficients."""

    code = "cc"
    by_values = True

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        k = dimension(request, least=4)
        knots = _knots(request, k)
        extended, wrap = periodic_knots(knots, 3), wrapping(k - 1, 3)
        at_knots = Banded(*bspline_rows(knots[:-1], extended, 3), k + 2, wrap).to_array()
        penalty = SmoothPenalty(_curvature_penalty(np.diff(knots)), k - 2)
        transform = wrap @ np.linalg.inv(at_knots)
        return cls((penalty,), 1, extended, 3, transform, cyclic=True).with_block(request)


def _knots(request: BasisRequest, k: int) -> FloatArray:
    given = given_knots(request, 2, k)
    x = request.covariates[0].numbers
    distinct = count_distinct(x, k)
    if given is not None and len(given) == k:
        request.require_distinct(k, distinct, least=4, spare=2)
        return given
    knots, points = spread_knots_of(request, k, given)
    request.require_distinct(k, distinct, least=4, spare=points - distinct)
    return knots


def _curvature_penalty(gaps: FloatArray) -> FloatArray:
    """DᵀB⁻¹D, where B f'' = D f at the knots says that the slope is continuous."""
    identity = np.eye(len(gaps))
    following = np.roll(identity, 1, axis=1)
    slopes = following - identity
    bends = slopes.T @ (slopes / gaps[:, None])
    links = following * gaps[:, None] / 6
    moments = np.diag((gaps + np.roll(gaps, 1)) / 3) + links + links.T
    penalty = bends @ np.linalg.solve(moments, bends)
    return np.asarray((penalty + penalty.T) / 2)
