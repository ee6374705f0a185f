"""bs="cp": periodic P-splines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.distinct import count_distinct
from gamstats.smooths.p_spline import degree_and_order
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.spline import (
    SplineBasis,
    check_covered,
    dimension,
    given_knots,
    periodic_knots,
    wrapping,
)


@dataclass(frozen=True, eq=False)
class CyclicPSpline(SplineBasis):
    """The splines and the differences of their coefficients both wrap round."""

    code = "cp"

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        degree, order = degree_and_order(request)
        least = max(degree, order + 1, 2)
        k = dimension(request, least)
        x = request.covariates[0].numbers
        request.require_distinct(k, count_distinct(x, k), least)
        knots = given_knots(request, 2, k + 1)
        if knots is None:
            knots = np.array([x.min(), x.max()])
        check_covered(request, knots[0], knots[-1])
        if len(knots) == 2:
            knots = np.linspace(knots[0], knots[1], k + 1)
        differences = np.diff(wrapping(k, order), order, axis=0)
        free = min(order, 1)
        penalty = SmoothPenalty(differences.T @ differences, k - free)
        extended = periodic_knots(knots, degree)
        basis = cls((penalty,), free, extended, degree, wrapping(k, degree), cyclic=True)
        return basis.with_block(request)
