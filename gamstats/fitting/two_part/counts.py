"""The count part: a Poisson or negative binomial family, whole or without its zeros."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Log
from gamstats.families.negative_binomial import NegativeBinomial
from gamstats.families.poisson import Poisson
from gamstats.families.response import Response
from gamstats.families.ztnb import TruncatedNegativeBinomial
from gamstats.families.ztpoisson import TruncatedPoisson
from gamstats.fitting.likelihoods.rowwise import RowTerms

#: For each distribution θ, or None if it is estimated.
THETAS = {"poisson": math.inf, "negbin": None, "geometric": 1.0}

# Up to this count, sums over 0, 1, ..., y − 1 are tabled: they keep their digits as θ → ∞.
_TABLED = 10_000


@dataclass(frozen=True)
class Counts:
    """An infinite `theta` is the Poisson distribution."""

    theta: float
    truncated: bool

    @property
    def family(self) -> Family:
        if math.isinf(self.theta):
            return TruncatedPoisson(Log()) if self.truncated else Poisson(Log())
        kind = TruncatedNegativeBinomial if self.truncated else NegativeBinomial
        return kind(Log(), self.theta, True)

    def log_masses(self, y: FloatArray, eta: FloatArray) -> FloatArray:
        return self.family.log_densities(Response(y, np.ones(len(y))), eta, 1.0)

    def terms(self, y: FloatArray, eta: FloatArray, free: bool) -> RowTerms:
        """With derivatives in η, and in log θ too if it is `free`."""
        slope, bend = self.family.derivatives(Response(y, np.ones(len(y))), eta, 2)
        values = self.log_masses(y, eta)
        if not free:
            return RowTerms(values, [-slope], {(0, 0): -bend})
        first, mixed, second = self._theta_slopes(y, np.exp(eta))
        return RowTerms(values, [-slope, first], {(0, 0): -bend, (0, 1): mixed, (1, 1): second})

    def _theta_slopes(self, y: FloatArray, mu: FloatArray) -> tuple[FloatArray, ...]:
        """With h = −log P(0), the log mass is Σ log(1 + j/θ) − y log(1 + μ/θ) − h, but for θ-free
        terms. Truncation adds −log(1 − exp(−h))."""
        theta = self.theta
        p, q = mu / (mu + theta), theta / (mu + theta)
        hazard = theta * np.log1p(mu / theta)
        hazard_slope = hazard - theta * p
        hazard_bend = hazard_slope - theta * p * p
        rising_slope, rising_bend = _rising_slopes(theta, y)
        first = rising_slope + y * p - hazard_slope
        mixed, second = (y - mu) * p * q, rising_bend - y * p * q - hazard_bend
        if not self.truncated:
            return first, mixed, second
        odds = 1 / np.expm1(hazard)
        pulled = odds * (1 + odds) * hazard_slope
        return (
            first - odds * hazard_slope,
            mixed + mu * q * (pulled - odds * p),
            second + pulled * hazard_slope - odds * hazard_bend,
        )


def _rising_slopes(theta: float, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The two derivatives in log θ of the sum of log(1 + j/θ) over j < y."""
    places = np.minimum(y, _TABLED).astype(np.intp)
    j = np.arange(places.max())
    shares = np.append(0.0, j / (theta + j))
    first, second = -np.cumsum(shares)[places], np.cumsum(shares * (1 - shares))[places]
    if (large := y > _TABLED).any():
        ends = y[large] + theta
        gain = theta * (special.digamma(ends) - special.digamma(theta))
        first[large] = gain - y[large]
        second[large] = gain + theta**2 * (special.zeta(2, ends) - special.zeta(2, theta))
    return first, second
