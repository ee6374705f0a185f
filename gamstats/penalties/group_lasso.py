"""group_lasso(terms): Σ √k ‖v‖ over terms of k columns each (Yuan and Lin 2006).

Standardised, ‖v‖ is the standard deviation of the term's share of the linear predictor, so the
fit does not depend on a factor's contrasts (Simon and Tibshirani 2012).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.penalties.request import PenaltyRequest, TermPenalty
from gamstats.penalties.scaling import spreads

# Below this eigenvalue of their correlations, a group's columns are linearly dependent.
_DEPENDENT = 1e-12


@dataclass(frozen=True, eq=False)
class GroupLasso(TermPenalty):
    """`groups` numbers each row's group, and `labels` gives each row its group's name."""

    groups: IntArray
    standardize: bool = True

    function = "group_lasso"
    options = ("standardize", "lower", "upper")

    @classmethod
    def learn(cls, request: PenaltyRequest) -> Self:
        groups = request.assign
        matrix = np.diag(np.sqrt(np.bincount(groups))[groups])
        labels = tuple(request.terms[group] for group in groups)
        return cls(matrix, labels, groups, request.flag("standardize", True))

    def _norms(self, v: FloatArray) -> FloatArray:
        return np.sqrt(np.bincount(self.groups, v * v))

    def value(self, v: FloatArray) -> float:
        return float(self._norms(v).sum())

    def prox(self, target: FloatArray, step: FloatArray) -> FloatArray:
        return np.asarray(target * np.maximum(1 - step * self.weights(target), 0))

    def pinned(self, v: FloatArray) -> BoolArray:
        return np.asarray(self._norms(v)[self.groups] == 0)

    def weights(self, v: FloatArray) -> FloatArray:
        norms = self._norms(v)[self.groups]
        return np.asarray(np.divide(1, norms, out=np.zeros(len(v)), where=norms > 0))

    def bend(self, v: FloatArray, step: FloatArray) -> FloatArray:
        weights = self.weights(v)
        along = np.outer(v * weights, v * weights) * (self.groups[:, None] == self.groups)
        return np.asarray((np.eye(len(v)) - along) * (weights / (1 + step * weights)))

    def ceiling(self, dual: FloatArray, stiffness: FloatArray) -> float:
        return float(self._norms(dual).max())

    def shared(self, values: FloatArray) -> FloatArray:
        means = np.bincount(self.groups, np.log(values)) / np.bincount(self.groups)
        return np.asarray(np.exp(means)[self.groups])

    @property
    def wants_covariance(self) -> bool:
        return self.standardize

    def standardized(self, covariance: FloatArray) -> Self:
        root = np.zeros(covariance.shape)
        for group in range(self.groups.max() + 1):
            own = np.ix_(self.groups == group, self.groups == group)
            sizes = spreads(covariance[own])
            values, vectors = np.linalg.eigh(covariance[own] / np.outer(sizes, sizes))
            # A direction that changes no fitted value is penalised too, which holds it at zero.
            root[own] = (vectors * np.sqrt(np.where(values > _DEPENDENT, values, 1.0))).T * sizes
        return replace(self, matrix=self.matrix @ root, standardize=False)

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        kept, dropped = (list(dict.fromkeys(self.labelled(rows))) for rows in (~pinned, pinned))
        return [("kept", kept), ("dropped", dropped)]
