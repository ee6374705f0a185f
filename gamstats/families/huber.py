"""Huber's (1964) loss: squares for small residuals, and absolute values for large ones."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.links import Identity
from gamstats.families.parameters import r_call
from gamstats.families.registry import register
from gamstats.families.response import Response
from gamstats.families.robust import Residuals, RobustFamily

# The median size of a standard normal variable, to the digits that MASS uses.
_MEDIAN_SIZE = 0.6745


@dataclass(frozen=True, repr=False)
class Huber(RobustFamily):
    """The loss is w r²/2 until √w |r| reaches `k` times `s`, and goes on straight from there.

    `s` is the residuals' scale, and `curvature` the share of them on the quadratic part.
    """

    k: float = 1.345
    s: float = 1.0
    fixed: bool = False

    @property
    def name(self) -> str:
        return f"huber(k={self.k:g})"

    @property
    def call_text(self) -> str:
        return r_call("huber", k=self.k, s=self.s if self.fixed else None)

    def comparable(self, weights: FloatArray, residuals: FloatArray) -> FloatArray:
        return np.sqrt(weights) * residuals

    def influence(self, weights: FloatArray, residuals: FloatArray) -> FloatArray:
        limit = self.k * self.s * np.sqrt(weights)
        return np.asarray(np.minimum(np.maximum(weights * residuals, -limit), limit))

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        sizes = np.abs(self.comparable(response.weights, response.y - eta))
        inner = np.minimum(sizes, self.k * self.s)
        return np.asarray(inner * (2 * sizes - inner))

    def envelope(
        self, weights: FloatArray, target: FloatArray, level: float | FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        share = 1 / (1 + 1 / (level * self.curvature))
        residuals = share * target
        force = self.influence(weights, residuals)
        return force, share * weights * (force == weights * residuals)

    def calibrated(self, residuals: Residuals, df: float) -> Self:
        s = self.s if self.fixed else residuals.quantile(0.5, absolute=True) / _MEDIAN_SIZE
        if s <= 1e-10 * residuals.quantile(1.0, absolute=True) and s < 1e-6 * self.s:
            s = self.s  # Most rows are fitted exactly.
        share = max(residuals.share_within(self.k * s), 1 / residuals.count)
        return replace(self, s=s, curvature=share)

    def agrees_with(self, other: Self) -> bool:
        return math.isclose(self.s, other.s, rel_tol=1e-7)

    def misfit(self, deviance: float, n: int) -> float:
        return n * math.log(deviance / n)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        """Those of the distribution for which this loss is the likelihood's, at the scale `s`."""
        weights = np.where(response.weights > 0, response.weights, 1.0)
        loss = self.deviances(response, eta) / (2 * self.s**2)
        return np.log(weights) / 2 - math.log(self.s * self._area) - loss

    @property
    def _area(self) -> float:
        middle = math.sqrt(2 * math.pi) * float(special.erf(self.k / math.sqrt(2)))
        return middle + 2 * math.exp(-(self.k**2) / 2) / self.k

    @property
    def _tail(self) -> float:
        """The chance of an error below −k."""
        return math.exp(-(self.k**2) / 2) / (self.k * self._area)

    def error_spreads(self, response: Response, scale: float) -> FloatArray:
        return np.sqrt(response.row_scales(self.s**2))

    @property
    def error_square(self) -> float:
        return 1 + 2 * self._tail * (1 + 2 / self.k**2)

    def error_cdf(self, errors: FloatArray) -> FloatArray:
        """Normal within ±k, and exponential beyond."""
        sizes, k = np.abs(errors), self.k
        inner = special.ndtr(-np.minimum(sizes, k)) - special.ndtr(-k)
        beyond = self._tail * np.exp(-k * np.maximum(sizes - k, 0))
        beyond += inner * math.sqrt(2 * math.pi) / self._area
        return np.where(errors < 0, beyond, 1 - beyond)

    def error_quantile(self, chances: FloatArray) -> FloatArray:
        beyond, k, tail = np.minimum(chances, 1 - chances), self.k, self._tail
        inner = np.maximum(beyond - tail, 0) * self._area / math.sqrt(2 * math.pi)
        sizes = -special.ndtri(special.ndtr(-k) + inner)
        outer = beyond < tail
        sizes[outer] = k + np.log(tail / beyond[outer]) / k
        return np.asarray(np.copysign(sizes, chances - 0.5))

    def saturated(self, response: Response, scale: float) -> FloatArray:
        weights = response.weights[response.weights > 0]
        half = len(weights) / 2
        value = np.log(weights).sum() / 2 - half * math.log(scale * self._area**2)
        return np.array([value, -half, 0.0])


@register
def huber(k: float = 1.345, s: float | None = None) -> Family:
    """Huber's loss, as in MASS's `rlm`. Standard errors come from a bootstrap.

    Weights are inversely proportional to the rows' variances.

    Parameters
    ----------
    k : float
        Residuals beyond this many times `s` count only linearly.
    s : float, optional
        The residuals' scale. By default it is their median size over 0.6745, found with the fit;
        ``fit.family.s`` then holds it.

    Examples
    --------
    >>> glm("stack.loss ~ .", dataset("stackloss"), huber).coefficients.round(2).tolist()
    [-41.03, 0.83, 0.93, -0.13]
    """
    for name, value in (("k", k), ("s", 1.0 if s is None else s)):
        if not (isinstance(value, Real) and 0 < value < math.inf):
            raise GamstatsError(f"huber's {name} must be a positive number, not {value!r}.")
    return Huber(Identity(), k=float(k), s=float(s or 1.0), fixed=s is not None)
