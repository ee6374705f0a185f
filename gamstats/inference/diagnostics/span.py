"""Weighted projection off a design's columns, for auxiliary regressions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from gamstats.arrays import FloatArray
from gamstats.families.gaussian import gaussian
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate, Settings
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.matrix import Design
from gamstats.solvers.rows import LocalRows


@dataclass(frozen=True, eq=False)
class Span:
    """The columns of √W X, with no penalty on any of them."""

    design: Design
    weights: FloatArray

    @cached_property
    def _estimate(self) -> Estimate:
        rows = LocalRows.of(self.design, Response(np.zeros(len(self.weights)), self.weights), None)
        return estimate_unpenalized(rows, gaussian(), Settings("qr", tol=1e-7))

    @cached_property
    def root_weights(self) -> FloatArray:
        return np.sqrt(self.weights)

    @property
    def rank(self) -> int:
        return self._estimate.rank

    @property
    def df_residual(self) -> float:
        return self._estimate.df_residual

    def residuals(self, values: FloatArray) -> FloatArray:
        """What is left of values that are already multiplied by √W."""
        estimate = self._estimate
        # The second pass recovers the digits that the normal equations lose.
        for _ in range(2 if estimate.rank else 0):
            moments = self.design.rmatvec(self.root_weights * values)[estimate.kept]
            beta = estimate.to_columns(estimate.factor.solve(moments))
            values = values - self.root_weights * self.design.matvec(beta)
        return values

    def basis(self) -> FloatArray:
        """Orthonormal columns that span it, (n, rank)."""
        columns = self.design.select(self._estimate.kept).to_array()
        columns *= self.root_weights[:, None]
        return np.asarray(qr(columns, mode="economic", overwrite_a=True, check_finite=False)[0])
