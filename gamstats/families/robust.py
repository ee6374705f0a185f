"""Losses of the residual r = y − η that grow only linearly, and so resist outliers.

They have corners or flat stretches, so their curvature in one sample is of no use. Its expected
value is, and is learnt from the residuals of a fit.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.response import Response


class Residuals(Protocol):
    """What a family may ask about a fit's residuals."""

    @property
    def count(self) -> int: ...

    def quantile(self, chance: float, absolute: bool = False) -> float: ...

    def share_within(self, size: float) -> float: ...


@dataclass(frozen=True, repr=False)
class RobustFamily(Family):
    """`curvature` is the expected second derivative of the loss, for a row of weight one."""

    curvature: float = 1.0

    @abstractmethod
    def influence(self, weights: FloatArray, residuals: FloatArray) -> FloatArray:
        """The loss's derivative in r."""

    @abstractmethod
    def envelope(
        self, weights: FloatArray, target: FloatArray, level: float | FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Two derivatives in `target` of the least loss(r) + ρ(r − target)²/2 over r.

        ρ is `level` times the row's information.
        """

    @abstractmethod
    def calibrated(self, residuals: Residuals, df: float) -> Self:
        """The family with what it learns from the residuals of a fit that used `df`."""

    @abstractmethod
    def agrees_with(self, other: Self) -> bool:
        """Whether two calibrations are so alike that fitting again would change nothing."""

    @abstractmethod
    def misfit(self, deviance: float, n: int) -> float:
        """Minus twice the log-likelihood of n rows with this deviance, but for a constant."""

    @abstractmethod
    def error_spreads(self, response: Response, scale: float) -> FloatArray:
        """Each row's error as a multiple of one whose log density is minus the loss."""

    @abstractmethod
    def error_cdf(self, errors: FloatArray) -> FloatArray:
        """The distribution function of such an error."""

    @abstractmethod
    def error_quantile(self, chances: FloatArray) -> FloatArray:
        """The inverse of `error_cdf`."""

    @property
    @abstractmethod
    def error_square(self) -> float:
        """The mean square of such an error."""

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        chances = np.maximum(rng.random(len(eta)), 1e-300)
        return eta + self.error_spreads(response, scale) * self.error_quantile(chances)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        chances = self.error_cdf((response.y - eta) / self.error_spreads(response, scale))
        return chances, chances

    def comparable(self, weights: FloatArray, residuals: FloatArray) -> FloatArray:
        """Residuals on the scale on which all rows have one distribution."""
        return residuals

    def start(self, response: Response) -> FloatArray:
        return response.y

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return np.ones(len(eta))

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        return response.weights * self.curvature

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        """The gradient, and then those of the loss's expected value, taken to be quadratic."""
        gradient = -self.influence(response.weights, response.y - eta)
        flat = np.zeros(len(eta))
        return [gradient, self.information(response, eta), flat, flat][:order]

    def prox(
        self,
        response: Response,
        target: FloatArray,
        rho: FloatArray,
        start: FloatArray,
        slack: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        information = self.information(response, target)
        level = np.divide(rho, information, out=np.ones(len(rho)), where=information > 0)
        force = self.envelope(response.weights, response.y - target, level)[0]
        return target + np.divide(force, rho, out=np.zeros(len(rho)), where=rho > 0), information
