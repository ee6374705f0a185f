"""bs="ps": B-splines with a difference penalty (Eilers and Marx 1996)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.distinct import count_distinct
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.spline import SplineBasis, check_degree, dimension, even_knots, given_knots


@dataclass(frozen=True, eq=False)
class PSpline(SplineBasis):
    """Splines of degree m[0] + 1 on even knots, with differences of order m[1] penalised."""

    code = "ps"

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        degree, order = degree_and_order(request)
        least = max(degree, order) + 1
        k = dimension(request, least)
        request.require_distinct(k, count_distinct(request.covariates[0].numbers, k), least)
        knots = even_knots(request, k, degree, given_knots(request, 2, k + degree + 1))
        differences = np.diff(np.eye(k), order, axis=0)
        penalty = SmoothPenalty(differences.T @ differences, k - order)
        return cls((penalty,), order, knots, degree).with_block(request)


def degree_and_order(request: BasisRequest) -> tuple[int, int]:
    """The splines' degree and the penalty's order. A single m stands for both its elements."""
    first = request.order(0, 2)
    order = request.order(1, first if len(request.m) == 1 else 2)
    check_degree(request, first + 1)
    if order < 0 or len(request.m) > 2:
        raise request.refusal("m must be c(spline order, penalty order), the second at least 0.")
    return first + 1, order
