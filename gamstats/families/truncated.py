"""Counts that are seen only when they are not zero.

The link is the log of μ, the mean before truncation. With P(0) = exp(−h) for a hazard h, a row's
loss is the untruncated family's plus log(1 − exp(−h)).
"""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.calculus import chain
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.likelihood import LikelihoodFamily
from gamstats.families.response import RawResponse, Response, fractional

# Where the mean exceeds one by less, the exact formulas cancel and the leading term is as good.
_NEARLY_ONE = 1e-8


@dataclass(frozen=True, repr=False)
class ZeroTruncated(LikelihoodFamily):
    mean_range = (0.0, math.inf)

    @property
    @abstractmethod
    def parent(self) -> ExponentialFamily:
        """The family before truncation."""

    @property
    @abstractmethod
    def spread(self) -> float:
        """The a in the parent's variance μ + aμ²."""

    @abstractmethod
    def hazard(self, mu: FloatArray) -> FloatArray:
        """h = −log P(0)."""

    @abstractmethod
    def upper_tail(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        """The parent's P(Y > y)."""

    def read(self, raw: RawResponse, name: str) -> Response:
        name = name.partition("(")[0].lower()
        y = raw.numbers(name)
        remedy = (
            f"The {name} family is for counts of 1 or more. Leave zeros out with "
            f"subset='{raw.label} > 0', or model them too with hurdle."
        )
        raw.refuse((y < 0.5) | fractional(y), "are not positive whole numbers", remedy)
        return Response(np.rint(y), raw.weights)

    def start(self, response: Response) -> FloatArray:
        return np.asarray(np.log((response.y - 0.5) / (1 + self.spread / response.y)))

    def escapes(self, response: Response) -> FloatArray | None:
        ones = response.y == 1
        return -1.0 * ones if ones.any() else None

    def mean(self, eta: FloatArray) -> FloatArray:
        mu = self.link.linkinv(eta)
        return mu / -np.expm1(-self.hazard(mu))

    def _variance(self, mu: FloatArray) -> FloatArray:
        hazard, leading = self.hazard(mu), mu * (1 + self.spread) / 2
        mean = mu / -np.expm1(-hazard)
        exact = mean * (1 + self.spread * mu - mean * np.exp(-hazard))
        return np.where(leading < _NEARLY_ONE, leading, exact)

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self._variance(self.link.linkinv(eta))

    def mean_slope(self, eta: FloatArray) -> FloatArray:
        mu = self.link.linkinv(eta)
        return self._variance(mu) / (1 + self.spread * mu)

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        mu = self.link.linkinv(eta)
        return np.asarray(response.weights * self._variance(mu) / (1 + self.spread * mu) ** 2)

    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        once = Response(response.y, np.ones(len(eta)))
        seen = -np.expm1(-self.hazard(self.link.linkinv(eta)))
        return self.parent.log_densities(once, eta, 1.0) - np.log(seen)

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        mu, y, a = self.link.linkinv(eta), response.y, self.spread
        q = 1 / (1 + a * mu)
        p, u = a * mu * q, 1 / np.expm1(np.minimum(self.hazard(mu), 700.0))
        v, bend = u * (1 + u), mu * q * q
        of_hazard = [mu * q, bend, bend * (q - p), bend * (1 - 6 * p * q)]
        extra = chain([u, -v, v * (1 + 2 * u), -v * (1 + 6 * v)][:order], of_hazard)
        parent = self.parent.derivatives(response, eta, order)
        slopes: list[FloatArray] = [
            own + response.weights * more for own, more in zip(parent, extra, strict=True)
        ]
        if (tiny := mu * (1 + a) < 2 * _NEARLY_ONE).any():
            leading = mu * ((y - 1) * a + (1 + a) / 2)
            for k, slope in enumerate(slopes):
                slope[tiny] = (response.weights * (leading - (y - 1) * (k == 0)))[tiny]
        return slopes

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        mu, y = self.link.linkinv(eta), response.y
        seen = self.upper_tail(np.zeros(len(y)), mu)
        return 1 - self.upper_tail(y - 1, mu) / seen, 1 - self.upper_tail(y, mu) / seen

    def time_left(self, rng: np.random.Generator, mu: FloatArray) -> FloatArray:
        """The share of a unit of time that remains after the first event, given that one comes."""
        hazard = self.hazard(mu)
        return np.maximum(1 + np.log1p(rng.random(len(mu)) * np.expm1(-hazard)) / hazard, 0)
