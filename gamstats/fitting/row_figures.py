"""The sums over a fit's rows that its reports quote, each worked out when first asked for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData
from gamstats.families.response import Response


@dataclass(frozen=True, eq=False)
class RowFigures:
    """For rows in memory. A fit to partitions has the same members, as plain numbers."""

    model: ModelData
    response: Response
    mu: FloatArray

    @property
    def fitted_square(self) -> float:
        return float(np.mean(self.response.weights * self.mu**2))

    @property
    def explained(self) -> float:
        """A linear model's regression sum of squares."""
        offset, weights = self.model.offset, self.response.weights
        fitted = self.mu if offset is None else self.mu - offset
        centre = np.average(fitted, weights=weights) if self.model.recipe.intercept else 0.0
        return float(weights @ (fitted - centre) ** 2)

    @property
    def weights_vary(self) -> bool:
        return bool(np.ptp(self.response.weights))

    @property
    def response_varies(self) -> bool:
        return bool(np.ptp(self.response.y))

    @property
    def weighted_variances(self) -> tuple[float, float]:
        """Of the response about its mean and about the fit, times the roots of the weights."""
        y, root = self.response.y, np.sqrt(self.response.weights)
        return float(np.var(root * (y - self.response.mean))), float(np.var(root * (y - self.mu)))

    @property
    def checksums(self) -> FloatArray:
        return response_checksums(self.response)

    @property
    def position_sum(self) -> int:
        return int(self.model.frame.positions.sum())

    @property
    def table_rows(self) -> int:
        return len(self.model.frame.data)


def response_checksums(response: Response) -> FloatArray:
    """Sums of terms of one sign, which tell responses and weights apart without the rows."""
    y, weights = response.y, response.weights
    positive = np.maximum(y, 0)
    return np.array([positive.sum(), (positive - y).sum(), y @ y, weights.sum(), weights @ y**2])
