"""The loss of a Cox path: Breslow's partial likelihood, as in glmnet (Simon et al. 2011)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.family import Working
from gamstats.fitting.paths.loss import LEAST_GAIN
from gamstats.fitting.survival.pairs import comparable_pairs, concordant_share
from gamstats.fitting.survival.partial import Hazard, Terms
from gamstats.fitting.survival.risk_sets import RiskSets
from gamstats.fitting.survival.times import Times
from gamstats.formula.formula import Formula
from gamstats.matrix import Design
from gamstats.solvers.net.models import CoupledWorking

_SATURATED = 0.99


@dataclass(frozen=True, eq=False)
class CoxLoss:
    """`written` is the formula with its strata.

    No intercept changes this loss. The solver keeps one all the same: it centres each quadratic
    model at the weighted means, as the true Hessian does, and is dropped from the result.
    """

    times: Times
    written: Formula

    has_intercept = False

    @property
    def weights(self) -> FloatArray:
        return self.times.weights

    @property
    def measures(self) -> dict[str, str]:
        return {"deviance": "Partial Likelihood Deviance", "C": "C-index"}

    @cached_property
    def _sets(self) -> RiskSets:
        return RiskSets.of(self.times)

    @cached_property
    def _terms(self) -> Terms:
        return Terms.of(self._sets, self.weights, efron=False)

    @cached_property
    def _saturated(self) -> float:
        return -float(self._terms.weight @ np.log(self._terms.weight))

    def _hazard(self, eta: FloatArray) -> Hazard:
        return Hazard(self._sets, self._terms, self.weights, eta)

    def _deviance(self, hazard: Hazard) -> float:
        deviance = 2 * (self._saturated - hazard.log_likelihood)
        return deviance if math.isfinite(deviance) else math.inf

    def _per_row_deviance(self, eta: FloatArray) -> float:
        """As glmnet's cross-validation takes it, with the weights scaled to average one."""
        return self._deviance(self._hazard(eta)) / float(self.weights.mean())

    def working(self, eta: FloatArray) -> Working:
        hazard = self._hazard(eta)
        expected = self.weights * hazard.expected
        score = self.weights * self.times.status - expected
        at = CoupledWorking(self._deviance(hazard), score, expected)
        at.coupling = partial(_coupling, hazard)
        return at

    def mean(self, eta: FloatArray) -> FloatArray:
        """The relative risk."""
        return np.exp(eta)

    def first_intercept(self, offset: FloatArray | float) -> float:
        return 0.0

    def ridge_unit(self, null_deviance: float) -> float:
        return 1.0

    def has_levelled(self, explained: Sequence[float]) -> bool:
        last = explained[-1]
        return last > _SATURATED or last - explained[-5] < 100 * LEAST_GAIN * last

    def take(self, rows: IntArray) -> Self:
        return replace(self, times=self.times.take(rows))

    def held_out(
        self, measure: str, rows: IntArray, predictor: Callable[[IntArray], FloatArray]
    ) -> tuple[FloatArray, FloatArray]:
        """One score for the fold. Its deviance is what it adds to the other rows', per event."""
        if measure == "C":
            fold = self.take(rows)
            pairs = (comparable_pairs(fold.times, fold._sets, eta)[0] for eta in predictor(rows).T)
            return np.array([list(map(concordant_share, pairs))]), fold.weights.sum(keepdims=True)
        every = np.arange(len(self.weights))
        others = np.setdiff1d(every, rows)
        rest = self.take(others)
        events = (self.weights * self.times.status)[rows].sum(keepdims=True)
        added = [
            self._per_row_deviance(eta) - rest._per_row_deviance(eta[others])
            for eta in predictor(every).T
        ]
        return np.array([added]) / events, events


def _coupling(hazard: Hazard, columns: FloatArray) -> FloatArray:
    """The risk sets' means, about their own mean, for which the intercept allows."""
    means, events = hazard.column_means(Design.of_array(columns.T))[0], hazard.terms.weight
    means -= events @ means / events.sum()
    # A little is held back, so that rounding cannot make a flat direction's curvature negative.
    return np.asarray(means.T * np.sqrt(events * (1 - 1e-9)))
