"""Penalties on each coefficient by itself, in units of its column's spread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.penalties.request import PenaltyRequest, TermPenalty


def spreads(covariance: FloatArray) -> FloatArray:
    """The columns' standard deviations; one for a constant, so that it is still penalised."""
    variances = covariance.diagonal()
    return np.sqrt(np.where(variances > 0, variances, 1.0))


@dataclass(frozen=True, eq=False)
class Columnwise(TermPenalty):
    """D is diagonal, but has no row for a column whose `penalty_factor` is zero."""

    standardize: bool = True

    options = ("standardize", "penalty_factor", "lower", "upper")
    #: The power of v in g, so that `penalty_factor` multiplies g itself.
    power: ClassVar[int] = 1

    @classmethod
    def learn(cls, request: PenaltyRequest) -> Self:
        factors = request.per_column("penalty_factor", 1.0)
        if not (np.isfinite(factors).all() and factors.min() >= 0 and factors.any()):
            raise request.refusal("penalty_factor must be finite, not negative, and not all zero.")
        rows = np.flatnonzero(factors)
        labels = tuple(request.column_names[row] for row in rows)
        matrix = np.diag(factors ** (1 / cls.power))[rows]
        return cls(matrix, labels, request.flag("standardize", True))

    @property
    def wants_covariance(self) -> bool:
        return self.standardize

    def standardized(self, covariance: FloatArray) -> Self:
        return replace(self, matrix=self.matrix * spreads(covariance), standardize=False)
