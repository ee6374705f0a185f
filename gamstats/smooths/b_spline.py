"""bs="bs": B-splines with derivative penalties (Wood 2017, "P-splines with derivative based
penalties and tensor product smoothing of unevenly distributed data")."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.distinct import count_distinct
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.spline import (
    SplineBasis,
    check_covered,
    check_degree,
    dimension,
    even_knots,
    given_knots,
    spline_derivative,
)


@dataclass(frozen=True, eq=False)
class BSpline(SplineBasis):
    """Splines of degree m[0]. Each further element of m penalises that derivative's square."""

    code = "bs"

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        degree, orders = _degree_and_orders(request)
        request.require_moderate_sizes(2 * max(orders))
        k = dimension(request, degree + 1)
        request.require_distinct(k, count_distinct(request.covariates[0].numbers, k), degree + 1)
        knots = _knots(request, k, degree)
        penalties = tuple(
            SmoothPenalty(_derivative_penalty(knots, degree, order), k - order) for order in orders
        )
        return cls(penalties, min(orders), knots, degree).with_block(request)


def _degree_and_orders(request: BasisRequest) -> tuple[int, list[int]]:
    degree = request.order(0, request.order(1, 2) + 1)
    check_degree(request, degree)
    orders = [request.order(i, max(degree - 1, 0)) for i in range(1, max(len(request.m), 2))]
    if min(orders) < 0 or max(orders) > degree or len(set(orders)) < len(orders):
        raise request.refusal(
            f"m must be c(degree, derivative, ...), with distinct derivatives from 0 to {degree}."
        )
    return degree, orders


def _knots(request: BasisRequest, k: int, degree: int) -> FloatArray:
    given = given_knots(request, 2, 4, k + degree + 1)
    if given is None or len(given) != 4 or k + degree == 3:
        return even_knots(request, k, degree, given)
    # The outer pair bounds the penalty, and all other knots lie within the inner pair.
    check_covered(request, given[0], given[3])
    if k < degree + 3:
        raise request.refusal(f"four knots need k={degree + 3} or more.")
    beyond = (given[3] - given[0]) / (k - degree) * np.arange(degree + 1)
    inner = np.linspace(given[1], given[2], k - degree - 1)
    return np.concatenate((given[0] - beyond[::-1], inner, given[3] + beyond))


def _derivative_penalty(knots: FloatArray, degree: int, order: int) -> FloatArray:
    """The integral of the squared derivative, by a Gauss rule that is exact for it."""
    ends = knots[degree : len(knots) - degree]
    nodes, weights = np.polynomial.legendre.leggauss(degree - order + 1)
    half = np.diff(ends)[:, None] / 2
    points = (ends[:-1, None] + half * (nodes + 1)).ravel()
    values = spline_derivative(points, knots, degree, order)
    root = values * np.sqrt(half * weights).reshape(-1, 1)
    return np.asarray(root.T @ root)
