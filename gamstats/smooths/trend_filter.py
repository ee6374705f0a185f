"""bs="tf": the discrete splines of trend filtering (Tibshirani 2014, 2022).

The coefficients are the curve's values at the knots. With a knot at every distinct value of the
covariate, the fit is exactly the trend filter's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.distinct import distinct_values
from gamstats.smooths.spline import dimension, given_knots

_DEFAULT_KNOTS = 200


@dataclass(frozen=True, eq=False)
class TrendFilter(Basis):
    """Steps (`order` 0), straight pieces (1) or parabolas (2). It has no quadratic penalty.

    A step begins at its knot. Beyond the knots steps stay level, and other pieces go on straight.
    """

    code = "tf"
    has_jumps = True

    knots: FloatArray
    order: int

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        order = request.order(0, 1)
        if order not in (0, 1, 2) or len(request.m) > 1:
            raise request.refusal("order must be 0 for steps, 1 for kinks or 2 for parabolas.")
        covariate = request.covariates[0]
        values, given = distinct_values(covariate.numbers), request.knots_of(covariate)
        default = min(len(values), _DEFAULT_KNOTS) if given is None else len(given)
        k = dimension(request, order + 2, default)
        request.require_distinct(k, len(values), order + 2)
        knots = given_knots(request, k)
        if knots is None and request.population is not None:
            every = request.population.distinct(covariate.name)
            knots = every.ranked(np.linspace(0, every.count - 1, k).round().astype(np.intp))
        elif knots is None:
            knots = values[np.linspace(0, len(values) - 1, k).round().astype(np.intp)]
        basis = cls((), order + 1, knots, order)
        return basis, basis.block(request.covariates)

    def block(self, covariates: Sequence[Covariate]) -> Banded:
        x, knots, size = covariates[0].numbers, self.knots, len(self.knots)
        if not self.order:
            return Banded(np.maximum(np.searchsorted(knots, x, side="right") - 1, 0), None, size)
        # Between two knots the curve is the polynomial through them and the knots before.
        start = np.clip(np.searchsorted(knots, x) - self.order, 0, size - self.order - 1)
        nodes, inside = knots[start + np.arange(self.order + 1)[:, None]], x.clip(*knots[[0, -1]])
        values = np.empty((len(x), self.order + 1))
        for j, node in enumerate(nodes):
            others = np.delete(nodes, j, axis=0)
            slope = 1.0 if self.order == 1 else (inside - others).sum(axis=0)
            values[:, j] = (inside - others).prod(axis=0) + slope * (x - inside)
            values[:, j] /= (node - others).prod(axis=0)
        return Banded(start, values, size)

    def jumps(self) -> tuple[FloatArray, FloatArray]:
        rows = self._differences(self.order + 1)
        return rows, self.knots[max(self.order, 1) :][: len(rows)]

    def controls(self, order: int, low: float, high: float) -> FloatArray | None:
        return self._differences(order) if self.order == 1 or order - self.order == 1 else None

    def _differences(self, count: int) -> FloatArray:
        """The changes in the divided differences that stand for derivative `count` − 1."""
        rows = np.diff(np.eye(len(self.knots)), axis=0)
        for k in range(1, count):
            rows = np.diff(rows * (k / (self.knots[k:] - self.knots[:-k]))[:, None], axis=0)
        return rows
