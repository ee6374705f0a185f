"""bs="cr": the natural cubic spline through its values at k knots (Wood 2017, 5.3.1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from gamstats._kernels.splines import natural_spline
from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.distinct import spread_knots_of
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.spline import SplineBasis, dimension, given_knots


@dataclass(frozen=True, eq=False)
class CubicSpline(SplineBasis):
    """Knots at quantiles of the distinct values; the penalty is the integral of f''²."""

    code = "cr"
    by_values = True

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        k = dimension(request, least=3)
        quantiles, distinct = spread_knots_of(request, k)
        request.require_distinct(k, distinct, least=3)
        knots = given_knots(request, k)
        padded, transform, matrix = natural_spline(quantiles if knots is None else knots)
        return cls((SmoothPenalty(matrix, k - 2),), 2, padded, 3, transform).with_block(request)
