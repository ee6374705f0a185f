"""Families defined, as R's are, by a variance function V(μ) and a link."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from gamstats._kernels.losses import Loss
from gamstats.arrays import FloatArray
from gamstats.families.calculus import chain, leibniz
from gamstats.families.family import Family, Working
from gamstats.families.response import Response

Slope = FloatArray | float


@dataclass(frozen=True, repr=False)
class ExponentialFamily(Family):
    """The loss's gradient is w(μ − y)g, where g = μ′/V and primes are derivatives in η."""

    @abstractmethod
    def variance(self, mu: FloatArray) -> FloatArray:
        """V(μ)."""

    @abstractmethod
    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        """The first three derivatives of V in μ."""

    @abstractmethod
    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        """The deviance of a row of weight one."""

    @property
    def variance_kernel(self) -> tuple[str, float] | None:
        """The compiled kernels' name for V and its parameter, if they have it."""
        return None

    @property
    def mean_is_estimate(self) -> bool:
        return True

    def first_mean(self, response: Response) -> FloatArray:
        """R's ``mustart``."""
        return response.y

    def start(self, response: Response) -> FloatArray:
        lowest, highest = self.eta_range
        mu = self.first_mean(response)
        with np.errstate(all="ignore"):
            eta = self.link.linkfun(mu)
            usable = (lowest < eta) & (eta < highest)
            if usable.all():
                return eta
            # R asks for start values here. A small mean keeps such rows from leading the fit.
            size = np.abs(mu).mean() or 1.0
            fallback = min(size / 10, self.link.mean_range[1] / 2)
            return np.where(usable, eta, self.link.linkfun(np.array(fallback)))

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.variance(self.mean(eta))

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        return response.weights * self.unit_deviance(response.y, self.mean(eta))

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        slope = self.link.mu_eta(eta)
        return response.weights * slope * (slope / self.variances(response, eta))

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        mu, m, g = self._series(eta, order)
        m = [mu - response.y, *m]
        return [response.weights * leibniz(m, g, k) for k in range(order)]

    def information_slopes(
        self, response: Response, eta: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        _, m, g = self._series(eta, 3)
        return response.weights * leibniz(m, g, 1), response.weights * leibniz(m, g, 2)

    def _series(
        self, eta: FloatArray, order: int
    ) -> tuple[FloatArray, list[FloatArray], list[FloatArray]]:
        """μ, then μ′ and g with their derivatives (none for g where it is constant)."""
        mu, m = self.mean(eta), self.link.slopes(eta, order)
        variance = self.variance(mu)
        g: list[FloatArray] = [m[0] / variance]
        if order > 1 and not self.canonical:
            u = chain(self.variance_slopes(mu)[: order - 1], m)
            for k in range(1, order):
                known = sum(math.comb(k, j) * g[j] * u[k - j - 1] for j in range(k))
                g.append((m[k] - known) / variance)
        return mu, m, g

    def working(self, response: Response, eta: FloatArray, observed: bool = False) -> Working:
        if (loss := self._compiled()) is None:
            return super().working(response, eta, observed)
        return Working(*loss.working(response.y, response.weights, eta, observed))

    def prox(
        self,
        response: Response,
        target: FloatArray,
        rho: FloatArray,
        start: FloatArray,
        slack: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        if (loss := self._compiled()) is None:
            return super().prox(response, target, rho, start, slack)
        return loss.prox(response.y, response.weights, target, rho, start, slack)

    def _compiled(self) -> Loss | None:
        variance, link = self.variance_kernel, self.link.kernel
        return Loss(*variance, *link, *self.eta_range) if variance and link else None

    def saturated(self, response: Response, scale: float) -> FloatArray:
        """By default that of the extended quasi-likelihood, less its constant, as in mgcv."""
        weights = response.weights[response.weights > 0]
        half = len(weights) / 2
        return np.array([np.log(weights).sum() / 2 - half * math.log(scale), -half, 0.0])


@dataclass(frozen=True, repr=False)
class PowerFamily(ExponentialFamily):
    """V(μ) is a power of μ."""

    @property
    @abstractmethod
    def exponent(self) -> float:
        """That power."""

    @property
    def variance_kernel(self) -> tuple[str, float]:
        return "power", self.exponent

    @property
    def canonical(self) -> bool:
        special = {0.0: ("identity", 0.0), 1.0: ("log", 0.0)}
        return self.link.kernel == special.get(self.exponent, ("power", 1 - self.exponent))

    def variance(self, mu: FloatArray) -> FloatArray:
        return mu**self.exponent

    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        a = self.exponent
        factors = (a, a * (a - 1), a * (a - 1) * (a - 2))
        first, second, third = (f * mu ** (a - k) if f else 0.0 for k, f in enumerate(factors, 1))
        return first, second, third
