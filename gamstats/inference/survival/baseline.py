"""A Cox model's cumulative hazard, and its variance (Tsiatis 1981), at every time in the data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.partial import Hazard, Terms
from gamstats.fitting.survival.risk_sets import RiskSets


@dataclass(frozen=True, eq=False)
class Baseline:
    """Running sums over the slots at a `risk` of one, each with a last row of zeros for slot −1."""

    fit: CoxFit

    @cached_property
    def sets(self) -> RiskSets:
        return RiskSets.of(self.fit.times, every_time=True)

    @cached_property
    def _hazard(self) -> Hazard:
        weights = self.fit.times.weights
        terms = Terms.of(self.sets, weights, self.fit.method == "efron")
        return Hazard(self.sets, terms, weights, self.fit.hazard.eta)

    def risk(self, eta: FloatArray) -> FloatArray:
        """The multiple of these sums for a linear predictor that is not centred."""
        origin = self.fit.likelihood.centre @ self.fit.estimate.beta + self._hazard.shift
        return np.exp(np.minimum(eta - origin, 300.0))

    @cached_property
    def cumulative(self) -> FloatArray:
        return self.sets.running(self._hazard.increments)

    @cached_property
    def variance(self) -> FloatArray:
        """What `cumulative` would have if the coefficients were known."""
        return self.sets.running(self._hazard.moment(0, 2) * self._hazard.reciprocals**2)

    @cached_property
    def drift(self) -> FloatArray:
        """Minus the gradient of `cumulative` in the coefficients of the likelihood's design."""
        sums = self._hazard.mean_sums(self.fit.likelihood.design, (0, 1))[0]
        return self.sets.running(sums * self._hazard.reciprocals[:, None])

    def curves(
        self, slots: slice, x: FloatArray, offset: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The cumulative hazard and its standard error, (slots, rows), for rows x of the design."""
        risk, covariance = self.risk(x @ self.fit.estimate.beta + offset), self.fit.covariance
        hazard, drift = self.cumulative[slots, None], self.drift[slots]
        x = x - self.fit.likelihood.centre
        pulled = drift @ covariance
        own = self.variance[slots] + np.einsum("ij,ij->i", pulled, drift)
        rest = hazard * (hazard * np.einsum("ij,ij->i", x @ covariance, x) - 2 * pulled @ x.T)
        return hazard * risk, np.sqrt(np.maximum(own[:, None] + rest, 0)) * risk
